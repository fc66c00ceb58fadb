"""Fixed-point values as both front ends build them: exact until they are assigned."""
