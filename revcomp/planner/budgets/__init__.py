"""How many ancillas to build on: the fewest that work, and the narrower circuits that compete within a budget."""
