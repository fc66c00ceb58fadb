"""A function to multi-controlled NOT and SWAP gates. One route per file."""
