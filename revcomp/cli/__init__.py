"""The revcomp command."""
