"""A block with local registers, which lie on clean ancillas.

An update of a register that is still zero is a load, and so is one that leaves it zero, run backwards. Loads are
cheaper: a carry has nowhere to run, and with measurement a value can be erased.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires, undoing
from revcomp.ir.steps.control import Assume, Scoped
from revcomp.ir.steps.updates import Add, Load, Xor
from revcomp.support.arrays import mask_of
from revcomp.synthesis.block import statements
from revcomp.synthesis.candidates import candidate
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Offers, Request


def route(step: Scoped | Assume, request: Request) -> Offers:
    if isinstance(step, Assume):
        yield candidate([], settled=True)
        return
    builder, whole = PlanBuilder(request), on_all_wires(step.body)
    own = builder.take(step.body.width - step.width, "hold a local register")
    parts = list(_opened(statements(step.body) if isinstance(step.body, Block) else [whole], mask_of(own)))
    loads = _loads(parts, own)
    builder.zeros = dict.fromkeys(own)
    for i, part in enumerate(parts):
        if i in loads and isinstance(update := part.step, Xor | Add):
            part = replace(part, step=Load(update.inputs, update.outputs, update.value), inverse=loads[i])
        builder.do(part, statement=True)
        if loads.get(i):
            builder.zeros.update(dict.fromkeys(part.writes))
    yield builder.candidate()


def _opened(parts: Sequence[PlacedStep], local: int) -> Iterator[PlacedStep]:
    """Opens the blocks that write to a local register, unless they are calls."""
    for part in parts:
        is_call = part.origin and part.origin.callee
        if isinstance(part.step, Block) and not is_call and mask_of(part.writes) & local:
            inner = [each.placed(part.wires) for each in part.step.parts]
            yield from _opened(undoing(inner) if part.inverse else inner, local)
        else:
            yield part


def _loads(parts: Sequence[PlacedStep], own: Sequence[int]) -> dict[int, bool]:
    """The positions of the parts that can be loads, and whether each runs backwards."""
    found, zeros, open_ = dict[int, bool](), set(own), list[int]()
    last = {wire: i for i, part in enumerate(parts) for wire in part.writes}
    for i, part in enumerate(parts):
        undone = _undone_by(part, parts, open_)
        if undone is None:
            open_.append(i)
        else:
            open_.remove(undone)
        if type(part.step) in (Xor, Add) and not getattr(part.step, "free", None):
            is_xor = isinstance(part.step, Xor)
            ends_at_zero = all(wire in own and last[wire] == i for wire in part.writes) or (
                undone is not None and found.get(undone) is False
            )
            if zeros.issuperset(part.writes) and (is_xor or not part.inverse):
                found[i] = False
            elif ends_at_zero and (is_xor or part.inverse):
                found[i] = True
        zeros = zeros | {*part.writes} if found.get(i) else zeros - {*part.writes}
    return found


def _undone_by(part: PlacedStep, parts: Sequence[PlacedStep], open_: Sequence[int]) -> int | None:
    """The earlier part that this one undoes, if nothing between them has left its wires changed."""
    wires = set(part.wires)
    for i in reversed(open_):
        other = parts[i]
        if (other.step, other.wires) == (part.step, part.wires):
            return i if other.inverse != part.inverse or type(part.step) is Xor else None
        if not wires.isdisjoint(other.writes):
            return None
    return None
