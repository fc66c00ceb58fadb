"""OpenQASM 2 and 3, in a dialect that Qiskit, Cirq, pytket and PyZX all read alike, global phase included.

The file has a register `q`, then one for any ancillas, and one for each classical bit. It uses only gates on which
those readers agree, defines any other under a name that starts with `rc_`, and puts `id` on idle wires, which Cirq
would drop. The definitions of a nested circuit start with `g_`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, SWAP, VT, Angles, Gate, P, U, X, wire_of
from revcomp.circuit.module import Call, Module, leaves
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.legend import legend
from revcomp.formats.circuits.nesting import as_identifier, as_plain_calls, names_of, widths_of
from revcomp.formats.circuits.spelling import global_phase, spelt_once, with_positive_controls
from revcomp.support.errors import InputError

DEFINITIONS = {
    "rc_swap": "gate rc_swap a,b { cx a,b; cx b,a; cx a,b; }",
    "rc_cswap": "gate rc_cswap c,a,b { cx b,a; ccx c,a,b; cx b,a; }",
    "rc_vt": "gate rc_vt a,b,c { ccx a,b,c; x b; }",
    # Readers disagree on the global phase of u3 and U, but not of u1. Qiskit's reader of OpenQASM 3 binds arguments
    # to parameters in alphabetical order, so θ, φ and λ have names that sort as they stand.
    "rc_u": "gate rc_u(p0,p1,p2) a { u1(p2-pi/2) a; h a; u1(p0) a; h a; u1(p1+pi/2) a; "
    "x a; u1(-p0/2) a; x a; u1(-p0/2) a; }",
}
_PLAIN = {
    (X, 1): "cx",
    (X, 2): "ccx",
    (SWAP, 0): "rc_swap",
    (SWAP, 1): "rc_cswap",
    (VT, 0): "rc_vt",
    (U, 0): "rc_u",
    (IF_Z, 1): "cz",
}
_LARGEST_EXACT = 1 << 40


def write_qasm2(netlist: Netlist) -> Iterator[str]:
    for gates in leaves(netlist.circuit):
        if (widest := int(gates.sizes.max(initial=0))) > 3:
            raise InputError(
                f"OpenQASM 2 has no gate on {widest} wires; write --format qasm3, "
                "or compile with --gates nct or clifford+t"
            )
        if (gates.sizes[gates.ops == IF_Z] > 2).any():
            raise InputError("OpenQASM 2 has no Z with two controls; write --format qasm3, or compile with --gates nct")
    registers = [f"qreg {name}[{n}];\n" for name, n in _registers(netlist)]
    registers += [f"creg m{bit}[1];\n" for bit in range(netlist.circuit.bits)]
    yield from _write(netlist, 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', "".join(registers), "u1")


def write_qasm3(netlist: Netlist) -> Iterator[str]:
    registers = [f"qubit[{n}] {name};\n" for name, n in _registers(netlist)]
    registers += [f"bit[1] m{bit};\n" for bit in range(netlist.circuit.bits)]
    yield from _write(netlist, 'OPENQASM 3.0;\ninclude "stdgates.inc";\n', "".join(registers), "p")


def _registers(netlist: Netlist) -> list[tuple[str, int]]:
    """Some readers order registers by name, so the ancillas' name sorts last."""
    sizes = (("q", netlist.data_width), ("q_ancilla", len(netlist.wires) - netlist.data_width))
    return [(name, size) for name, size in sizes if size]


def _write(netlist: Netlist, header: str, register: str, phase_gate: str) -> Iterator[str]:
    names = [f"{name}[{i}]" for name, size in _registers(netlist) for i in range(size)]
    circuit, plain = netlist.circuit, _spellings(phase_gate)
    root = as_plain_calls(circuit) if isinstance(circuit, Module) else Module("", (circuit,))
    shapes = {shape for gates in leaves(root) for shape in np.unique(gates.control_counts * 16 + gates.ops).tolist()}
    used, called = {plain.get((shape % 16, shape // 16)) for shape in shapes}, names_of(root, as_identifier)

    def body(module: Module, wires: list[str]) -> Iterator[str]:
        for item in module.body:
            if isinstance(item, Call):
                yield f"{called[item.module]} {','.join([wires[wire] for wire in item.wires.tolist()])};\n"
            else:
                yield from _lines(item if phase_gate == "p" else with_positive_controls(item), wires, phase_gate)

    yield header
    yield from legend(netlist, "//", names)
    yield from (text.replace("u1(", f"{phase_gate}(") + "\n" for name, text in DEFINITIONS.items() if name in used)
    widths = widths_of(root)
    for module, name in called.items():
        own = [f"w{i:0{len(str(widths[module] - 1))}}" for i in range(widths[module])]
        yield f"gate {name} {','.join(own)} {{\n"
        yield from (f"  {line}" for line in body(module, own))
        yield "}\n"
    yield register
    yield from (f"id {names[i]};\n" for i in np.flatnonzero(np.bincount(root.wires, minlength=len(names)) == 0))
    yield from body(root, names)
    yield from _lines(global_phase(circuit.phase), names, phase_gate)


def _spellings(phase_gate: str) -> dict[tuple[int, int], str]:
    return _PLAIN | {(P, 0): phase_gate} | ({(SWAP, 0): "swap", (SWAP, 1): "cswap"} if phase_gate == "p" else {})


def _lines(gates: Iterable[Gate], names: list[str], phase_gate: str) -> Iterator[str]:
    plain, arguments = _spellings(phase_gate), spelt_once(_arguments)
    for op, targets, controls, _, angles, bit in gates:
        if op == ERASE:
            wire = names[targets[0]]
            measure = f"m{bit}[0] = measure {wire}" if phase_gate == "p" else f"measure {wire} -> m{bit}[0]"
            yield f"h {wire};\n{measure};\nreset {wire};\n"
            continue
        name = plain.get((op, len(controls)), NAMES[op])
        if controls and (len(controls) + len(targets) > 3 - (op == IF_Z) or min(controls) < 0):
            positive, negative = [c for c in controls if c >= 0], [c for c in controls if c < 0]
            modifiers = (
                f"{word}({len(group)}) @ " for word, group in (("ctrl", positive), ("negctrl", negative)) if group
            )
            name, controls = "".join(modifiers) + NAMES[op], (*positive, *map(wire_of, negative))
        if angles:
            name += arguments(angles)
        test = "" if op != IF_Z else f"if (m{bit} == 1) "
        yield f"{test}{name} {','.join([names[wire] for wire in controls + targets])};\n"


def _arguments(angles: Angles) -> str:
    """Those of a U gate, or of a phase gate if θ is 0."""
    return f"({','.join(map(_angle, angles if angles[0] else angles[2:]))})"


def _angle(angle: Fraction) -> str:
    if abs(angle.numerator) >= _LARGEST_EXACT:  # It was read from a decimal.
        return np.format_float_scientific(float(angle) * math.pi, trim="0")
    multiple = {0: "0", 1: "pi", -1: "-pi"}.get(angle.numerator, f"{angle.numerator}*pi")
    whole, rest = divmod(angle.denominator.bit_length() - 1, 1000)
    if whole and angle.denominator.bit_count() == 1:  # Readers hold numbers as floats, so divide in steps that fit.
        return f"{multiple}/{1 << rest}" + f"/{1 << 1000}" * whole
    return multiple if angle.denominator == 1 else f"{multiple}/{angle.denominator}"
