"""Proves that integer code stays within one unit of a real formula."""
