"""About how many Toffolis the adders take on some clean wires. Constructions size their parts by these formulas.

They only choose sizes. Candidates are compared, and circuits are counted, by their real gates.
"""

from __future__ import annotations

from math import log2


def adder_cost(width: int, clean: int, measure: bool, addend: int | None = None) -> int:
    """With measurement, each clean wire saves one. A shorter `addend` needs them for the carries above it."""
    clean = max(clean, 0)
    lacking = 0 if addend is None else max(0, width - addend - 1 - clean)
    return 2 * width - (min(width, clean) if measure else 0) + 2 * lacking


def modular_adder_cost(width: int, clean: int, measure: bool) -> float:
    """It is a flag and four adders. Those of the modulus go by halves, until they fit the clean wires."""
    halvings = log2(width / max(clean, 1)) if clean < width else 0
    return 4 * adder_cost(width, clean - 1, measure) + 2.5 * width * halvings


def modular_constant_cost(width: int, clean: int, measure: bool) -> float:
    """Adding a constant under a control takes three of those four. So, about, does one bit of Horner's rule."""
    return 0.75 * modular_adder_cost(width, clean, measure)
