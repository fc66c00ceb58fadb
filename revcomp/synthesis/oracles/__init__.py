"""y ^= f(x) from cubes, sums of products and look-ups."""
