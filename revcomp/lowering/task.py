"""What lowering is asked to do: for a whole circuit, and for one gate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from revcomp.circuit.gatesets import GateSet


@dataclass(frozen=True)
class Goal:
    gate_set: GateSet
    metric: str
    method: str = "auto"
    measure: bool = False

    @property
    def for_depth(self) -> bool:
        return self.metric.endswith("depth")


@dataclass(frozen=True)
class Workspace:
    """The wires of a circuit: how many there are, which are at zero, and which need not be restored."""

    width: int
    clean: Sequence[int] = ()
    expendable: Sequence[int] = ()


@dataclass(frozen=True)
class Task:
    """One NOT with three or more positive controls, and the other wires that it may use."""

    controls: tuple[int, ...]
    target: int
    clean: tuple[int, ...]
    dirty: tuple[int, ...]
    goal: Goal
    expendable: frozenset[int] = frozenset()

    @property
    def spare(self) -> tuple[int, ...]:
        return self.clean + self.dirty

    @property
    def quantum(self) -> bool:
        return self.goal.gate_set.quantum

    @property
    def any_angle(self) -> bool:
        return "u" in dict(self.goal.gate_set.controls)

    @property
    def for_depth(self) -> bool:
        return self.goal.for_depth

    @property
    def chosen(self) -> bool:
        """Whether the user named the construction. It then builds even where it knows that another is cheaper."""
        return self.goal.method != "auto"
