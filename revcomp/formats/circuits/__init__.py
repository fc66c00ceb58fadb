"""Netlists of reversible and quantum gates."""
