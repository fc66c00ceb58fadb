"""The .rev language: text to a function."""
