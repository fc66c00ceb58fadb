"""The statements that hold no others."""
