"""Proves a derivation: each leaf's gates against its step, and each node's calls against its step.

A node is tried in three ways. Its calls may be just the step's own statements, on wires that have been renamed. They
may be sums that add up to the step's value. Failing those, both sides become logic.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.circuit.module import flatten
from revcomp.circuit.simulate_nested import run_nested
from revcomp.ir.expression import After, Computed, Tabulated, walk
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.blocks import on_all_wires
from revcomp.ir.steps.control import Computes, Repeat, Scoped
from revcomp.ir.steps.modular import Formula, ModAdd, ModPower, ModScale
from revcomp.ir.steps.promises import promises_of
from revcomp.ir.steps.updates import Add, Load, Sign, Update, Xor
from revcomp.support.arrays import Array, all_inputs
from revcomp.support.errors import VerificationError, show
from revcomp.support.fingerprint import fingerprint
from revcomp.support.progress import report
from revcomp.support.wires import Wire
from revcomp.verify import sums
from revcomp.verify.claims import Claim, try_all, try_states, try_suspect, with_ancilla_values
from revcomp.verify.derivation import Derivation, module_of, nodes
from revcomp.verify.integers.polynomials import ByPolynomials
from revcomp.verify.integers.twins import equal_by_twins
from revcomp.verify.loops import repeats_the_body
from revcomp.verify.meaning import Meaning
from revcomp.verify.miters import MOST_NODES, Miter, counterexample, prove
from revcomp.verify.obligations import clears_its_locals
from revcomp.verify.opaque import Commuting, Opaque
from revcomp.verify.preconditions import has_promises
from revcomp.verify.samples import samples
from revcomp.verify.solvers.graph import AND, FALSE, TRUE, Graph, Unsupported
from revcomp.verify.theorems import follows_a_theorem

_FEW_STATES, _SAMPLES = 1 << 12, 64
_NARROW, _WIDEST_LOOK_UP = 12, 22
_MOST_GATES = 1 << 22
"""In all the leaves together, apart from those that are simply tried on every state."""

_EFFORT_FOR_A_FORMULA = 4
"""A theorem's step is called hundreds of times, so it is worth more work."""

_MOST_UNPROVED = 3
"""One unproved node settles the verdict. The others are still searched for faults, until this many have resisted."""


def derived(root: Derivation, effort: int) -> bool:
    """Whether every node is proved. Raises VerificationError if one is found to be wrong."""
    listed, tried, unproved = list(nodes(root)), set[bytes](), 0
    for node in listed:
        _require_well_formed(node)
    if sum(node.size for node in listed if node.gates is not None and not _has_few_states(node)) > _MOST_GATES * effort:
        return False
    for done, node in enumerate(listed):
        report("proving", done, len(listed))
        if node.gates is None:
            can_simulate = _has_plain_contract(node.step) and node.size <= _MOST_GATES * effort
            holds = _calls_hold(node, effort) or (can_simulate and _simulated_whole(_claim(node), effort))
        elif _has_few_states(node):
            holds = _holds_on_every_state(node)
        else:
            key = fingerprint(claim := _claim(node))
            holds = key in tried or _leaf_holds(claim, effort)
            tried.add(key)
        unproved += not holds or (isinstance(node.step, Scoped) and not clears_its_locals(node.step, effort))
        if unproved == _MOST_UNPROVED:
            break
    return not unproved


def _has_few_states(node: Derivation) -> bool:
    """Whether it is a look-up: a load by NOTs and measurements, with few inputs and no borrowed wire."""
    step, gates = node.step, node.gates
    if not isinstance(step, Load) or step.free or gates is None:
        return False
    if step.inputs > (_WIDEST_LOOK_UP if any(isinstance(part, Tabulated) for part in walk(step.value)) else _NARROW):
        return False
    return gates.is_monomial and node.touched.max(initial=0) < step.width + node.clean


def _holds_on_every_state(node: Derivation) -> bool:
    """A nested circuit is simulated for all outcomes at once."""
    step = node.step
    assert isinstance(step, Load) and node.gates is not None
    start = np.zeros((max(step.width, node.touched.max(initial=0) + 1), 1 << step.inputs), np.uint8)
    start[: step.inputs] = all_inputs(step.inputs)
    end = np.vstack([step.run(start[: step.width]), start[step.width :]])
    reached, differs = run_nested(node.gates, end if node.backward else start)
    if differs.any() or not np.array_equal(reached, start if node.backward else end):
        raise VerificationError("a building block does not load its value, or leaves a sign or an ancilla behind")
    return True


