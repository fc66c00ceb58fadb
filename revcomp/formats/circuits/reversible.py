"""What the .real, .spec and .tfc formats have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from revcomp.circuit.gate import SWAP, VT, Gate, X, flip, swap
from revcomp.circuit.gates import Gates
from revcomp.circuit.netlist import Netlist, gate_set_of
from revcomp.formats.circuits.legend import with_legend
from revcomp.formats.document import Document, Line
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire


def operands(words: Sequence[tuple[str, bool]], index: Mapping[str, int], line: Line, document: Document) -> list[int]:
    """The literals for `(name, negated)` pairs."""
    for name, _ in words:
        if name not in index:
            raise document.error(f"unknown wire {show(name)}; declare it in the header", line.offset)
    if len({name for name, _ in words}) < len(words):
        raise document.error("this gate names a wire twice; a target cannot be its own control", line.offset)
    return [~index[name] if negated else index[name] for name, negated in words]


def toffoli_or_fredkin(name: str, literals: Sequence[int], line: Line, document: Document) -> Gate:
    """A gate named like t3 or f3. The size is optional."""
    if not (match := re.fullmatch("([tf])([0-9]{0,9})", name.lower())):
        raise document.error(f"unknown gate {show(name)}; use t for Toffoli or f for Fredkin gates", line.offset)
    targets = 1 if match[1] == "t" else 2
    if len(literals) < targets or int(match[2] or len(literals)) != len(literals):
        raise document.error(
            f"{name} has the wrong number of wires, {len(literals)}; correct its size or its wires", line.offset
        )
    if min(literals[-targets:]) < 0:
        raise document.error("a target is negated here, but only controls can be", line.offset)
    return flip(literals[-1], *literals[:-1]) if targets == 1 else swap(literals[-2], literals[-1], *literals[:-2])


def netlist(wires: Sequence[Wire], listed: Sequence[Gate], document: Document, constants_known: bool = True) -> Netlist:
    gates = Gates.of(listed)
    return with_legend(Netlist(document.name, tuple(wires), gates, gate_set_of(gates)), document.text, constants_known)


def require_classical(netlist: Netlist, what: str) -> None:
    if netlist.gates.measures:
        raise InputError(f"{what} holds no measurement; write .qasm or .json, or compile without --measure")
    if not netlist.gates.is_classical:
        raise InputError(f"{what} holds no quantum gates; write .qasm or .json, or compile with --gates nct")


def gate_lines(netlist: Netlist, names: Sequence[str], negate: Callable[[str], str], separator: str) -> Iterator[str]:
    labels = [*names, *(negate(name) for name in reversed(names))]
    for gate in netlist.gates.as_nots() if (netlist.gates.ops == VT).any() else netlist.gates:
        literals = gate.controls + gate.targets
        yield f"{ {X: 't', SWAP: 'f'}[gate.op] }{len(literals)} {separator.join([labels[c] for c in literals])}\n"
