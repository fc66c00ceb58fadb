"""Recovers NOT gates from a quantum circuit of any width, by following its Hadamards.

The circuit so far is kept as classical gates, then H on some *open* wires, then CNOTs from those to the wires that
they *leak* into, then phases on parities. A phase that involves no open wire is dropped: the whole circuit is a
permutation, so such phases cancel in the end. When an open wire meets its second H, the phases on it must come to the
sign (-1)^(y·R(x)), which is a NOT under the condition R:

    x ──────●──────       x ──●──
    y ──H───Z───H──   =   y ──⊕──

That covers Hadamard pairs, CCZs, V gates and Toffolis in Clifford+T, however their phases were merged.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from revcomp.circuit.gate import EIGHTHS, Gate, H, U, X, Z, flip, on, phase, swap, wire_of
from revcomp.circuit.gates import Gates
from revcomp.optimize.cancel import cancel
from revcomp.support.arrays import mask_of, ones
from revcomp.synthesis.oracles.quadratic import quadratic_gates

_TURN = 1 << 24
"""Angles are whole numbers modulo this. Rounding a finer one can do no harm, since the result is verified."""
_HALF, _QUARTER = _TURN // 2, _TURN // 4
_MOST_MONOMIALS, _REACH = 1 << 18, 64


class _Stuck(Exception):
    """The gate cannot be followed yet."""


def without_hadamards(gates: Gates) -> Gates | None:
    """Classical gates that permute states as these do, or None if a superposition cannot be followed."""
    listed = _without_hadamard_pairs([piece for gate in gates.as_nots() for piece in _pieces(gate)])
    listed = _with_one_hadamard_per_root(listed)
    later: list[list[int]] = [[] for _ in listed]
    missing, last = [0] * len(listed), dict[int, int]()
    for g, gate in enumerate(listed):
        for before in {last[wire] for wire in gate.wires if wire in last}:
            later[before].append(g)
            missing[g] += 1
        last.update(dict.fromkeys(gate.wires, g))
    state, ready, postponed = _State(), [g for g, count in enumerate(missing) if not count], list[int]()
    while ready:
        g = heapq.heappop(ready)
        try:
            state.apply(listed[g])
        except _Stuck:
            postponed.append(g)
            continue
        for other in later[g]:
            missing[other] -= 1
        for other in [*postponed, *(other for other in later[g] if not missing[other])]:
            heapq.heappush(ready, other)
        postponed.clear()
    return None if postponed or state.leaks else _without_negations(cancel(Gates.of(state.gates), merge=True))


def _without_negations(gates: Gates) -> Gates:
    """After a CNOT from a to b, a·¬b is what a·b was before it. So that Toffoli can go first, with no negation."""
    done: list[Gate] = []
    for gate in gates:
        if gate.op == X and len(gate.controls) == 2 and min(gate.controls) < 0 <= max(gate.controls):
            a, b, recent = max(gate.controls), ~min(gate.controls), range(len(done))[:-_REACH:-1]
            at = next((g for g in recent if not {*done[g].wires}.isdisjoint(gate.wires)), None)
            if at is not None and done[at] == flip(b, a):
                done.insert(at, flip(gate.targets[0], a, b))
                continue
        done.append(gate)
    return Gates.of(done)


def _angle(turn: Fraction) -> int:
    return round(turn * _HALF) % _TURN


def _pieces(gate: Gate) -> Iterator[Gate]:
    """U = P(φ) Ry(θ) P(λ), where Ry(π/2) = H Z, Ry(π) = X Z, and otherwise Ry(θ) = S H P(θ) H S†."""
    if gate.op != U or not gate.angles:
        yield gate
        return
    (wire,), (theta, phi, lam) = gate.targets, gate.angles
    if _angle(theta) > _HALF:
        theta, phi, lam = -theta, phi + 1, lam + 1
    if _angle(theta) in (_QUARTER, _HALF):
        pieces = [phase(wire, lam + 1), on(H if _angle(theta) == _QUARTER else X, wire), phase(wire, phi)]
    elif _angle(theta):
        half = Fraction(1, 2)
        pieces = [phase(wire, lam - half), on(H, wire), phase(wire, theta), on(H, wire), phase(wire, phi + half)]
    else:
        pieces = [phase(wire, phi + lam)]
    yield from (piece for piece in pieces if not piece.angles or _angle(piece.angles[2]))


def _without_hadamard_pairs(gates: Sequence[Gate]) -> list[Gate]:
    kept, on_wire = dict(enumerate(gates)), defaultdict[int, list[int]](list)
    for g, gate in enumerate(gates):
        if gate.op == H and (before := on_wire[gate.targets[0]]) and gates[before[-1]].op == H:
            del kept[g], kept[before.pop()]
        else:
            for wire in gate.wires:
                on_wire[wire].append(g)
    return list(kept.values())


def _with_one_hadamard_per_root(gates: Sequence[Gate]) -> list[Gate]:
    """H S H, a square root of NOT, leaves its wire open. Up to a global phase it is S† H S†, which shows that."""
    changed, on_wire = list(gates), defaultdict[int, list[int]](list)
    for g, gate in enumerate(gates):
        for wire in gate.wires:
            on_wire[wire].append(g)
        if gate.op == H and len(last := on_wire[wire := gate.targets[0]][-3:]) == 3:
            first, middle = changed[last[0]], changed[last[1]]
            if first.op == H and middle.op >= Z and _phase_of(middle) % _HALF == _QUARTER:
                changed[last[0]] = changed[g] = phase(wire, Fraction(-_phase_of(middle), _HALF))
                changed[last[1]] = gate
    return changed


def _phase_of(gate: Gate) -> int:
    return _angle(gate.angles[2]) if gate.angles else EIGHTHS[gate.op] * _TURN // 8


class _State:
    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self.leaks: dict[int, int] = {}
        """For each open wire, the mask of the others that hold its value too."""
        self.phases: dict[int, int] = {}
        """The angle on each parity of the wires."""

    def apply(self, gate: Gate) -> None:
        (wire,), controls = gate.targets, gate.controls
        if gate.op == H:
            self._settle(wire)
            if self.leaks.pop(wire, None) is None:
                self.leaks[wire] = 0
        elif gate.op != X:
            if self._sources(1 << wire):
                self.phases[1 << wire] = (self.phases.get(1 << wire, 0) + _phase_of(gate)) % _TURN
        elif len(controls) > 1:
            self._toffoli(gate)
        else:
            if controls:
                self._cnot(wire_of(controls[0]), wire)
            if not controls or controls[0] < 0:
                self.phases = {mask: -angle if mask >> wire & 1 else angle for mask, angle in self.phases.items()}
                self.gates += map(flip, ones(self.leaks[wire]) if wire in self.leaks else [wire])

    def _sources(self, mask: int) -> int:
        """The open wires whose values are in a parity."""
        return sum(1 << y for y, leaks in self.leaks.items() if ((leaks | 1 << y) & mask).bit_count() % 2)

    def _cnot(self, control: int, target: int) -> None:
        leaks = self.leaks
        if target in leaks and leaks[target] >> control & 1:  # The open value moves to the control's wire.
            self._cnot(target, control)
            self._swap(control, target)
            return self._cnot(target, control)
        self.phases = {mask ^ (mask >> target & 1) << control: angle for mask, angle in self.phases.items()}
        reaching = ones(self._sources(1 << control))
        for source in reaching:
            leaks[source] ^= leaks.get(target, 1 << target)
        self.gates += [flip(source, target) for source in reaching if target in leaks]
        if control not in leaks:
            self.gates += [flip(wire, control) for wire in ones(leaks.get(target, 1 << target))]
        return None

    def _swap(self, a: int, b: int) -> None:
        def moved(mask: int) -> int:
            return mask ^ ((mask >> a ^ mask >> b) & 1) * (1 << a | 1 << b)

        self.phases = {moved(mask): angle for mask, angle in self.phases.items()}
        self.leaks = {{a: b, b: a}.get(y, y): moved(mask) for y, mask in self.leaks.items()}
        self.gates.append(swap(a, b))

    def _toffoli(self, gate: Gate) -> None:
        (target,), turned = gate.targets, [c for c in gate.controls if wire_of(c) in self.leaks]
        leaked = any(self._sources(1 << wire) for wire in gate.wires if wire not in self.leaks)
        if leaked or len(turned) > (target in self.leaks):
            raise _Stuck
        self._settle(target)
        if turned:  # Between Hadamards, the control is the target.
            others = [c for c in gate.controls if c != turned[0]]
            self.gates += [flip(wire_of(turned[0]), *others, target)]
        elif target not in self.leaks:
            self.gates.append(gate)

    def _settle(self, wire: int) -> None:
        """Turns every phase that involves the wire into NOT gates, so that the wire is free to change."""
        if self.leaks.get(wire) or any(mask >> wire & 1 for mask in self.leaks.values()):
            raise _Stuck
        opened, own = mask_of(self.leaks), [mask for mask in self.phases if mask >> wire & 1]
        polynomial: dict[frozenset[int], int] = defaultdict(int)
        for mask in own:
            # A parity is the sum, over the sets S of its variables, of (-2)^(|S| - 1) times their product.
            others, angle, size = (
                ones(mask & ~opened & ~(1 << wire) | self._sources(mask) & ~(1 << wire)),
                self.phases[mask],
                0,
            )
            while angle % _TURN and size <= len(others):
                for monomial in combinations(others, size):
                    polynomial[frozenset(monomial)] += angle
                    if len(polynomial) > _MOST_MONOMIALS:
                        raise _Stuck
                angle, size = -2 * angle, size + 1
        flips: dict[int, set[frozenset[int]]] = defaultdict(set)
        for factors, angle in polynomial.items():
            if angle % _TURN and (targets := (factors | {wire}) & self.leaks.keys()):
                if angle % _TURN != _HALF or len(targets) > 1:
                    raise _Stuck
                flips[min(targets)].add((factors | {wire}) - targets)
        for mask in own:
            angle = self.phases.pop(mask)
            if self._sources(rest := mask ^ 1 << wire):
                self.phases[rest] = (self.phases.get(rest, 0) + angle) % _TURN
        for target, form in flips.items():
            self.gates += quadratic_gates({target: {monomial for monomial in form if len(monomial) <= 2}})
            self.gates += [
                flip(target, *sorted(monomial)) for monomial in sorted(form, key=sorted) if len(monomial) > 2
            ]
