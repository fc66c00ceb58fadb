"""Real formulas, and bounds on their values that hold for certain."""
