"""Wires, gates and costs."""
