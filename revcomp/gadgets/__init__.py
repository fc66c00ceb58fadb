"""Adders and incrementers as plain lists of gates. Synthesis and lowering both build on them."""
