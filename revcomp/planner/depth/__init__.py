"""Runs the calls of a plan side by side, for a depth: in which order, at which widths, and on which ancillas."""
