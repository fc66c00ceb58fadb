"""Matrices over GF(2), and binary fields."""
