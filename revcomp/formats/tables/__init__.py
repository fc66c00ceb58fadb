"""Truth tables and lists of outputs."""
