"""Proves a derivation: each leaf's gates against its step, and each node's calls against its step.

A node is tried in three ways. Its calls may be just the step's own statements, on wires that have been renamed. They
may be sums that add up to the step's value. Failing those, both sides become logic.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.function.expression import After, Const, op, renumber, walk
from revcomp.function.modular import ModScale
from revcomp.function.steps import Add, Load, Part, Sign, Step, Update, When, Xor
from revcomp.support.fingerprint import fingerprint
from revcomp.support.progress import report
from revcomp.support.wires import Wire
from revcomp.verify import deciding, sums
from revcomp.verify.claims import Claim, try_all
from revcomp.verify.derivation import Derivation, nodes
from revcomp.verify.graph import FALSE, Graph, Unsupported
from revcomp.verify.meaning import Meaning
from revcomp.verify.miters import MOST_NODES, prove

_FEW_STATES = 1 << 12
_MOST_GATES = 1 << 19
"""In all the leaves together."""


def derived(root: Derivation, effort: int) -> bool:
    """Whether every node is proved. Raises VerificationError if a leaf is wrong."""
    listed, proved = list(nodes(root)), set[bytes]()
    if sum(node.size for node in listed if node.gates is not None) > _MOST_GATES * effort:
        return False
    for done, node in enumerate(listed):
        report("proving", done, len(listed))
        if node.gates is None:
            if not (_well_formed(node) and _calls_hold(node, effort)):
                return False
        elif (key := fingerprint(claim := _claim(node))) not in proved:
            if not _leaf_holds(claim, effort):
                return False
            proved.add(key)
    return True


def _claim(leaf: Derivation) -> Claim:
    assert leaf.gates is not None
    width = leaf.step.width
    ancillas = leaf.touched[leaf.touched >= width]
    order = np.arange(width + leaf.clean + leaf.dirty)
    order[ancillas] = width + np.arange(len(ancillas))
    wires = [Wire(f"x[{i}]") for i in range(width)]
    wires += [
        Wire(f"anc[{i}]", "zero" if w < width + leaf.clean else "any", "restored") for i, w in enumerate(ancillas)
    ]
    return Claim(leaf.gates.placed(order), leaf.step, tuple(wires), leaf.backward, by_way_of=leaf.by_way_of)


def _leaf_holds(claim: Claim, effort: int) -> bool:
    states = 1 << len(claim.varying)
    can_run = not claim.gates.measures and states <= claim.affordable * effort
    if not (can_run and states <= _FEW_STATES) and prove(claim, effort):
        return True
    if can_run:
        try_all(claim, claim.varying)
    return can_run


def _well_formed(node: Derivation) -> bool:
    """Each call has its callee's step, on distinct wires."""
    for call in node.calls:
        width, own = call.part.step.width, call.callee.touched
        used = [*call.layout[:width].tolist(), *call.layout[own[own >= width]].tolist()]
        if call.callee.step != call.part.step or tuple(used[:width]) != call.part.wires or len({*used}) < len(used):
            return False
    return True


def _calls_hold(node: Derivation, effort: int) -> bool:
    node = replace(node, step=_plainer(node.step))
    if [call.part for call in node.calls] == [Part(node.step, tuple(range(node.step.width)))]:
        return True
    if _has_statements(node.step):
        with contextlib.suppress(Unsupported):
            if _agree(node, _Opaque(Graph(MOST_NODES * 4), node.step), 0):
                return True
    with contextlib.suppress(Unsupported):
        if sums.add_up(node, Graph(MOST_NODES * 4), effort):
            return True
    steps = [call.part.step for call in node.calls]
    hidden = {(step.factor, step.modulus) for step in steps if isinstance(step, ModScale)}
    with contextlib.suppress(Unsupported):
        return _agree(node, Meaning(Graph(MOST_NODES * min(effort, 4)), hidden), effort)
    return False


def _agree(node: Derivation, meaning: Meaning, effort: int) -> bool:
    """With no effort, only signals that are the same literal count as equal."""
    graph, step = meaning.graph, node.step
    zeros = {wire for promise in step.promises if promise.limit == 1 for wire in promise.wires}
    zeros.update(range(step.width, step.width + node.clean))
    wires = [FALSE if wire in zeros else graph.input() for wire in range(step.width + node.clean + node.dirty)]
    wanted = meaning.run(step, wires[: step.width]) + wires[step.width :]
    given, meaning.needs, goals = meaning.needs, [], []
    for call in node.calls:
        goals += [wires[wire] for wire in node.clean_wires_of(call)]
        after = meaning.run(call.part.step, [wires[wire] for wire in call.part.wires], call.part.inverse)
        for wire, literal in zip(call.part.wires, after, strict=True):
            wires[wire] = literal
    goals += [graph.xor(*pair) for pair in zip(wires, wanted, strict=True)]
    goals += [meaning.sign, *meaning.faults, *(need ^ 1 for need in sorted({*meaning.needs} - {*given}))]
    if not effort or not any(goals):
        return not any(goals)
    return deciding.satisfy(graph, goals, graph.every([*given, *meaning.facts]), effort) is None


class _Opaque(Meaning):
    """Takes each of the step's statements as an unknown function of its wires.

    The steps that only the calls have, such as those that compute a flag, keep their meaning.
    """

    def __init__(self, graph: Graph, root: Step) -> None:
        super().__init__(graph)
        self.root, self.statements, self.in_root = root, set[Step](), False

    def run(self, step: Step, bits: Sequence[int], backward: bool = False) -> list[int]:
        outer, self.in_root = self.in_root, self.in_root or step is self.root
        after = super().run(step, bits, backward)
        self.in_root = outer
        return after

    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        if self.in_root and step is not self.root:
            self.statements.add(step)
        if step not in self.statements:
            return super().act(step, bits, backward)
        writes, after = step.writes, list(bits)
        *results, promised = self.unknown((step, backward, *bits), len(writes) + 1)
        self.needs += [promised] * bool(step.promises)
        for wire, literal in zip(writes, results, strict=True):
            after[wire] = literal
        return after


def _has_statements(step: Step) -> bool:
    value = step.oracle.value if isinstance(step, Sign) else step.value if isinstance(step, Update) else None
    return value is None or any(isinstance(part, After) for part in walk(value))


def _plainer(step: Step) -> Step:
    """The step with no free bits, and with the condition of an update inside its value."""
    if isinstance(step, Xor) and step.free:
        return replace(step, free=None)
    if isinstance(step, When) and isinstance(body := step.body, Xor | Add) and not isinstance(body, Load):
        value = op("if", step.condition, renumber(body.value, range(step.inputs, step.width)), Const(0))
        return type(body)(step.inputs + body.inputs, body.outputs, value)
    return step
