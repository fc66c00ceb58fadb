"""The graph in which the two sides of a proof meet, and the methods that decide it."""
