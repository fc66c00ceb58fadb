"""Rewrites statements into forms that have constructions. None is trusted: the prover checks each rewrite."""
