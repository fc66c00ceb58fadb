"""Multi-controlled gates to a gate set, within the ancilla budget. One construction per file."""
