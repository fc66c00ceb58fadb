"""Writes a plan: a step as smaller steps, each compiled on whatever wires are free at that point.

A plan is never expanded while routes compete. A step that many plans call is compiled, lowered and proved once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from revcomp.ir.expression import Bits, Const, Expr
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import PlacedStep, updating
from revcomp.ir.steps.updates import Add, Load, When, Xor
from revcomp.logic.wiring import is_wiring
from revcomp.support.arrays import Array
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Call, Candidate, Resources, credited
from revcomp.synthesis.request import Offers, Request, TooFewClean
from revcomp.synthesis.thresholds import AMPLE_FOR_A_SUM


class PlanBuilder:
    """`zeros` are the step's own wires that start at zero. They serve as clean wires until a call writes to them."""

    def __init__(self, request: Request, zeros: Iterable[int] = ()) -> None:
        self.request = request
        self.spare: Sequence[int] = request.clean
        self.zeros = dict.fromkeys(zeros)
        self.calls: list[Call] = []
        self._taken: list[tuple[int, list[int]]] = []
        """The wires that were taken, and how many calls had been made by then."""
        self._framing, self._size = False, 0

    def take(self, count: int, purpose: str = "keep an intermediate value") -> list[int]:
        """Clean wires, which are given back when the frame that takes them is undone."""
        if count > len(self.spare):
            raise TooFewClean(f"revcomp needs more clean ancillas to {purpose}", count - len(self.spare))
        taken, self.spare = list(self.spare[:count]), self.spare[count:]
        self._taken.append((len(self.calls), taken))
        return taken

    def give_back(self, wires: Sequence[int]) -> None:
        """The spare wires stay a range if they can, since there may be a hundred thousand."""
        spare = self.spare
        if isinstance(spare, range) and sorted(wires) == [*range(spare.start - len(wires), spare.start)]:
            self.spare = range(spare.start - len(wires), spare.stop)
        else:
            self.spare = sorted([*spare, *wires])

    def idle(self, busy: Iterable[int], count: int) -> list[int]:
        """Up to `count` wires that may be borrowed."""
        found: list[int] = self._idle([_as_array(list(busy))], count).tolist()
        return found

    def _idle(self, busy: Iterable[Array], count: int) -> Array:
        free = np.ones(self.request.dirty.stop, bool)
        for wires in busy:
            free[wires] = False
        if self.request.resources.sealed:
            free[self.request.width - 1] = False
        return np.flatnonzero(free)[:count]

    def do(
        self,
        part: PlacedStep,
        *,
        statement: bool = False,
        skip: Iterable[str] = (),
        undoes: int | None = None,
        times: int = 1,
        clean: Sequence[int] | None = None,
    ) -> None:
        """The part gets all the wires that are at zero, unless `clean` lists them."""
        request, outer = self.request, self.request.resources
        own, lent = _as_array(part.wires), _as_array(self.spare if clean is None else clean)
        if self.zeros:
            written, wires = set(part.writes), set(part.wires)
            self.zeros = {wire: None for wire in self.zeros if wire not in written}
            lent = np.concatenate([lent, _as_array([wire for wire in self.zeros if wire not in wires])])
        idle = self._idle([own, lent], 2 * len(own) + 2)
        if len(lent) > AMPLE_FOR_A_SUM * len(own) and not request.for_depth and _is_plain(part.step):
            lent = lent[: AMPLE_FOR_A_SUM * len(own)]
        layout = np.concatenate([own, lent, idle], dtype=np.int32)
        resources = Resources(
            len(lent),
            len(idle),
            outer.effort,
            0 if self._framing else outer.controls,
            outer.classical,
            outer.skip.union(skip),
            statement and outer.statement,
            request.measure and outer.backward != part.inverse,
            outer.sealed and request.width - 1 in part.wires,
        )
        found = request.solver(part.step, resources)
        self.calls.append(Call(part, found, resources, layout, self._framing, undoes, times))
        self._size += found.size * times
        request.check_size(self._size, len(layout))

    def load(self, wires: Sequence[int], value: Expr, inverse: bool = False) -> None:
        if wires and value != Const(0):
            self.do(updating(Load, wires, value, inverse))

    def xor(self, wires: Sequence[int], value: Expr) -> None:
        if wires and value != Const(0):
            self.do(updating(Xor, wires, value))

    def add(self, wires: Sequence[int], value: Expr, minus: bool = False) -> None:
        if wires and value != Const(0):
            self.do(updating(Add, wires, value, minus))

    def held(self, value: Expr, width: int) -> Expr:
        """The low bits of the value, loaded onto clean wires."""
        self.load(wires := self.take(width), value)
        return Bits(tuple(wires)) if wires else Const(0)

    @contextmanager
    def frame(self) -> Iterator[Callable[[], None]]:
        """Compute, act, uncompute. The calls before `act()` is called are undone at the end of the block."""
        outer, first, taken, middle = self._framing, len(self.calls), len(self._taken), list[int]()

        def act() -> None:
            self._framing = outer
            middle.extend([len(self.calls), len(self._taken)])

        self._framing = True
        yield act
        self._framing, held = True, self._taken[taken : middle[1]]
        for index in reversed(range(first, middle[0])):
            call = self.calls[index]
            self.do(call.part.inverted(), statement=call.resources.statement, undoes=index, times=call.times)
            while held and held[-1][0] >= index:
                self.give_back(held.pop()[1])
        self.give_back([wire for _, wires in held for wire in wires])
        del self._taken[taken:]
        self._framing = outer

    def around(self, steps: Sequence[tuple[PlacedStep, list[int]]], act: PlacedStep) -> None:
        """A frame whose caller has laid out the wires. Each step comes with those that are clean while it runs."""
        outer, first, self._framing = self._framing, len(self.calls), True
        for part, clean in steps:
            self.do(part, statement=True, clean=clean)
        self._framing = outer
        self.do(act, statement=True)
        self._framing = True
        for index, (part, clean) in reversed(list(enumerate(steps, first))):
            self.do(part.inverted(), statement=True, undoes=index, clean=clean)
        self._framing = outer

    def candidate(self, settled: bool = False, for_any_data: bool = False) -> Candidate:
        calls, clean = tuple(self.calls), self.request.clean
        plan = Candidate((), settled=settled, calls=calls, clean=clean, for_any_data=for_any_data)
        return credited(plan, (call.candidate for call in self.calls))


