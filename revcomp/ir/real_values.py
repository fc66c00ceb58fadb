"""Finds the rounded formulas under a step."""

from __future__ import annotations

from functools import lru_cache

from revcomp.ir.expression import After, Expr, Rounded, walk
from revcomp.ir.statements import Assign, Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.control import Assume
from revcomp.ir.steps.updates import Sign, Update, When


@lru_cache(maxsize=1 << 12)
def reals_under(step: Step) -> tuple[Rounded, ...]:
    found = [node for value in _values(step) for node in _reals_in(value)]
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


def _values(step: Step) -> tuple[Expr, ...]:
    match step:
        case Assign(written):
            return (written.condition, *written.values)
        case Branch() | When() | Assume():
            return (step.condition,)
        case Store():
            return step.values
        case Update():
            return (step.value,)
        case Sign():
            return (step.oracle.value,)
    return ()
