"""Arithmetic as the prover reads it."""
