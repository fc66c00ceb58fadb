"""Shows that a function's declared ranges give each of its statements what it takes for granted.

A modular step may do anything to a value from N up, and so any circuit is right for it there. A proof or a simulation
therefore means something only if no such value can reach the step. We follow what is known, as upper bounds on
registers, from the declarations through every statement and call.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np

from revcomp.ir.expression import After, Const, Expr, walk
from revcomp.ir.modular import Modular
from revcomp.ir.steps import Block, Partial, Shuffle, Sign, Step, Table, Update, When
from revcomp.support.arrays import Array, gather, inverse_of, mask_of
from revcomp.support.errors import VerificationError, show
from revcomp.support.wires import Wire, moduli


class Bound(NamedTuple):
    """The number on these wires is below the limit."""

    wires: tuple[int, ...]
    limit: int


Known: TypeAlias = frozenset[Bound]


def require_preconditions(step: Step, wires: Sequence[Wire]) -> None:
    """Raises VerificationError unless every promise under the step follows from how the wires are declared."""
    if has_promises(step):
        own = wires[: step.width]
        declared = [Bound(tuple(where), modulus) for _, where, modulus in moduli(own)]
        zeros = [Bound((i,), 1) for i, wire in enumerate(own) if wire.start == "zero"]
        _after(step, frozenset([*declared, *zeros]), False)


@lru_cache(maxsize=1 << 12)
def has_promises(step: Step) -> bool:
    """Whether the step, or any under it, takes something for granted."""
    if step.promises or _runs_promises(_value_of(step)):
        return True
    if isinstance(step, Block):
        return any(has_promises(part.step) for part in step.parts)
    return isinstance(step, When) and has_promises(step.body)


def _value_of(step: Step) -> Expr:
    """What the step works out, which may run statements of its own."""
    if isinstance(step, Sign):
        return step.oracle.value
    if isinstance(step, When):
        return step.condition
    return step.value if isinstance(step, Update) else Const(0)


def _runs_promises(value: Expr) -> bool:
    return any(has_promises(node.step) or _runs_promises(node.value) for node in walk(value) if isinstance(node, After))


def _check_value(value: Expr, known: Known) -> None:
    for node in walk(value):
        if isinstance(node, After):
            _check_value(node.value, _after(node.step, _seen_on(node.source.wires, known), False))


def _seen_on(wires: Sequence[int], known: Known) -> Known:
    """What a step knows whose wire i is `wires[i]`. A register may be passed twice."""
    index = {wire: i for i, wire in enumerate(wires)}
    if len(index) == len(wires):
        return frozenset(Bound(tuple(index[w] for w in own), limit) for own, limit in known if index.keys() >= {*own})
    return frozenset(
        Bound(tuple(range(first, first + len(own))), limit)
        for own, limit in known
        for first in range(len(wires))
        if tuple(wires[first : first + len(own)]) == own
    )


@lru_cache(maxsize=1 << 12)
def _after(step: Step, known: Known, backward: bool) -> Known:
    """What is known once the step has run."""
    _check_value(_value_of(step), known)
    for wires, limit, _ in step.promises:
        if not _shows(known, Bound(wires, limit)):
            raise VerificationError(f"a statement takes a value to be below {show(limit)}, but nothing shows that")
    if isinstance(step, Block):
        for part in reversed(step.parts) if backward else step.parts:
            known = _after_part(part.step, part.wires, known, backward != part.inverse)
        return known
    if isinstance(step, When):
        return known & _after_part(step.body, range(step.inputs, step.width), known, backward)
    if isinstance(step, Shuffle):
        return _seen_on(inverse_of(np.array(step.sources)).tolist() if backward else step.sources, known)
    if isinstance(step, Table | Partial):
        return _after_rows(step, known, backward)
    kept = _untouched(known, step.writes)
    return kept | {Bound(step.y.wires, step.modulus)} if isinstance(step, Modular) and not step.total else kept


def _after_part(step: Step, wires: Sequence[int], known: Known, backward: bool) -> Known:
    inside = _after(step, _seen_on(wires, known), backward)
    outside = _untouched(known, [wires[wire] for wire in step.writes])
    return outside | {Bound(tuple(wires[w] for w in own), limit) for own, limit in inside}


def _untouched(known: Known, written: Sequence[int]) -> Known:
    changed = mask_of(written)
    return frozenset(bound for bound in known if not mask_of(bound.wires) & changed)


def _shows(known: Known, wanted: Bound) -> bool:
    if wanted.limit >> len(wanted.wires) or all(Bound((wire,), 1) in known for wire in wanted.wires):
        return True
    return any(wires == wanted.wires and limit <= wanted.limit for wires, limit in known)


def _after_rows(step: Table | Partial, known: Known, backward: bool) -> Known:
    """The bounds that every row within them keeps. None is kept unless all such rows are listed in full."""
    if not known:
        return known
    if isinstance(step, Table):
        states, images = np.arange(len(step.images)), step.images
    else:
        whole = step.cares == (1 << step.width) - 1
        states, images = step.states[whole], step.images[whole]
    if backward:
        states, images = images, states
    images = images[np.all([_holds(bound, states) for bound in known], axis=0)]
    if isinstance(step, Partial) and len(images) != _states_within(known, step.width):
        return frozenset()
    return frozenset(bound for bound in known if _holds(bound, images).all())


def _states_within(known: Known, width: int) -> int | None:
    """How many states keep the bounds, if no two bounds share a wire."""
    bounded = [wire for bound in known for wire in bound.wires]
    if len({*bounded}) < len(bounded):
        return None
    return prod(bound.limit for bound in known) << width - len(bounded)


def _holds(bound: Bound, states: Array) -> Array:
    return np.asarray(gather(states, bound.wires) < bound.limit)
