"""The Python interface that the package exports."""
