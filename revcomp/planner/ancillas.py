"""The fewest ancillas that each gate set needs for a function, and why fewer cannot work."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.gatesets import GateSet
from revcomp.ir.completion import complete
from revcomp.ir.given_circuits import GivenCircuit, with_constants
from revcomp.ir.model import Function, step_of
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.permutations import Partial, SparsePermutation, Table, as_table
from revcomp.ir.steps.updates import Sign
from revcomp.logic import facts
from revcomp.support.arrays import all_inputs, from_bits
from revcomp.support.errors import ImpossibleError, plural
from revcomp.support.wires import describe
from revcomp.verify.samples import samples


@dataclass(frozen=True)
class Need:
    """The least budget that is proved necessary. `because` is the reason in two sentences."""

    budget: Budget
    because: str

    def flags(self) -> str:
        return f"--clean {self.budget.clean}" if self.budget.clean else f"--dirty {self.budget.dirty}"

    def met_by(self, budget: Budget) -> bool:
        return budget.zeroed >= self.budget.clean and budget.total >= self.budget.total


def least_need(function: Function, gate_set: GateSet) -> Need | None:
    """None if nothing rules out a circuit without ancillas. Raises ImpossibleError if no budget would do."""
    step, width = step_of(function), function.width
    if isinstance(step, Sign) and not gate_set.quantum:
        raise ImpossibleError(
            f"impossible in {gate_set.name}: a phase oracle changes signs, and these gates only permute states. "
            "No budget helps; use --gates clifford+t or cx+u"
        )
    if gate_set.conservative:
        require_conservative(function, gate_set.name)
        return None if gate_set.wide else _fredkin_need(step)
    if width < gate_set.fewest_wires and not _is_identity(step):
        because = f"Every {gate_set.name} gate takes {gate_set.fewest_wires} wires. The function has only {width}."
        return Need(Budget(dirty=gate_set.fewest_wires - width), because)
    fixed = any(wire.start != "input" or wire.end == "garbage" for wire in function.wires)
    return odd_need(width, gate_set) if gate_set.even_only and width > 3 and not fixed and is_odd(step) else None


def is_odd(step: Step) -> bool | None:
    if isinstance(step, GivenCircuit) and step.gates.is_classical and step.width > 3:
        return bool(np.count_nonzero(step.gates.sizes == step.width) % 2)
    return facts.is_odd(as_table(step) if isinstance(step, GivenCircuit) and step.width <= 12 else step)


def odd_need(width: int, gate_set: GateSet) -> Need:
    if gate_set.quantum:
        because = (
            f"The function has determinant -1 on its {width} wires. On four wires or more, every Clifford+T gate and "
            "every global phase that they make has determinant 1."
        )
    else:
        because = (
            f"The function is an odd permutation of {width} wires. Every {gate_set.name} gate leaves one of them idle "
            "and so is even, as is any product of them."
        )
    return Need(Budget(dirty=1), because)


def refusal(need: Need, gate_set: GateSet, budget: Budget) -> ImpossibleError:
    held = "no clean ancilla" if need.budget.clean else plural(budget.total, "ancilla")
    return ImpossibleError(
        f"impossible in {gate_set.name} with {held}. {need.because} The smallest budget that works is {need.flags()}"
    )


def require_conservative(function: Function, what: str) -> None:
    if (found := weight_change(step_of(function))) is not None:
        names = [wire.name for wire in function.wires]
        before, after = found
        raise ImpossibleError(
            f"impossible with {what}: SWAP gates keep the number of ones. Input {describe(names, before)} has "
            f"{before.bit_count()}, but its image {describe(names, after)} has {after.bit_count()}. "
            "No budget helps; use --gates nct and --route auto"
        )


def weight_change(step: Step) -> tuple[int, int] | None:
    """A state and its image of another weight. Beyond a table's width only samples are tried."""
    states = all_inputs(step.width) if step.width <= facts.SMALL else samples(step, min(1024, (1 << 24) // step.width))
    if isinstance(step, GivenCircuit):
        states = with_constants(step.lines, states)
    images = step.run(states)
    changed = np.flatnonzero((images != FREE).all(axis=0) & (images.sum(axis=0) != states.sum(axis=0)))
    return (
        (int(from_bits(states[:, changed[:1]])[0]), int(from_bits(images[:, changed[:1]])[0])) if len(changed) else None
    )


def _is_identity(step: Step) -> bool:
    table = as_table(step)
    moves = facts.moves_of(table.images) if isinstance(table, Table) else complete(table)
    return all(x == y for x, y in moves.items())


def _fredkin_need(step: Step) -> Need | None:
    """Xu's thesis, §4.3. As polynomials in z, borrowed wires multiply every parity vector by the same (1+z)^b."""
    width = step.width
    if not isinstance(step, SparsePermutation) and width <= facts.SMALL:
        step = as_table(step)
    if width <= 3 or isinstance(step, Partial) or not isinstance(step, Table | SparsePermutation):
        return None
    layers = facts.odd_layers(step.moves if isinstance(step, SparsePermutation) else facts.moves_of(step.images))
    return None if layers in _fredkin_layers(width) else swap_need()


def _fredkin_layers(width: int) -> set[int]:
    binomials = sum(1 << i for i in range(width - 2) if i & width - 3 == i)
    fredkin, swap = binomials << 2, (binomials ^ binomials << 1) << 1
    return {0, fredkin, swap, fredkin ^ swap}


def swap_need() -> Need:
    return Need(
        Budget(clean=1),
        "The function permutes the states of each Hamming weight evenly or oddly, in a pattern that is no sum of the "
        "patterns of SWAP and Fredkin gates. Borrowed wires do not change that.",
    )
