"""Logic networks from hardware tools and SAT problems. Each is an oracle: its inputs, then its outputs."""