def _is_plain(step: Step) -> bool:
    """Whether it adds or XORs wires or a constant, perhaps under a control."""
    if isinstance(step, When):
        return is_wiring(step.condition) and _is_plain(step.body)
    return isinstance(step, Add | Xor) and is_wiring(step.value)


def _as_array(wires: Sequence[int]) -> Array:
    return np.arange(wires.start, wires.stop) if isinstance(wires, range) else np.fromiter(wires, np.intp, len(wires))


def each_plan(
    request: Request,
    ways: Iterable[Callable[[PlanBuilder], object]],
    zeros: Iterable[int] = (),
    settled: bool = False,
    for_any_data: bool = False,
) -> Offers:
    """The candidates of the ways that fit the budget. If none does, raises the error of the one that comes nearest.

    A way that does not apply writes nothing.
    """
    failures, zeros, offered = list[ImpossibleError](), list(zeros), list[Candidate]()
    for way in ways:
        builder = PlanBuilder(request, zeros)
        try:
            way(builder)
        except ImpossibleError as error:
            failures.append(error)
        else:
            if builder.calls:
                offered.append(builder.candidate(settled or for_any_data, for_any_data))
    if failures and not offered:
        raise nearest(failures)
    yield from offered


def nearest(failures: Sequence[Exception]) -> Exception:
    """The error that asks for the fewest more wires, or else the first."""
    return min(failures, key=lambda error: error.more if isinstance(error, TooFewClean) else 1 << 30)
