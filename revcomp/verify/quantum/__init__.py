"""Proofs about gates that make superpositions and phases."""
