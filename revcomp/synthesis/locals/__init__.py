"""Ordinary code, made reversible: what each statement keeps, and when it is undone."""
