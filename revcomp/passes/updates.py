"""Finds the updates in place that an assignment comes to, under its condition and with its registers' types."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from revcomp.ir import tables
from revcomp.ir.definedness import can_fail, total_form
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Bits, Const, Expr, joined, provided, reads_of, renumber, rewritten
from revcomp.ir.statements import Assign, Assignment, Operator, Oracle, TypedWires
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, block_on, gathered, touched_by, updating, written_by
from revcomp.ir.steps.permutations import Partial
from revcomp.ir.steps.promises import ALWAYS, Promise
from revcomp.ir.steps.updates import Add, Xor
from revcomp.passes.assignment import assignment, describer
from revcomp.passes.cases import ways_to_split
from revcomp.passes.conditioning import conditioned
from revcomp.passes.linear_maps import one_at_a_time
from revcomp.passes.quotients import as_division
from revcomp.passes.residues import as_modular
from revcomp.passes.simplifying import simplified
from revcomp.support import limits
from revcomp.support.arrays import all_inputs, from_bits, mask_of, to_bits
from revcomp.support.errors import InputError, Place
from revcomp.support.numbering import Numbering, moved


def assigning(written: Assignment, names: Sequence[str], place: Place | None) -> PlacedStep:
    """The statement, on the wires that it touches. Raises InputError unless it is defined and reversible.

    `names` holds every wire's name, for the inputs that an error shows.
    """
    try:
        parts = _updates(written, names, place)
    except InputError:
        if (found := _updates_in_another_form(written, names)) is None:
            raise
        parts = found
    index = Numbering(mask_of(written.changed) | reads_of(written.condition, *written.values) | touched_by(parts))
    local = Assignment(
        tuple(placed(target, index) for target in written.targets),
        written.operator,
        tuple(renumber(value, index) for value in written.values),
        renumber(written.condition, index),
        bounded_within(written.bounded, index),
    )
    return PlacedStep(Assign(local, block_on(index, parts)), index.wires)


def oracle(inputs: int, outputs: int, value: Expr, bounded: tuple[TypedWires, ...]) -> Oracle:
    written = Assignment((TypedWires(tuple(range(inputs, inputs + outputs))),), Operator.XOR, (value,), ALWAYS, bounded)
    whole = PlacedStep(Xor(inputs, outputs, total_form(value, bounded)), tuple(range(inputs + outputs)))
    return Oracle(written, Block(inputs + outputs, (whole,)))


def placed(register: TypedWires, index: Mapping[int, int]) -> TypedWires:
    return register._replace(wires=moved(register.wires, index))


def bounded_within(bounded: Sequence[TypedWires], index: Numbering) -> tuple[TypedWires, ...]:
    return tuple(placed(each, index) for each in bounded if not mask_of(each.wires) & ~index.mask)


def update_as_written(step: Step) -> Block | None:
    return step.updates if isinstance(step, Assign) else None


def simplify_then_update(step: Step) -> Block | None:
    if isinstance(step, Oracle):
        (target,), (value,), bounded = step.written.targets, step.written.values, step.written.bounded
        return oracle(target.wires[0], len(target.wires), simplified(value, target.limit, bounded), bounded).updates
    if isinstance(step, Assign):
        parts = _updates_if_simpler(step.written, [f"x[{wire}]" for wire in range(step.width)])
        fits = parts is not None and not written_by(parts) & ~mask_of(step.writes)
        return Block(step.width, tuple(parts)) if parts is not None and fits else step.updates
    return None


def _updates_if_simpler(written: Assignment, names: Sequence[str]) -> list[PlacedStep] | None:
    """The updates of the same assignment in a simpler spelling, if it has one and that has them."""
    pairs = zip(written.targets, written.values, strict=True)
    simpler = written._replace(
        values=tuple(simplified(value, target.limit, written.bounded) for target, value in pairs),
        condition=simplified(written.condition, 0, written.bounded),
    )
    if any(value.reads & mask_of(written.changed) for value in simpler.values):
        pairs = zip(written.targets, simpler.results, strict=True)
        results = tuple(simplified(result, target.limit, written.bounded) for target, result in pairs)
        if results != tuple(simpler.results):
            simpler = simpler._replace(operator=Operator.SET, values=results)
    if simpler.condition == Const(0):
        return []
    try:
        if len(written.targets) > 1 and (parts := _one_by_one(simpler, names)) is not None:
            return parts
        return None if simpler == written else _updates(simpler, names, None)
    except InputError:
        return None


def _updates_in_another_form(written: Assignment, names: Sequence[str]) -> list[PlacedStep] | None:
    """Another form may lose a part that fails, such as `0 * (a // b)`, so only a defined assignment gets one."""
    if not _is_defined(written):
        return None
    if (parts := _updates_if_simpler(written, names)) is not None:
        return parts
    for cases in ways_to_split(written):
        with contextlib.suppress(InputError):
            return [part for test, case in cases for part in _under(test, _updates(case, names, None))]
    return None


def _is_defined(written: Assignment) -> bool:
    """Whether that shows as it is written, or once the parts that cannot fail are simplified."""

    def simpler(node: Expr) -> Expr:
        return node if can_fail(node) else simplified(node, 0, written.bounded)

    for change in (lambda node: node, simpler):
        with contextlib.suppress(InputError):
            condition, *values = (rewritten(each, change) for each in (written.condition, *written.values))
            if condition != Const(0):
                _defined_everywhere(written._replace(condition=condition, values=tuple(values)))
            return True
    return False


def _updates(written: Assignment, names: Sequence[str], place: Place | None) -> list[PlacedStep]:
    if division := as_division(written, place):
        return division
    written, changed = _defined_everywhere(written), mask_of(written.changed)
    targets, operator, values, condition, _ = written
    alone = all(not value.reads & changed & ~target.value.reads for target, value in zip(targets, values, strict=True))
    if len(targets) > 1 and alone and not condition.reads & changed:
        each = (written._replace(targets=(t,), values=(v,)) for t, v in zip(targets, values, strict=True))
        return [part for one in each for part in _updates(one, names, place)]
    if any(target.modulus for target in targets):
        return _modular(written, names, place)
    plain = operator not in (Operator.SET, Operator.MULTIPLY) and len(targets) == 1
    if plain and not (values[0].reads | condition.reads) & changed:
        kind = Xor if operator is Operator.XOR else Add
        return _under(condition, [updating(kind, written.changed, values[0], operator is Operator.SUBTRACT)])
    value = written._replace(condition=ALWAYS).image
    if condition.reads & (value.reads | changed):
        return assignment(written.changed, written.image, names, place)
    return _under(condition, assignment(written.changed, value, names, place))


def _defined_everywhere(written: Assignment) -> Assignment:
    """Circuits and tables also meet the states that are out of range, so the values must not fail there."""
    condition, values = total_form(written.condition, written.bounded), []
    for value in written.values:
        guarded = provided(condition, value)
        total = total_form(guarded, written.bounded)
        values.append(value if total is guarded else total)
    return written._replace(values=tuple(values), condition=condition)


def _under(condition: Expr, parts: list[PlacedStep]) -> list[PlacedStep]:
    return parts if condition == ALWAYS or not parts else [conditioned(condition, gathered(parts))]


def _modular(written: Assignment, names: Sequence[str], place: Place | None) -> list[PlacedStep]:
    targets, results, condition = written.targets, written.results, written.condition
    if not condition.reads & mask_of(written.changed):
        if len(targets) == 1:
            reduced = [each.value for each in written.bounded if each.limit <= targets[0].limit]
            if (parts := as_modular(targets[0].value, results[0], targets[0].limit, place, reduced)) is not None:
                return _under(condition, parts)
        types = [(target.value, target.modulus) for target in targets]
        if all((result, target.modulus) in types for target, result in zip(targets, results, strict=True)):
            return _under(condition, _moved(targets, results, names, place))
    return [_tabulated(written, names, place)]


def _moved(
    targets: Sequence[TypedWires], sources: Sequence[Expr], names: Sequence[str], place: Place | None
) -> list[PlacedStep]:
    wires = [wire for target in targets for wire in target.wires]
    return assignment(wires, joined(sources, [len(target.wires) for target in targets]), names, place)


def _one_by_one(written: Assignment, names: Sequence[str]) -> list[PlacedStep] | None:
    targets = written.targets
    if written.condition.reads & mask_of(written.changed) or not (found := one_at_a_time(targets, written.results)):
        return None
    parts = []
    for register, value in found.updates:
        parts += _updates(written._replace(targets=(register,), operator=Operator.SET, values=(value,)), names, None)
    homes = [targets[home].value for home in found.homes]
    return parts + _under(total_form(written.condition, written.bounded), _moved(targets, homes, names, None))


def _tabulated(written: Assignment, names: Sequence[str], place: Place | None) -> PlacedStep:
    """The table of the states in which every `mod N` register is in range."""
    value, changed = written.image, Bits(written.changed)
    used = reads_of(value, changed)
    bounded = [each for each in written.bounded if each.value.reads & used]
    if reads_of(value, changed, *(each.value for each in bounded)).bit_count() > limits.TABLE_WIDTH.most:
        bounded = [each for each in bounded if not each.value.reads & ~used]  # Those that are read in part can go.
    index = Numbering(reads_of(value, changed, *(each.value for each in bounded)))
    wires = index.wires
    limits.TABLE_WIDTH.check(len(wires), "this is not of the form x = k * x + e, so it needs a table of", place)
    states = all_inputs(len(wires))
    states = states[:, np.all([evaluate(placed(each, index).value, states) < each.limit for each in bounded], axis=0)]
    images = states.copy()
    images[[index[wire] for wire in changed.wires]] = to_bits(
        evaluate(renumber(value, index), states), len(changed.wires)
    )
    whole = (1 << len(wires)) - 1
    rows = {x: (y, whole) for x, y in zip(from_bits(states).tolist(), from_bits(images).tolist(), strict=True)}
    table = tables.partial(len(wires), rows, describer(names, wires), place)
    if isinstance(table, Partial):
        table = replace(table, ranges=tuple(Promise(placed(each, index).wires, each.limit) for each in bounded))
    return PlacedStep(table, wires)
