"""What every stage needs: errors, limits, wires, kernels and files."""
