"""What a route is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np

from revcomp.circuit.gate import COMPUTE, Gate
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GateSet
from revcomp.function.steps import Step
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.registry import EFFORTS

T = TypeVar("T")


class TooFewClean(ImpossibleError):
    """A step needs `more` clean wires than its site has. The compiler adds the budget that would work."""

    def __init__(self, reason: str, more: int) -> None:
        super().__init__(reason)
        self.more = max(1, more)


@dataclass(frozen=True)
class Site:
    """Where a step is compiled. Its wires are followed by `clean` wires at zero, then `dirty` ones to borrow."""

    clean: int
    dirty: int
    effort: str
    controls: int = 0
    """How many controls the caller will add to each gate that acts."""
    classical: bool = False
    """Whether the caller needs NOT and SWAP gates only."""
    skip: frozenset[str] = frozenset()
    """Routes that would only lead back to the caller."""


@dataclass(frozen=True)
class Draft:
    """Gates for a step, before lowering. Each part leaves the clean wires at zero.

    `settled` says that no later route can do better, and `optimal` that this is proved for the metric.
    """

    parts: tuple[Gates, ...]
    routes: tuple[str, ...] = ()
    settled: bool = False
    optimal: bool = False

    @property
    def gates(self) -> Gates:
        return Gates.join(self.parts)


def draft(gates: Gates | Iterable[Gate], *, settled: bool = False, uses: Iterable[Draft] = ()) -> Draft:
    """A draft in one part. `uses` are the drafts that it was made from."""
    routes = tuple(dict.fromkeys(name for used in uses for name in used.routes))
    return Draft((gates if isinstance(gates, Gates) else Gates.of(gates),), routes, settled)


def clean_wires_used(gates: Gates, clean: range) -> int:
    """How many of the clean wires, from the first, the gates use themselves. Lowering may take the rest."""
    if not clean:
        return 0
    wires = gates.wires
    return int(wires[wires < clean.stop].max(initial=clean.start - 1)) + 1 - clean.start


def never() -> bool:
    return False


Stop: TypeAlias = Callable[[], bool]
Search: TypeAlias = Callable[[Stop], Gates | None]
"""Long work that can be pickled and run anywhere. It gives up, returning None, once `stop()` is true."""

Offers: TypeAlias = Iterator[Draft | Search]


@dataclass(frozen=True)
class Request:
    site: Site
    width: int
    gate_set: GateSet
    metric: str
    seed: int
    restarts: int
    chosen: bool
    """Whether the user named this route. It then runs even where it expects to lose."""
    lowered_price: Callable[[int, bool], int]
    solver: Callable[[Step, Site], Draft]

    @property
    def clean(self) -> range:
        return range(self.width, self.width + self.site.clean)

    @property
    def dirty(self) -> range:
        return range(self.clean.stop, self.clean.stop + self.site.dirty)

    @property
    def flat(self) -> bool:
        """Whether a gate costs the same however many controls it has."""
        return self.price(2) == self.price(3)

    def by_effort(self, fast: T, normal: T, high: T) -> T:
        return (fast, normal, high)[EFFORTS.index(self.site.effort)]

    def price(self, controls: int) -> int:
        """What a NOT that acts will cost in the end."""
        return self.lowered_price(controls + self.site.controls, self.site.clean > 0)

    def prices(self) -> tuple[int, ...]:
        return tuple(self.price(k) for k in range(self.width + 1))

    @property
    def cnot_price(self) -> int:
        """What a CNOT costs if its mirror image follows, so that it takes no added controls."""
        return self.lowered_price(1, True)

    def estimate(self, gates: Gates | Iterable[Gate]) -> float:
        """Roughly what the gates will cost, with ties going to fewer."""
        gates = gates if isinstance(gates, Gates) else Gates.of(gates)
        sizes = gates.sizes - 1 + (gates.roles == 0) * self.site.controls
        weights = np.where((gates.roles >= COMPUTE) & (sizes == 2) & self.gate_set.quantum, 0.55, 1)
        counts = np.bincount(sizes, weights)
        each = (float(counts[k]) * self.lowered_price(int(k), self.site.clean > 0) for k in np.flatnonzero(counts))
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
    ) -> Draft:
        """The best gates for another step on these wires, acting only when the `controls` fire.

        The step may use the clean wires that are not `busy`, and borrow every other wire that it leaves idle.
        `mirrored` says that the gates will be undone later, so they take no controls from the caller.
        """
        taken = {*wires, *(max(c, ~c) for c in controls)}
        unclean = {*taken, *busy}
        clean = [w for w in self.clean if w not in unclean]
        taken.update(clean)
        most = 2 * step.width + 2
        idle = [w for w, _ in zip((w for w in range(self.dirty.stop) if w not in taken), range(most), strict=False)]
        site = Site(
            len(clean),
            len(idle),
            effort or self.site.effort,
            len(controls) + (0 if mirrored else self.site.controls),
            self.site.classical or mirrored or bool(controls),
            self.site.skip.union(skip),
        )
        found = self.solver(step, site)
        layout = np.array([*wires, *clean, *idle], np.int32)
        parts = tuple(part.placed(layout).controlled(controls) for part in found.parts)
        return replace(found, parts=parts, settled=False, optimal=found.optimal and len(wires) == self.width)
