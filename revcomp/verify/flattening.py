"""Checks that a circuit's gates are its derivation's, call by call.

The derivation is what is proved, and the gates are what is written. So the calls are opened a second time here, with
none of the code that placed and joined them.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import Angles, P, U
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.circuit.module import Module
from revcomp.support.arrays import Array
from revcomp.verify.derivation import Derivation, nodes


class _Listing(NamedTuple):
    """A row of `gates` holds an operation, its number of operands, and its classical bit or its angles' number."""

    gates: Array
    operands: Array
    phase: Fraction


def is_flattening(gates: Gates, root: Derivation) -> bool:
    """The gates' ancillas are those that the derivation uses, in their order, with the unused ones left out."""
    numbers: dict[Angles, int] = {}
    done: dict[tuple[Derivation, bool], _Listing] = {}

    def opened(node: Derivation, backward: bool) -> _Listing:
        if (node, backward) not in done:
            if node.gates is not None:
                done[node, backward] = _listed(
                    node.gates if backward == node.backward else node.gates.inverse(), numbers
                )
            else:
                calls = node.calls[::-1] if backward else node.calls
                inner = [_moved(opened(call.callee, backward != call.part.inverse), call.layout) for call in calls]
                done[node, backward] = _joined([*map(_repeated, inner, (call.times for call in calls))])
        return done[node, backward]

    kept = np.union1d(np.arange(root.step.width), root.touched)
    wanted, written = opened(root, False), _listed(gates, numbers)
    if gates.wires.max(initial=0) >= len(kept):
        return False
    return _equal(_moved(written, kept), wanted)


def is_nesting(circuit: Module, root: Derivation) -> bool:
    """The same check for a circuit that stays nested: each definition must be its node's, call by call."""

    @cache
    def is_definition(module: Module, node: Derivation, backward: bool) -> bool:
        return has_body(module, node, backward, node.touched)

    def has_body(module: Module, node: Derivation, backward: bool, wire: Array) -> bool:
        if node.gates is not None:
            numbers: dict[Angles, int] = {}
            own, wanted = module.body[0], node.gates if backward == node.backward else node.gates.inverse()
            if not isinstance(own, Gates) or len(module.body) > 1:
                return False
            return _equal(_moved(_listed(own, numbers), wire), _listed(wanted, numbers))
        calls = [call for call in node.calls if call.callee.size]
        if backward:
            calls.reverse()
        written = [call for call in module.calls if call.size]
        return (
            len(module.calls) == len(module.body)
            and len(written) == len(calls)
            and all(
                item.times == call.times
                and np.array_equal(wire[item.wires], call.layout[call.callee.touched])
                and is_definition(item.module, call.callee, backward ^ call.part.inverse ^ item.inverse)
                for call, item in zip(calls, written, strict=True)
            )
        )

    kept = np.union1d(np.arange(root.step.width), root.touched)
    if circuit.wires.max(initial=0) >= len(kept) or (circuit.phase - _phase(root)) % 2:
        return False
    return has_body(circuit, root, False, kept)


def _phase(root: Derivation) -> Fraction:
    """Each node's is for its step run forwards."""
    phases: dict[Derivation, Fraction] = {}
    for node in nodes(root):
        own = Fraction(0) if node.gates is None else node.gates.phase
        called = (
            phases[call.callee] * (-call.times if call.part.inverse else call.times)
            for call in node.calls
            if phases[call.callee]
        )
        phases[node] = sum(called, -own if node.backward else own)
    return phases[root]


def _equal(a: _Listing, b: _Listing) -> bool:
    return np.array_equal(a.gates, b.gates) and np.array_equal(a.operands, b.operands) and not (a.phase - b.phase) % 2


def _repeated(listing: _Listing, times: int) -> _Listing:
    if times == 1:
        return listing
    return _Listing(np.tile(listing.gates, (times, 1)), np.tile(listing.operands, times), listing.phase * times)


def _listed(gates: Gates, numbers: dict[Angles, int]) -> _Listing:
    details, turning = gates.kinds >> ANGLE_SHIFT, (gates.ops == U) | (gates.ops == P)
    if turning.any():
        details[turning] = np.array([numbers.setdefault(each, len(numbers)) for each in gates.angles])[details[turning]]
    return _Listing(np.stack([gates.ops, gates.sizes, details], 1).astype(np.int32), gates.operands, gates.phase)


def _moved(listing: _Listing, wire: Array) -> _Listing:
    """A negative operand is the complement of a wire's number, and counts from the end of this table."""
    return listing._replace(operands=np.concatenate([wire, ~wire[::-1]]).astype(np.int32)[listing.operands])


def _joined(listings: list[_Listing]) -> _Listing:
    gates, operands, phases = zip(*listings, strict=True)
    return _Listing(np.concatenate(gates), np.concatenate(operands), sum(filter(None, phases), Fraction(0)))
