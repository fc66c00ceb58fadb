"""Adders, comparators, products, division, and modular and field arithmetic."""
