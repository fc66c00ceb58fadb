"""Sums, products, powers and quotients modulo N."""
