"""Functions from Python values: lists, dicts, matrices and sympy expressions."""
