"""Constructions for a NOT with many controls. One per file."""
