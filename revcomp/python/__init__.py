"""Functions from Python values: lists, dicts, matrices, callables and sympy expressions."""
