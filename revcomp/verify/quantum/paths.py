"""Runs gates into a graph, as a sum over paths (Amy, arXiv:1805.06908).

Each H brings a variable y that is summed over, and each phase gate an angle. Once y is on no wire, let Δ be the
phase with y = 1, less that with y = 0. Two rules remove y:

    Δ = π·(z ⊕ R)      the paths cancel unless z = R, so put R in place of the variable z
    Δ = π/2 + π·Q      the two paths add up to the phase π/4 - π/2·Q

If every variable goes, each wire holds a literal, and the angles that are left must add up to a constant. Getting
stuck proves nothing. A measurement's outcome is a variable that is never summed.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from revcomp.circuit.gate import EIGHTHS, ERASE, IF_Z, SWAP, VT, Gate, H, P, U, X
from revcomp.circuit.gates import Gates
from revcomp.verify.quantum.angles import (
    ONE,
    ZERO,
    Angles,
    Form,
    angles_of,
    form,
    inverted,
    plus,
    split,
    times,
    variables_of,
)
from revcomp.verify.solvers.graph import FALSE, GLANCE, TRUE, Graph, Unsupported
from revcomp.verify.solvers.rewriting import plainly_false

_MOST_WAITING = 64


class Reached(NamedTuple):
    """The gates give these `wires`, times exp(iπ·`phase`) and (-1)^`sign`, if no literal of `faults` holds.

    The wires alone rest on fewer of those: the `guesses`.
    """

    wires: list[int]
    sign: int
    phase: Fraction
    faults: list[int]
    guesses: list[int]


def run(graph: Graph, gates: Gates, wires: Sequence[int]) -> Reached:
    if gates.is_classical:
        return Reached(_classical(graph, gates, list(wires)), FALSE, Fraction(0), [], [])
    denominators = [angle.denominator for angles in gates.angles for angle in angles]
    if any(denominator.bit_count() > 1 for denominator in denominators):
        raise Unsupported
    paths = _Paths(graph, wires, 4 * max([4, *denominators]))
    for gate in gates.as_nots():
        paths.apply(gate)
    return paths.finish(gates.phase)


def _classical(graph: Graph, gates: Gates, wires: list[int]) -> list[int]:
    for op, targets, controls, *_ in gates:
        if op == VT:
            controls = targets[:2]
        fires = graph.every([wires[c] if c >= 0 else wires[~c] ^ 1 for c in controls])
        if op == SWAP:
            fires = graph.both(fires, graph.xor(wires[targets[0]], wires[targets[1]]))
        if op != X:
            wires[targets[-2]] = graph.xor(wires[targets[-2]], fires if op == SWAP else TRUE)
        wires[targets[-1]] = graph.xor(wires[targets[-1]], fires)
    return wires


class _Paths:
    def __init__(self, graph: Graph, wires: Sequence[int], turn: int) -> None:
        self.graph, self.turn, self.half = graph, turn, turn // 2
        self.wires = [form(literal) for literal in wires]
        self.holding: dict[int, int] = {}
        """The variables on each wire that has any."""
        self.open = Angles(graph, turn)
        """The angles on forms with variables."""
        self.settled: list[tuple[Form, int]] = []
        """Those on forms without, in the order that they came."""
        self.signs: dict[int, int] = {}
        """The angle π, on one long form."""
        self.summed: dict[int, None] = {}
        """The variables that are still summed over, oldest first."""
        self.stuck = self.used = 0
        self.outcomes: dict[int, int] = {}
        self.faults: list[int] = []

    def apply(self, gate: Gate) -> None:
        op, (wire,), controls, _, angles, bit = gate
        fires = ONE
        for c in controls:
            value = self.wires[c] if c >= 0 else inverted(self.wires[~c])
            fires = value if fires is ONE else times(self.graph, fires, value)
        if op == X:
            self._put(wire, plus(self.graph, self.wires[wire], fires))
        elif op == H:
            self._hadamard(wire)
        elif op == ERASE:
            self._close(self.outcomes.get(bit, 0))
            self.outcomes[bit] = outcome = self._fresh()
            self._sign(times(self.graph, self.wires[wire], form(TRUE, outcome)))
            self._put(wire, ZERO)
            self._reduce()
        elif op == IF_Z:
            acts = times(self.graph, fires, form(TRUE, self.outcomes[bit])) if bit in self.outcomes else ZERO
            self._sign(times(self.graph, self.wires[wire], acts))
        elif angles and op in (U, P):
            self._unitary(wire, *(int(angle * self.half) for angle in angles))
        else:
            self._phase(self.wires[wire], EIGHTHS[op] * self.turn // 8)

    def _unitary(self, wire: int, theta: int, phi: int, lam: int) -> None:
        """U = P(φ) Ry(θ) P(λ), where Ry(π/2) = H Z, Ry(π) = X Z, and otherwise Ry(θ) = S H Rz(θ) H S†."""
        quarter = self.turn // 4
        if theta in (quarter, self.half):
            self._phase(self.wires[wire], lam + self.half)
            self._hadamard(wire) if theta == quarter else self._put(wire, inverted(self.wires[wire]))
        elif theta:
            self._phase(self.wires[wire], lam - quarter)
            self._hadamard(wire)
            self._phase(self.wires[wire], theta)
            self._hadamard(wire)
            self.open.constant -= theta // 2
            phi += quarter
        self._phase(self.wires[wire], phi + (0 if theta else lam))

    def _fresh(self) -> int:
        variable = ~self.used & self.used + 1
        self.used |= variable
        return variable

    def _put(self, wire: int, value: Form) -> None:
        self.wires[wire] = value
        if variables := variables_of(value):
            self.holding[wire] = variables
        else:
            self.holding.pop(wire, None)

    def _sign(self, where: Form) -> None:
        for variables, literal in where:
            if literal := self.graph.xor(self.signs.pop(variables, FALSE), literal):
                self.signs[variables] = literal

    def _phase(self, where: Form, angle: int) -> None:
        if angle % self.turn == self.half:
            self._sign(where)
        elif where and where[-1][0]:
            self.open.add(where, angle)
        else:
            self.settled.append((where, angle))

    def _hadamard(self, wire: int) -> None:
        self.summed[variable := self._fresh()] = None
        self._sign(times(self.graph, self.wires[wire], form(TRUE, variable)))
        self._put(wire, form(TRUE, variable))
        self._reduce()

    def _close(self, outcome: int) -> None:
        """Frees an outcome that is left only as a sign, which must then be the same for every input."""
        others = [*self.holding.values(), *map(variables_of, self.open.terms), *(v for v in self.signs if v != outcome)]
        if outcome and not any(variables & outcome for variables in others):
            self._require_constant(self.signs.pop(outcome, FALSE))
            self.used ^= outcome

    def _require_constant(self, literal: int) -> int:
        self.faults.append(literal ^ (value := self.graph.glance(literal) & 1))
        return value

    def _reduce(self, hopeful: bool = False) -> None:
        while True:
            busy = self.stuck
            for variables in self.holding.values():
                busy |= variables
            ready = [variable for variable in self.summed if not variable & busy]
            if not ready:
                return
            if not self._remove(ready[-1], hopeful):
                self.stuck |= ready[-1]
                if self.stuck.bit_count() > _MOST_WAITING + len(self.wires):
                    raise Unsupported

    def _tidied(self, value: Form, hopeful: bool, faults: list[int], keep: bool = False) -> Form:
        """The form with constants for the coefficients that are shown, or hoped, to be so.

        `keep` leaves alone the term without variables.
        """
        terms = []
        for variables, literal in value:
            glance = self.graph.glance(literal)
            seems_constant = literal > TRUE and glance in (0, GLANCE) and (variables or not keep)
            if seems_constant and (hopeful or plainly_false(self.graph, literal ^ glance & 1)):
                if hopeful:
                    faults.append(literal ^ glance & 1)
                literal = glance & 1
            if literal:
                terms.append((variables, literal))
        return tuple(terms)

    def _remove(self, y: int, hopeful: bool) -> bool:
        graph, change, faults = self.graph, Angles(self.graph, self.turn), list[int]()
        own = [(where, angle, *split(where, y)) for where, angle in self.open.terms.items() if variables_of(where) & y]
        for _, angle, without, factor in own:
            change.add(plus(graph, without, factor), angle)
            change.add(without, -angle)
        signs = tuple(sorted((variables ^ y, literal) for variables, literal in self.signs.items() if variables & y))
        constant, digits = change.digits()
        top = plus(graph, digits.pop(self.half, ZERO), signs)
        for weight, digit in digits.items():
            if (digit := self._tidied(digit, hopeful, faults)) not in (ZERO, ONE):
                return False
            if digit:
                constant += weight
        top = inverted(top) if constant & self.half else top
        z = 0
        if not constant % self.half:
            top = self._tidied(top, hopeful, faults, keep=True)
            z = next((z for z in reversed(self.summed) if split(top, z)[1] == ONE), 0)
        if not z and constant % self.half != self.turn // 4:
            return False
        self.faults += faults
        self._forget(y)
        for where, angle, without, _ in own:
            del self.open.terms[where]
            self._phase(without, angle)
        for variables, _ in signs:
            del self.signs[variables | y]
        self.stuck &= ~(variables_of(top) | variables_of(tuple(term for where, *_ in own for term in where)))
        if z:
            self._substitute(z, split(top, z)[0])
        else:
            self.open.constant += self.turn // 8
            self._phase(top, -self.turn // 4)
        return True

    def _forget(self, variable: int) -> None:
        del self.summed[variable]
        self.used ^= variable

    def _substitute(self, z: int, value: Form) -> None:
        def put_in(where: Form) -> Form:
            without, factor = split(where, z)
            self.stuck &= ~variables_of(where)
            return plus(self.graph, without, value if factor == ONE else times(self.graph, factor, value))

        self._forget(z)
        for wire in [wire for wire, variables in self.holding.items() if variables & z]:
            self._put(wire, put_in(self.wires[wire]))
        moved = [(where, self.open.terms.pop(where)) for where in list(self.open.terms) if variables_of(where) & z]
        for where, angle in moved:
            self._phase(put_in(where), angle)
        self._sign(put_in(tuple(sorted((v, self.signs.pop(v)) for v in list(self.signs) if v & z))))

    def finish(self, phase: Fraction) -> Reached:
        for hopeful in (False, True):
            for wire in list(self.holding):
                self._put(wire, self._tidied(self.wires[wire], hopeful, self.faults, keep=True))
            self.stuck = 0
            self._reduce(hopeful)
        if self.summed or self.open.terms:
            raise Unsupported
        self.faults += [literal for wire in self.holding for variables, literal in self.wires[wire] if variables]
        sign, guesses = self.signs.pop(0, FALSE), list(self.faults)
        for literal in self.signs.values():
            self._require_constant(literal)
        constant, digits = angles_of(self.graph, self.turn, self.settled).digits()
        for weight, digit in digits.items():
            if weight == self.half:
                sign = self.graph.xor(sign, _literal(digit))
            else:
                constant += weight * self._require_constant(_literal(digit))
        whole = phase + Fraction(constant + self.open.constant, self.half)
        return Reached([_literal(value) for value in self.wires], sign, whole % 2, self.faults, guesses)


def _literal(value: Form) -> int:
    return value[0][1] if value and not value[0][0] else FALSE
