"""The passes that take T gates out of a finished Clifford+T circuit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revcomp.circuit.cost import measure, rank
from revcomp.circuit.gates import Gates
from revcomp.optimize.cancel import cancel
from revcomp.optimize.commuting_layers import shorten_layers
from revcomp.optimize.rotation_merging import merge_rotations
from revcomp.planner.options import Options

_MOST_GATES = {"fast": 2000, "normal": 8000, "high": 50_000}
_SEARCH = {"normal": (2, 1), "high": (6, 12)}
"""How many moves each step of TODD compares, and how often it starts again."""
_MOST_ROUNDS = 3


def applies(gates: Gates, options: Options) -> bool:
    goal = options.goal
    wanted = goal.gate_set.name == "clifford+t" and goal.metric == "t" and goal.method == "auto"
    return wanted and not gates.measures and 1 < len(gates) <= _MOST_GATES[options.effort]


def fewer_t(circuits: Sequence[Gates], options: Options) -> list[Gates]:
    """The best of the circuits once its rotations are merged, and then once its layers are rebuilt too."""
    unitary = [each for each in circuits if not each.measures]
    merges = [replace(cancel(merge_rotations(each), merge=False), unfolded=each.unfolded or each) for each in unitary]
    best = merged = min(merges, key=lambda gates: rank(gates, "t"))
    for _ in range(_MOST_ROUNDS if options.effort in _SEARCH else 0):
        before, search = best, (*_SEARCH[options.effort], options.seed)
        best = shorten_layers(shorten_layers(best, *search).inverse(), *search).inverse()
        best = cancel(merge_rotations(best), merge=False)
        if measure(best, "t") >= measure(before, "t"):
            best = before
            break
    return [merged] if best is merged else [merged, best]
