"""Shows that a function's declared ranges give each of its statements what it takes for granted.

A modular step may do anything to a value from N up, and so any circuit is right for it there. A proof or a simulation
therefore means something only if no such value can reach the step. We follow what is known, as upper bounds on
registers, from the declarations through every statement and call.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from revcomp.ir.expression import After, Apply, Bits, Const, Expr, fields, joined, walk
from revcomp.ir.operations import Op
from revcomp.ir.statements import Assign, Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume, Repeat, Scoped
from revcomp.ir.steps.modular import Modular
from revcomp.ir.steps.permutations import Shuffle
from revcomp.ir.steps.promises import promises_of
from revcomp.ir.steps.updates import Sign, Update, When
from revcomp.support.arrays import inverse_of, mask_of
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
    if promises_of(step) or _runs_promises(worked_out(step)):
        return True
    return any(map(has_promises, step.inner))


def worked_out(step: Step) -> Expr:
    """What the step works out, which may run statements of its own."""
    if isinstance(step, Sign):
        return step.oracle.value
    if isinstance(step, When | Branch):
        return step.condition
    if isinstance(step, Assign):
        return step.written.image
    if isinstance(step, Store):
        return joined(step.values, [1] * len(step.values))
    return step.value if isinstance(step, Update) else Const(0)


def _runs_promises(value: Expr) -> bool:
    return any(has_promises(node.step) or _runs_promises(node.value) for node in walk(value) if isinstance(node, After))


def _check_value(value: Expr, known: Known) -> None:
    for node in walk(value):
        if isinstance(node, After):
            _check_value(node.value, _after(node.step, _known_of(node.source, known), False))


def _known_of(value: Expr, known: Known) -> Known:
    """What is known of a value's bits, as if they were wires."""
    match value:
        case Bits(wires):
            return _seen_on(wires, known)
        case Apply(Op.JOIN):
            found, first = set(), 0
            for part, width in fields(value):
                wires = tuple(range(first, first + width))
                found |= {Bound(wires, limit) for limit in _limits_of(part, known) if limit <= 1 << width}
                first += width
            return frozenset(found)
    return frozenset()


def _limits_of(value: Expr, known: Known) -> list[int]:
    match value:
        case Bits(wires):
            return [bound.limit for bound in known if bound.wires == wires]
        case Apply(Op.MOD, (_, Const(modulus))) if modulus > 0:
            return [modulus]
        case Const(number) if number >= 0:
            return [number + 1]
        case Apply(Op.JOIN, (inner, Const(width))):
            return [limit for limit in _limits_of(inner, known) if limit <= 1 << width]
    return []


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
    _check_value(worked_out(step), known)
    for wires, limit, _ in promises_of(step):
        if wires and not _shows(known, Bound(wires, limit)):  # Those with no wires are shown in `obligations`.
            raise VerificationError(f"a statement takes a value to be below {show(limit)}, but nothing shows that")
    if isinstance(step, Block):
        for part in reversed(step.parts) if backward else step.parts:
            known = _after_part(part.step, part.wires, known, backward != part.inverse)
        return known
    if isinstance(step, Assume):
        return known | _stated(step.condition)
    if isinstance(step, Repeat):
        while (kept := known & _after(step.body, known, backward)) != known:
            known = kept
        return known
    if isinstance(step, Scoped):
        after = _after(step.body, known | _zeros(range(step.width, step.body.width)), backward)
        return frozenset(bound for bound in after if max(bound.wires) < step.width)
    if isinstance(step, When):
        return known & _after_part(step.body, range(step.inputs, step.width), known, backward)
    if isinstance(step, Shuffle):
        return _seen_on(inverse_of(np.array(step.sources)).tolist() if backward else step.sources, known)
    if isinstance(step, Branch):
        return _after(step.yes, known, backward) & _after(step.no, known, backward)
    if isinstance(step, Store):
        stored = set()
        for target, value in zip(step.targets, step.results, strict=True):
            stored |= {Bound(target.wires, limit) for limit in _limits_of(value, known)}
            for own, limit in _known_of(value, known):
                if max(own) < len(target.wires):
                    stored.add(Bound(tuple(target.wires[i] for i in own), limit))
        return _untouched(known, step.writes) | stored
    if isinstance(step, Assign):
        reduced = {Bound(target.wires, target.limit) for target in step.written.targets if target.modulus}
        return _untouched(known, step.written.changed) | {bound for bound in reduced if _shows(known, bound)}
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


def _stated(condition: Expr) -> Known:
    match condition:
        case Apply(Op.LT, (Bits(wires), Const(limit))):
            return frozenset([Bound(wires, limit)])
    return frozenset()


def _zeros(wires: Iterable[int]) -> Known:
    return frozenset(Bound((wire,), 1) for wire in wires)
