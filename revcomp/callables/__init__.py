"""Functions from Python callables, which are traced, run from their syntax, or tabulated."""
