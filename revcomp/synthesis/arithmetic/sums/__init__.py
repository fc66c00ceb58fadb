"""Sums of many single bits, and of many narrow values."""
