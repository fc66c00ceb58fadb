"""Searches on a whole table, and the routes for permutations with few moved states."""
