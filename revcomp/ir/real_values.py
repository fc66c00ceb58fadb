"""Finds the rounded formulas under a step."""

from __future__ import annotations

from functools import lru_cache

from revcomp.ir.expression import After, Expr, Rounded, walk
from revcomp.ir.statements import values_in
from revcomp.ir.step import Step


@lru_cache(maxsize=1 << 12)
def reals_under(step: Step) -> tuple[Rounded, ...]:
    found = [node for value in values_in(step) for node in _reals_in(value)]
    return tuple(dict.fromkeys([*found, *(node for inner in dict.fromkeys(step.inner) for node in reals_under(inner))]))


def has_reals(step: Step) -> bool:
    return bool(reals_under(step))


def is_real(value: Expr) -> bool:
    return bool(_reals_in(value))


def _reals_in(value: Expr) -> list[Rounded]:
    found: list[Rounded] = []
    for node in walk(value) if value.height else ():
        if isinstance(node, Rounded):
            found.append(node)
        elif isinstance(node, After):
            found += [*reals_under(node.step), *_reals_in(node.value)]
    return found