def _has_plain_contract(step: Step) -> bool:
    """Whether the step's own promises say all that it takes for granted, so that states can be picked to try it on."""
    return bool(promises_of(step)) or not has_promises(step)


def _ancillas(node: Derivation) -> Array:
    return node.touched[node.touched >= node.step.width]


def lies_on(root: Derivation, wires: Sequence[Wire]) -> bool:
    """Whether the wires after the step's own are the ancillas that the gates use, and zero where they must be."""
    width, used = root.step.width, _ancillas(root).tolist()
    if len(wires) != width + len(used):
        return False
    return all(wire.start == "zero" for wire, at in zip(wires[width:], used, strict=True) if at < width + root.clean)


def _claim(node: Derivation) -> Claim:
    """The claim for the node's gates, on its step's wires and the ancillas that it uses."""
    width, ancillas = node.step.width, _ancillas(node)
    order = np.arange(width + node.clean + node.dirty)
    order[ancillas] = width + np.arange(len(ancillas))
    wires = [Wire(f"x[{i}]") for i in range(width)]
    wires += [
        Wire(f"anc[{i}]", "zero" if w < width + node.clean else "any", "restored") for i, w in enumerate(ancillas)
    ]
    if not wires:  # A constant sign acts on no wire, but a simulation needs one.
        wires.append(Wire("anc[0]", "any", "restored"))
    gates = flatten(module_of(node)) if node.gates is None else node.gates
    return Claim(gates.placed(order), node.step, tuple(wires), node.backward, by_way_of=node.by_way_of)


def _leaf_holds(claim: Claim, effort: int) -> bool:
    quick = not claim.gates.measures and 1 << len(claim.varying) <= min(_FEW_STATES, claim.affordable * effort)
    return (not quick and prove(claim, effort)) or _simulated_whole(claim, effort)


def _simulated_whole(claim: Claim, effort: int) -> bool:
    """Tries every state if it can, and otherwise the corner cases of this very step."""
    if not claim.gates.measures and 1 << len(claim.varying) <= claim.affordable * effort:
        try_all(claim, claim.varying)
        return True
    try_states(claim, with_ancilla_values(claim, samples(claim.step, _SAMPLES, claim.promises)))
    return False


def _require_well_formed(node: Derivation) -> None:
    """Each call has its callee's step, on distinct wires of the caller."""
    for call in node.calls:
        wires = call.layout[: call.part.step.width].tolist()
        used = wires + call.layout[_ancillas(call.callee)].tolist()
        inside = min(used, default=0) >= 0 and max(used, default=0) < node.step.width + node.clean + node.dirty
        if (
            call.callee.step != call.part.step
            or tuple(wires) != call.part.wires
            or len({*used}) < len(used)
            or not inside
        ):
            raise VerificationError("a building block does not lie on the wires that its caller has for it")


def _calls_hold(node: Derivation, effort: int) -> bool:
    plain = replace(node, step=sums.plainer(node.step))
    if isinstance(plain.step, Repeat) or any(call.times != 1 for call in node.calls):
        return repeats_the_body(plain)
    if _only_hands_on(plain, effort) or follows_a_theorem(plain):
        return True
    for kind in (Opaque, Commuting) if _has_statements(plain) else ():
        with contextlib.suppress(Unsupported):
            if not any(_miter(plain, kind(Graph(MOST_NODES * 4), plain.step)).goals):
                return True
    with contextlib.suppress(Unsupported):
        if sums.add_up_for_any_table(plain, effort) or sums.add_up(plain, Graph(MOST_NODES * 4), effort):
            return True
    steps = [call.part.step for call in node.calls]
    if isinstance(plain.step, Load) and all(isinstance(step, ModAdd) for step in steps):
        meaning = ByPolynomials(Graph(MOST_NODES * 4), frozenset())
        meaning.taking_for_granted = False
        with contextlib.suppress(Unsupported):
            if not _miter(plain, meaning).goals:
                return True
    hidden = {(step.factor, step.modulus) for step in steps if isinstance(step, ModScale)}
    if isinstance(plain.step, Formula):
        effort = max(effort, _EFFORT_FOR_A_FORMULA)
    try:
        state = counterexample(_miter(plain, Meaning(Graph(MOST_NODES * min(effort, 4)), hidden)), effort)
    except Unsupported:
        return False
    if state is not None:
        try_suspect(_claim(node), state[np.union1d(np.arange(node.step.width), node.touched)])
        _require_promises_kept(node, state)
    return state is None


