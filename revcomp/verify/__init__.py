"""Proofs and simulation, which share no logic with synthesis."""
