"""Runs the routes that apply, keeps the cheapest result after lowering, and has it verified."""
