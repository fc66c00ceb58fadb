"""Logic with no word structure, as XOR-AND graphs."""
