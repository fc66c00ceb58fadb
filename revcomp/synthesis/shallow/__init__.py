"""Constructions that spend clean wires on depth. They compete only when a depth is minimised."""
