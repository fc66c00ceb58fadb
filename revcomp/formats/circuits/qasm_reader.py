"""Reads the OpenQASM 2 and 3 that revcomp writes, and other files that keep to the same unitary gates."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from revcomp.circuit.gate import (
    SDG,
    SWAP,
    TARGETS,
    TDG,
    VT,
    Gate,
    H,
    P,
    S,
    T,
    U,
    X,
    Z,
    around,
    flip,
    on,
    phase,
    unitary,
)
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist, gate_set_of
from revcomp.formats.circuits import angles
from revcomp.formats.circuits.legend import with_legend
from revcomp.formats.circuits.qasm_writer import DEFINITIONS
from revcomp.formats.document import Document
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, register

_BUILT_IN = {  # An operation and its number of controls.
    **{
        "x": (X, 0),
        "cx": (X, 1),
        "CX": (X, 1),
        "ccx": (X, 2),
        "c3x": (X, 3),
        "c4x": (X, 4),
        "swap": (SWAP, 0),
        "cswap": (SWAP, 1),
    },
    **{"h": (H, 0), "z": (Z, 0), "cz": (Z, 1), "s": (S, 0), "sdg": (SDG, 0), "t": (T, 0), "tdg": (TDG, 0)},
    **{"u1": (P, 0), "p": (P, 0), "u3": (U, 0), "u": (U, 0), "U": (U, 0)},
}
_OURS = {"rc_swap": (SWAP, 0), "rc_cswap": (SWAP, 1), "rc_vt": (VT, 0), "rc_u": (U, 0)}
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_STATEMENT = re.compile(r"\s*+(gate\s[^{}]*+\{[^{}]*+\}|[^;]*+;|.+)", re.DOTALL)
_GATE = re.compile(r"gate\s++(\w++)\s*+(?:\(([^()]*+)\))?([^{}]*+)\{([^{}]*+)\}")
_CALL = re.compile(
    r"((?:(?:neg)?ctrl\s*+(?:\(\s*+[0-9]{1,6}\s*+\)\s*+)?@\s*+)*+)(\w++)\s*+(?:\((.*)\))?([^()]*+)", re.DOTALL
)
_REGISTER = re.compile(
    r"qreg\s+(?P<a>\w+)\s*\[\s*(?P<m>[0-9]{1,30})\s*\]|qubit\s*(?:\[\s*(?P<n>[0-9]{1,30})\s*\]\s*|\s)(?P<b>\w+)"
)
_OPERAND = re.compile(r"\s*+(\w++)\s*+(?:\[\s*+([0-9]{1,9})\s*+\]\s*+)?")


class _Definition(NamedTuple):
    parameters: list[str]
    wires: list[str]
    body: list[str]
    size: int
    depth: int


@dataclass
class _Reader:
    document: Document
    offset: int = 0
    wires: list[Wire] = field(default_factory=list)
    registers: dict[str, Sequence[int]] = field(default_factory=dict)
    known: dict[str, tuple[int, int] | _Definition] = field(default_factory=lambda: dict(_BUILT_IN))
    gates: list[Gate] = field(default_factory=list)
    phase: Fraction = Fraction(0)

    def error(self, message: str) -> InputError:
        return self.document.error(message, self.offset)

    def statement(self, text: str) -> None:
        if match := _GATE.fullmatch(text):
            return self.define(match)
        if not text.endswith(";"):
            raise self.error("this statement does not end; add `;` or `}`")
        text = text[:-1].strip()
        if match := _REGISTER.fullmatch(text):
            name, size = match["a"] or match["b"], int(match["m"] or match["n"] or 1)
            limits.WIRES.check(len(self.wires) + size, "this file declares", self.document.at(self.offset))
            if name in self.registers:
                raise self.error(f"{name} is declared twice; rename one of them")
            self.registers[name] = range(len(self.wires), len(self.wires) + size)
            self.wires += register(name, size)
        elif re.search(r"\b(measure|reset)\b(?!\s*\[)|^if\b", text):
            raise self.error("the circuit is not a permutation, since it measures or resets; remove this statement")
        elif text and not re.match(r"(OPENQASM|include|creg|bit)\b", text):
            self.call(text, self.registers, {})
        return None

    def define(self, match: re.Match[str]) -> None:
        name, body = match[1], [part.strip() for part in match[4].split(";") if part.strip()]
        if "".join(match[0].replace(" p(", " u1(").split()) == "".join(DEFINITIONS.get(name, "").split()):
            self.known[name] = _OURS[name]
            return
        called = [call[2] if (call := _CALL.fullmatch(part)) else "" for part in body]
        if name in called or isinstance(self.known.get(name), _Definition):
            raise self.error(f"{name} is defined twice, or in terms of itself; rename it")
        if unknown := [other for other in called if other not in (*self.known, "id", "barrier", "gphase")]:
            raise self.unknown(unknown[0])
        inner = [found for other in called if isinstance(found := self.known.get(other), _Definition)]
        size, depth = len(body) + sum(d.size for d in inner), 1 + max((d.depth for d in inner), default=0)
        limits.EXPANSION.check(size, f"{name} expands to", self.document.at(self.offset))
        limits.NESTING.check(depth, f"{name} has", self.document.at(self.offset))
        if any(
            name in (m[2] for part in d.body if (m := _CALL.fullmatch(part)))
            for d in self.known.values()
            if isinstance(d, _Definition)
        ):
            raise self.error(
                f"{name} is defined after another definition uses the standard gate of that name; rename it"
            )
        self.known[name] = _Definition(
            re.findall(r"\w+", match[2] or ""), re.findall(r"\w+", match[3]), body, size, depth
        )

    def unknown(self, name: str) -> InputError:
        return self.error(f"unknown gate {show(name)}; define it, or use {', '.join(_BUILT_IN)}")

    def call(self, text: str, scope: Mapping[str, Sequence[int]], values: Mapping[str, Fraction]) -> None:
        if not (match := _CALL.fullmatch(text)):
            raise self.error("cannot read this statement; write a gate's name and then its qubits")
        modifiers, name, arguments, operands = match.groups()
        try:
            given = [angles.evaluate(part, values) for part in arguments.split(",")] if arguments else []
            turns = [angles.from_radians(value) for value in given]
        except (ValueError, OverflowError):
            raise self.error(f"cannot read the angles {show(arguments)}; use numbers, pi and + - * /") from None
        if name == "gphase" and len(turns) == 1 and not modifiers:
            self.phase += turns[0]
            return
        if name in ("id", "barrier"):
            return
        if name not in self.known:
            raise self.unknown(name)
        found = self.known[name]
        counts = [(not word, int(n or 1)) for word, n in re.findall(r"(neg)?ctrl\s*(?:\(\s*([0-9]+))?", modifiers)]
        added = sum(n for _, n in counts)
        for wires in self.broadcast(operands, scope):
            limits.GATES.check(len(self.gates), "this file holds over", self.document.at(self.offset))
            if isinstance(found, _Definition):
                if modifiers or (len(wires), len(given)) != (len(found.wires), len(found.parameters)):
                    raise self.error(
                        f"{name} takes {len(found.wires)} qubits and {len(found.parameters)} angles, with no modifier"
                    )
                limits.CONSTRUCTION.check(
                    len(self.gates) + found.size, "this file expands to over", self.document.at(self.offset)
                )
                for part in found.body:
                    self.call(
                        part,
                        {n: [w] for n, w in zip(found.wires, wires, strict=True)},
                        dict(zip(found.parameters, given, strict=True)),
                    )
                continue
            op, controls = found
            if (len(wires), len(turns)) != (added + controls + TARGETS[op], {U: 3, P: 1}.get(op, 0)) or (
                added and op not in (X, SWAP, Z)
            ):
                raise self.error(
                    f"{name} has the wrong number of qubits or angles, or a control that only x, z and swap may have"
                )
            signs = [positive for positive, n in counts for _ in range(n)] + [True] * controls
            self.gates += _gates(
                op, [w if sign else ~w for w, sign in zip(wires, signs, strict=False)], wires[len(signs) :], turns
            )

    def broadcast(self, operands: str, scope: Mapping[str, Sequence[int]]) -> Iterator[list[int]]:
        """The wires of each gate that a statement stands for. A whole register gives one gate for each of its bits."""
        groups = []
        for operand in operands.split(","):
            match = _OPERAND.fullmatch(operand)
            whole = scope.get(match[1], ()) if match else ()
            groups.append(whole[int(match[2]) :][:1] if match and match[2] else whole)
            if not groups[-1]:
                raise self.error(f"{show(operand.strip())} is no declared qubit; check its register's name and size")
        longest = max(map(len, groups))
        for i in range(longest):
            wires = [group[i % len(group)] for group in groups]
            if len({*wires}) < len(wires) or any(len(group) not in (1, longest) for group in groups):
                raise self.error("this gate names a qubit twice, or registers of different sizes")
            yield wires


def _gates(op: int, controls: Sequence[int], targets: Sequence[int], turns: Sequence[Fraction]) -> list[Gate]:
    if op in (U, P):
        return [unitary(targets[0], (turns[0], turns[1], turns[2])) if op == U else phase(targets[0], turns[0])]
    if op == Z and controls:
        return around([on(H, targets[0])], [flip(targets[0], *controls)])
    return [Gate(op, tuple(targets), tuple(controls))]


def read(document: Document) -> Netlist:
    text, reader = _COMMENT.sub(lambda match: " " * len(match[0]), document.text).rstrip(), _Reader(document)
    start = re.search(r"^[^\S\n]*OPENQASM\b", text, re.MULTILINE)
    with warnings.catch_warnings(action="ignore"):  # Python's parser reads the angles, and warns of odd literals.
        for match in _STATEMENT.finditer(text, start.start() if start else 0):
            reader.offset = match.start(1)
            reader.statement(match[1])
    if not reader.wires:
        raise InputError(f"{document.file} declares no qubits; add a line such as `qreg q[4];`")
    gates = replace(Gates.of(reader.gates), phase=reader.phase % 2)
    return with_legend(
        Netlist(document.name, tuple(reader.wires), gates, gate_set_of(gates)), document.text, constants_known=False
    )
