"""One way to round a formula, with a guess at its cost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from revcomp.ir.expression import Expr


@dataclass(frozen=True, eq=False)
class Way:
    """`code` builds an expression of the rounding's wires that is within one unit of it, all over its domain.

    That has to be shown, unless it `rounds_down`: it is then the formula itself, in the language's integer operators.
    """

    name: str
    toffolis: float
    wires: int
    code: Callable[[], Expr]
    rounds_down: bool = False
