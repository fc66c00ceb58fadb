"""What revcomp tells of a function or a circuit."""
