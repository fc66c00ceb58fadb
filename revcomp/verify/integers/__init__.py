"""Integer arithmetic as the prover reads it."""
