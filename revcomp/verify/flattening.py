"""Checks that a circuit's gates are its derivation's, call by call.

The derivation is what is proved, and the gates are what is written. So the calls are opened a second time here, with
none of the code that placed and joined them.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from revcomp.circuit.gate import Angles, P, U
from revcomp.circuit.gates import ANGLE_SHIFT, Gates
from revcomp.support.arrays import Array
from revcomp.verify.derivation import Derivation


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
                done[node, backward] = _joined(
                    [_moved(opened(call.callee, backward != call.part.inverse), call.layout) for call in calls]
                )
        return done[node, backward]

    kept = np.union1d(np.arange(root.step.width), root.touched)
    wanted, written = opened(root, False), _listed(gates, numbers)
    if gates.wires.max(initial=0) >= len(kept):
        return False
    written = _moved(written, kept)
    same_gates = np.array_equal(wanted.gates, written.gates) and np.array_equal(wanted.operands, written.operands)
    return same_gates and not (wanted.phase - written.phase) % 2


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
