"""Expressions bit by bit: XOR-AND graphs, sums of cubes, and what those show."""
