"""A cheaper circuit with the same effect."""