def _only_hands_on(node: Derivation, effort: int) -> bool:
    """Whether its one call is its own step, perhaps respelt, with clean wires where the callee needs them."""
    clean = range(node.step.width, node.step.width + node.clean)
    if len(node.calls) != 1 or not all(wire in clean for wire in node.clean_wires_of(node.calls[0])):
        return False
    step, part = node.step, node.calls[0].part
    if isinstance(step, Add | Xor) and isinstance(called := part.step, Add | Xor) and step.value != called.value:
        is_alike = part == on_all_wires(replace(step, value=called.value))
        return is_alike and equal_by_twins(step.value, called.value, effort)
    return part == on_all_wires(step)


def _require_promises_kept(node: Derivation, state: Array) -> None:
    """A block that is called outside its promises may be right on this state by luck, but has no proof of any."""
    for call in node.calls:
        step, rows = call.part.step, list(call.part.wires)
        after = step.run(state[rows], call.part.inverse)
        promised = after if isinstance(step, Load) and call.part.inverse else state[rows]
        if (state == FREE).any() or (promised == FREE).any():
            return
        if state[node.clean_wires_of(call)].any():
            raise VerificationError("a building block is given an ancilla that is not zero, but needs a clean one")
        for promise in promises_of(step):
            if not promise.kept(promised).all():
                raise VerificationError(f"a building block needs a value below {show(promise.limit)}, and gets another")
        state[rows] = after


def _miter(node: Derivation, meaning: Meaning) -> Miter:
    """What the node's step takes for granted is assumed, since its own callers must show it."""
    graph, step = meaning.graph, node.step
    zeros = {wire for promise in promises_of(step) if promise.limit == 1 for wire in promise.wires}
    zeros.update(range(step.width, step.width + node.clean))
    start = [FALSE if wire in zeros else graph.input() for wire in range(step.width + node.clean + node.dirty)]
    wanted = meaning.run(step, start[: step.width]) + start[step.width :]
    given, meaning.needs, goals, wires = meaning.needs, [], [], list(start)
    for call in node.calls:
        goals += [wires[wire] for wire in node.clean_wires_of(call)]
        after = meaning.run(call.part.step, [wires[wire] for wire in call.part.wires], call.part.inverse)
        for wire, literal in zip(call.part.wires, after, strict=True):
            wires[wire] = literal
    goals += [graph.xor(*pair) for pair in zip(wires, wanted, strict=True)]
    goals += [meaning.sign, *meaning.faults, *(need ^ 1 for need in sorted({*meaning.needs} - {*given}))]
    known = {*given, *meaning.facts}
    goals = [goal for goal in goals if goal and not _follows(graph, goal ^ 1, known)]
    return Miter(graph, start, goals, graph.every([*given, *meaning.facts]) if goals else TRUE)


def _follows(graph: Graph, literal: int, known: set[int]) -> bool:
    """Whether the literal is one of the known ones, or an AND of them."""
    stack = [literal]
    while stack:
        if (top := stack.pop()) not in known:
            if top & 1 or graph.kinds[top >> 1] != AND:
                return False
            stack += (graph.lefts[top >> 1], graph.rights[top >> 1])
    return True


def _has_statements(node: Derivation) -> bool:
    if isinstance(step := node.step, ModPower):
        return all(isinstance(call.part.step, ModPower | ModScale) for call in node.calls)
    update = step.oracle if isinstance(step, Sign) else step
    if isinstance(update, Update):
        return any(type(part) in (After, Computed) for part in walk(update.value))
    return not isinstance(step, Formula | Computes)
