"""Shows that each real value is defined and fits its register, wherever its guards hold."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import numpy as np

from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Const, Obligation, Rounded, applied
from revcomp.ir.operations import Op
from revcomp.ir.real_values import reals_under
from revcomp.ir.step import Step
from revcomp.ir.steps.updates import Xor
from revcomp.reals.points import value_at
from revcomp.reals.roundings import Rounding
from revcomp.support.arrays import Array
from revcomp.support.decimals import decimal
from revcomp.support.errors import InputError
from revcomp.verify.meaning import Meaning
from revcomp.verify.miters import MOST_NODES, Miter, counterexample
from revcomp.verify.samples import samples
from revcomp.verify.solvers.graph import TRUE, Graph, Unsupported

_SAMPLES, _EFFORT = 512, 4
_SLIVER = Fraction(1, 1 << 64)


def require_results(program: Step) -> None:
    """Raises InputError, with an input if one is found, unless that is shown."""
    for node in reals_under(program):
        if node.owed:
            _require(node.rounding, node.owed)


def no_result(value: Rounded, state: int) -> InputError:
    """For a run that met such an input."""
    assert value.owed
    found = value_at(value.rounding.formula, value.rounding.point(state))
    return InputError(f"for this input the value {value.owed.target.misfit(found)}", value.owed.place)


@lru_cache(maxsize=1 << 8)
def _require(rounding: Rounding, owed: Obligation) -> None:
    if owed.condition == Const(1):
        return
    broken = applied(Op.AND, owed.guard, applied(Op.NOT, owed.condition))
    width = max(each.reads for each in (broken, owed.source, *(shown.value for shown in owed.registers))).bit_length()
    graph = Graph(MOST_NODES)
    start = graph.inputs(width)
    try:
        suspect = counterexample(Miter(graph, start, [Meaning(graph).truth(broken, start)], TRUE), _EFFORT)
        if suspect is None:
            return
    except Unsupported:
        suspect = np.zeros((width, 0), np.uint8)
    states = np.hstack([suspect, samples(Xor(width, 1, broken), _SAMPLES)[:width], *_corners(owed, width)])
    for state in states[:, evaluate(broken, states) != 0].T:
        found = value_at(rounding.formula, rounding.point(int(evaluate(owed.source, state[:, None])[0])))
        if not found or found[1] < rounding.least or found[0] > rounding.most + 1 - _SLIVER:
            raise InputError(f"for {_shown(owed, state)} this value {owed.target.misfit(found)}", owed.place)
    raise InputError(
        f"this value could not be shown to be defined and to fit {owed.target} on every input; give the target more "
        "bits before the point, guard it with comparisons of registers with constants, or assign its parts to vars",
        owed.place,
    )


def _corners(owed: Obligation, width: int) -> Iterator[Array]:
    """Each register at one of its ends, or next to zero."""
    chance = np.random.default_rng(0)
    states = np.zeros((width, _SAMPLES), np.uint8)
    for register in owed.registers:
        wires = [wire for wire in range(width) if register.value.reads >> wire & 1]
        for part in (wires, wires[-1:], wires[:1]):
            states[part] = chance.integers(0, 2, _SAMPLES, np.uint8)
    yield states


def _shown(owed: Obligation, state: Array) -> str:
    values = (decimal(int(evaluate(each.value, state[:, None])[0]), each.fraction or 0) for each in owed.registers)
    return " ".join(f"{each.name}={value}" for each, value in zip(owed.registers, values, strict=True))
