"""Ways to do a step that rest on a theorem, which no solver here checks. The compiler and the prover share them."""
