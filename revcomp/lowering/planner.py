"""Picks, for each wide gate, the cheapest construction that the ancillas and idle wires allow."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from revcomp.circuit.cost import rank
from revcomp.circuit.gate import COMPUTE, FRAME, UNCOMPUTE, Gate, X, around, flip, with_role
from revcomp.circuit.gates import Gates
from revcomp.circuit.unread import drop_unread
from revcomp.lowering.gadgets import loose_and
from revcomp.lowering.registry import LOWERINGS
from revcomp.lowering.sharing import common_controls_first
from revcomp.lowering.substitute import KEEP, Template, substitute
from revcomp.lowering.task import Goal, Task, Workspace
from revcomp.support.choices import resolve
from revcomp.support.errors import ImpossibleError, plural

_WIDEST_LOOSE_GADGET = 5


def keep_wide(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    """The gate set takes any number of controls, so there is nothing to lower."""
    return gates


def narrow(gates: Gates, space: Workspace, goal: Goal) -> Gates:
    """Replaces every NOT with three controls or more. Toffolis keep their polarities and roles."""
    wide = np.flatnonzero(gates.control_counts > 2)
    if not len(wide):
        return gates
    if len(wide) > 1:
        gates = common_controls_first(gates, space.width)
    if space.expendable and gates.roles[last := int(wide[-1])] < COMPUTE:
        after = gates.slice(last + 1, len(gates))
        space = replace(space, expendable=sorted({*space.expendable} - {*after.wires.tolist()}))
        (gate,) = gates.slice(last, last + 1)
        before = narrow(gates.slice(0, last), replace(space, expendable=()), goal)
        return replace(Gates.join([before, _burning(gate, space, goal), after]), phase=gates.phase)
    # Every second exact gate runs backwards. A dirty ladder's two ends differ, and equal ends cancel.
    roles = np.where(gates.roles[wide] >= COMPUTE, gates.roles[wide], np.arange(len(wide)) % 2)
    shapes, chosen = np.unique(gates.control_counts[wide] * 4 + roles, return_inverse=True)
    templates = []
    for k, role in (divmod(shape, 4) for shape in shapes.tolist()):
        clean = min(len(space.clean), k)
        made = template(k, clean, min(space.width - k - 1 - clean, k), goal, role >= COMPUTE)
        templates.append(replace(made, gates=made.gates.inverse()) if role in (FRAME, UNCOMPUTE) else made)
    choice = np.full(len(gates), KEEP)
    choice[wide] = chosen
    return substitute(gates, choice, templates, space, spread=goal.for_depth)


@functools.lru_cache(maxsize=256)
def template(k: int, clean: int, dirty: int, goal: Goal, loose: bool = False) -> Template:
    """The cheapest NOT with k ≥ 3 controls. If `loose`, it may have phases that depend on its own wires."""
    spare = tuple(range(k + 1, k + 1 + clean + dirty))
    task = Task(tuple(range(k)), k, spare[:clean], spare[clean:], goal)
    circuits = _circuits(task)
    if loose and not task.chosen:
        # Phases must not depend on a borrowed wire, which may change before the mirror image comes.
        zeroed = [c for c in circuits if clean > 1 or (clean and not task.for_depth)]
        circuits += [with_role(COMPUTE, c) for c in zeroed if all(gate.op == X for gate in c)]
        if k <= _WIDEST_LOOSE_GADGET:
            circuits.append(loose_and(task.controls, k))
    gates = _cheapest(circuits, task, k + 1 + len(spare))
    used = max(int(gates.wires.max()) - k, 0)
    return Template(gates, min(used, clean), max(used - clean, 0))


def lowered_alone(gates: Gates, width: int, goal: Goal) -> Gates:
    """Runs the gate set's stages after the first, to see what Toffoli-level gates will cost."""
    for stage in goal.gate_set.stages[1:]:
        gates = resolve("lowering", stage)(gates, Workspace(width), goal)
    return gates


def _circuits(task: Task) -> list[list[Gate]]:
    rows = [LOWERINGS[task.goal.method]] if task.chosen else [row for row in LOWERINGS.values() if row.automatic]
    return [circuit for row in rows for name in row.build for circuit in resolve("lowering", name)(task)]


def _cheapest(circuits: list[list[Gate]], task: Task, width: int) -> Gates:
    if not circuits:
        raise ImpossibleError(
            f"--lowering {task.goal.method} has no construction in {task.goal.gate_set.name} for a NOT with "
            f"{len(task.controls)} controls, {plural(len(task.clean), 'clean wire')} and {len(task.dirty)} to borrow; "
            + ("use --lowering auto, or grant more ancillas" if task.chosen else "grant one with --dirty 1")
        )
    options = [Gates.of(circuit) for circuit in circuits]
    if len(options) == 1:
        return options[0]
    return min(options, key=lambda gates: rank(lowered_alone(gates, width, task.goal), task.goal.metric))


def _burning(gate: Gate, space: Workspace, goal: Goal) -> Gates:
    """The last wide gate, which need not restore the expendable wires. Only this one, since each burns once."""
    expendable, k = frozenset(space.expendable), len(gate.controls)
    idle = sorted({*range(space.width)} - {*gate.wires, *space.clean}, key=lambda w: (w not in expendable, w))
    task = Task(gate.wires[:-1], gate.targets[0], tuple(space.clean[:k]), tuple(idle[:k]), goal, expendable)
    nots = [flip(~literal) for literal in gate.controls if literal < 0]
    circuits = [drop_unread(c, expendable) if all(g.op == X for g in c) else c for c in _circuits(task)]
    return _cheapest([around(nots, circuit) for circuit in circuits], task, space.width)
