"""Ordinary code as statements on variables. Both front ends write it with these."""
