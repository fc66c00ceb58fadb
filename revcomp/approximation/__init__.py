"""The pass that replaces each rounded formula by integer code."""
