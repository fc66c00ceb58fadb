"""Takes a candidate to the gate set: lowering stages with optimisation between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.circuit.unread import drop_unread
from revcomp.lowering import toffoli
from revcomp.lowering.measuring import measure_ands
from revcomp.lowering.task import Goal, Workspace
from revcomp.optimize.cancel import cancel
from revcomp.optimize.cnot_runs import shorten_cnot_runs
from revcomp.optimize.known_zeros import drop_unfired
from revcomp.optimize.phase_folding import fold_phases
from revcomp.optimize.polarities import absorb_nots
from revcomp.optimize.windows import resynthesize_windows
from revcomp.support.choices import resolve
from revcomp.support.progress import report
from revcomp.synthesis.candidates import clean_wires_used
from revcomp.synthesis.permutations.exact import improve
from revcomp.synthesis.permutations.parity import pair_full_gates

LIGHT, USUAL, THOROUGH = range(3)
"""How much to optimise. LIGHT only cancels, which keeps a construction's depth."""

_MOST_FOR_WINDOWS, _MOST_TO_KEEP_UNFOLDED = 6000, 1 << 19


class Zeros(NamedTuple):
    """The data wires that are known to start at zero, and those known to end so."""

    first: Sequence[int] = ()
    last: Sequence[int] = ()


def finish(
    parts: Sequence[Gates],
    width: int,
    budget: Budget,
    goal: Goal,
    level: int,
    burn: bool = False,
    zeros: Zeros | None = None,
) -> Gates:
    """The parts in the goal's gate set, on `width` data wires and the budget's ancillas.

    Given `zeros`, ancillas are cleared by measurement where they can be.
    """
    gate_set, total = goal.gate_set, width + budget.total
    first, *later = (resolve("lowering", stage) for stage in gate_set.stages)
    if not gate_set.conservative:
        parts = [part.as_nots() for part in parts]
    clean = range(width, width + budget.zeroed)
    if level != LIGHT:
        parts = [drop_unfired(part, clean[: clean_wires_used(part, clean)]) for part in parts]
    groups = [(held, Gates.join(list(group))) for held, group in groupby(parts, partial(clean_wires_used, clean=clean))]
    lowered, narrowing = [], goal
    # Cancelling can leave a reused wire without a moment at zero, and so a layer of Toffolis unmeasured.
    measures_first = zeros is not None and level == LIGHT and goal.for_depth
    if zeros is not None:  # Only Toffolis can be measured away, so wide gates must become those.
        narrowing = replace(goal, gate_set=GATE_SETS["nct"], metric="depth" if "depth" in goal.metric else "toffoli")
    for index, (held, gates) in enumerate(groups):
        _report(gates, "optimising")
        gates = gates if gate_set.quantum else gates.plain()
        gates = gates if measures_first else _simplify(gates, goal, level, wide=True)
        _report(gates, "lowering")
        if not gate_set.wide and not gate_set.conservative and gates.is_classical:
            gates = pair_full_gates(gates, total)
        expendable = budget.expendable(width) if burn and index == len(groups) - 1 else []
        lowered.append(first(gates, Workspace(total, clean[held:], expendable), narrowing))
    gates = Gates.join(lowered)
    gates = gates if gate_set.quantum else gates.plain()
    if (later or len(groups) > 1) and not measures_first:
        gates = _simplify(gates, goal, level, wide=False)
    if burn and gates.is_classical:
        gates = Gates.of(drop_unread(list(gates), budget.expendable(width)))
    if zeros is not None:
        reach = min(total, max(width, int(gates.wires.max(initial=0)) + 1) + 1)  # One idle wire is all that it uses.
        near = range(width, min(clean.stop, reach))
        gates = measure_ands(gates, reach, [*near, *zeros.first], [*near, *zeros.last], goal)
        gates = cancel(gates, merge=False) if measures_first else gates
    for stage in later:
        _report(gates, "lowering")
        gates = stage(gates, Workspace(total), goal)
        if stage is toffoli.expand:
            gates = _tidy(gates, goal)
    return gates


def _report(gates: Gates, stage: str) -> None:
    if len(gates) > _MOST_FOR_WINDOWS:
        report(f"{stage} {len(gates):,} gates")


def _simplify(gates: Gates, goal: Goal, level: int, wide: bool) -> Gates:
    """Optimises gates that may still have negative controls."""
    if level == LIGHT or goal.gate_set.conservative:
        return cancel(gates, merge=False)
    gates = cancel(absorb_nots(gates), merge=True)
    if wide and np.count_nonzero(gates.sizes == 2) > 2:
        gates = shorten_cnot_runs(gates, 8 if level == THOROUGH else 1)
    if level == THOROUGH and len(gates) <= _MOST_FOR_WINDOWS:
        aim = {"toffoli": "toffoli", "t": "toffoli", "cx": "cx", "quantum-cost": "cx"}.get(
            goal.metric.removesuffix("-depth"), "gates"
        )
        aim = "cx" if aim == "gates" and goal.gate_set.quantum else aim
        for size in (3,) if aim == "gates" else (4, 3):
            gates = resynthesize_windows(gates, size, partial(improve, aim))
        gates = cancel(absorb_nots(gates), merge=True)
    return gates


def _tidy(gates: Gates, goal: Goal) -> Gates:
    """Optimises Clifford+T gates."""
    shorter = cancel(gates, merge=False)
    best = min((shorter, cancel(fold_phases(shorter), merge=False)), key=lambda option: rank(option, goal.metric))
    return replace(best, unfolded=gates if len(gates) <= _MOST_TO_KEEP_UNFOLDED else None)
