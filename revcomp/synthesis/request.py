"""What a route is given."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from revcomp.circuit.gate import COMPUTE, Gate
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GateSet
from revcomp.ir.model import Rule
from revcomp.ir.step import Step
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.candidates import Candidate, Resources
from revcomp.synthesis.registry import EFFORTS

T = TypeVar("T")


class TooFewClean(ImpossibleError):
    """A step needs `more` clean wires than it was given. The compiler adds the budget that would work."""

    def __init__(self, reason: str, more: int) -> None:
        super().__init__(reason)
        self.more = max(1, more)


def never() -> bool:
    return False


Stop: TypeAlias = Callable[[], bool]
Search: TypeAlias = Callable[[Stop], Gates | None]
"""Long work that can be pickled and run anywhere. It gives up, returning None, once `stop()` is true."""

Offers: TypeAlias = Iterator[Candidate | Search]


@dataclass(frozen=True)
class Request:
    resources: Resources
    width: int
    gate_set: GateSet
    metric: str
    seed: int
    restarts: int
    chosen: bool
    """Whether the user named this route. It then runs even where it expects to lose."""
    lowered_price: Callable[[int, bool], int]
    solver: Callable[[Step, Resources], Candidate]
    check_size: Callable[[int, int], None]
    """Told, for each call that a plan makes, the plan's gates so far and the call's wires. It refuses too many."""
    measure: bool = False
    """Whether an AND on a clean wire can be undone for nothing."""
    practical: bool = False
    """Whether the user gave no budget, and so would rather have more ancillas than a huge circuit."""
    to_beat: float = math.inf
    """The estimated cost of the best candidate that earlier routes gave. A slow route runs only if it may do better."""
    rules: tuple[Rule, ...] = ()
    reserved: tuple[int, ...] = ()
    """Wires that will control the gates, and so cannot be borrowed."""

    @property
    def clean(self) -> range:
        return range(self.width, self.width + self.resources.clean)

    @property
    def dirty(self) -> range:
        return range(self.clean.stop, self.clean.stop + self.resources.dirty)

    @property
    def flat(self) -> bool:
        """Whether a gate costs the same however many controls it has."""
        return self.price(2) == self.price(3)

    @property
    def for_depth(self) -> bool:
        return self.metric.endswith("depth")

    @property
    def toffolis_to_beat(self) -> float:
        return self.to_beat / self.price(2)

    def by_effort(self, fast: T, normal: T, high: T) -> T:
        return (fast, normal, high)[EFFORTS.index(self.resources.effort)]

    def price(self, controls: int) -> int:
        """What a NOT that acts will cost in the end."""
        return self.lowered_price(controls + self.resources.controls, self.resources.clean > 0)

    def prices(self) -> tuple[int, ...]:
        return tuple(self.price(k) for k in range(self.width + 1))

    @property
    def cnot_price(self) -> int:
        """What a CNOT costs if its mirror image follows, so that it takes no added controls."""
        return self.lowered_price(1, True)

    def estimate(self, gates: Gates | Iterable[Gate]) -> float:
        """Roughly what the gates will cost, with ties going to fewer."""
        gates = gates if isinstance(gates, Gates) else Gates.of(gates)
        sizes = gates.sizes - 1 + (gates.roles == 0) * self.resources.controls
        weights = np.where((gates.roles >= COMPUTE) & (sizes == 2) & self.gate_set.quantum, 0.55, 1)
        counts = np.bincount(sizes, weights)
        each = (float(counts[k]) * self.lowered_price(int(k), self.resources.clean > 0) for k in np.flatnonzero(counts))
        return sum(each) + len(gates) * 1e-6

    def solve(
        self,
        step: Step,
        wires: Sequence[int],
        *,
        controls: Sequence[int] = (),
        busy: Iterable[int] = (),
        mirrored: bool = False,
        effort: str | None = None,
        skip: Iterable[str] = (),
    ) -> Candidate:
        """The best gates for another step on these wires, acting only when the `controls` fire.

        The step may use the clean wires that are not `busy`, and borrow every other wire that it leaves idle.
        `mirrored` says that the gates will be undone later, so they take no controls from the caller.
        """
        taken = {*wires, *(max(c, ~c) for c in controls)}
        unclean = {*taken, *busy}
        clean = [w for w in self.clean if w not in unclean]
        taken.update(clean, ([self.width - 1] if self.resources.sealed else []))
        most = 2 * step.width + 2
        idle = [w for w, _ in zip((w for w in range(self.dirty.stop) if w not in taken), range(most), strict=False)]
        resources = Resources(
            len(clean),
            len(idle),
            effort or self.resources.effort,
            len(controls) + (0 if mirrored else self.resources.controls),
            self.resources.classical or mirrored or bool(controls),
            self.resources.skip.union(skip),
            self.resources.statement,
            self.resources.backward,
            self.resources.sealed and self.width - 1 in wires,
        )
        found = self.solver(step, resources)
        layout = np.array([*wires, *clean, *idle], np.int32)
        parts = tuple(part.placed(layout).controlled(controls) for part in found.parts)
        return Candidate(
            parts, found.routes, optimal=found.optimal and len(wires) == self.width, findings=found.findings
        )
