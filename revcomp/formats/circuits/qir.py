"""QIR as LLVM text, written with pyqir. Wire i is qubit i, and the entry point measures nothing at its end.

A circuit that measures has the adaptive profile. QIR has no global phase, so that is left out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from revcomp.circuit.gate import ERASE, IF_Z, SDG, SWAP, TDG, VT, Gate, H, S, T, X, Z, around, flip, on
from revcomp.circuit.netlist import Netlist
from revcomp.formats.circuits.spelling import with_positive_controls
from revcomp.support.errors import InputError, MissingExtraError

_NAMES = {(X, 1): "x", (X, 3): "ccx", (Z, 1): "z", (Z, 2): "cz", (H, 1): "h"}
_NAMES |= {(S, 1): "s", (SDG, 1): "s_adj", (T, 1): "t", (TDG, 1): "t_adj"}


def write(netlist: Netlist) -> Iterator[str]:
    try:
        import pyqir
    except ImportError:
        raise MissingExtraError.of("pyqir", "qir") from None
    gates, context = netlist.gates, pyqir.Context()
    if (widest := int(gates.sizes.max(initial=0))) > 3:
        raise InputError(f"QIR has no gate on {widest} wires; compile with --gates nct or clifford+t")
    module = pyqir.qir_module(context, "revcomp", 2, 0, False, False)
    results = int((gates.ops == ERASE).sum())
    entry = pyqir.entry_point(
        module, "main", len(netlist.wires), results, "adaptive_profile" if results else "base_profile"
    )
    builder = pyqir.Builder(context)
    builder.insert_at_end(pyqir.BasicBlock(context, "entry", entry))
    qubits = [pyqir.qubit(context, wire) for wire in range(len(netlist.wires))]
    # pyqir's own name for a CNOT is one that QDK refuses.
    signature = pyqir.FunctionType(pyqir.Type.void(context), [qubits[0].type] * 2)
    cx = pyqir.Function(signature, pyqir.Linkage.EXTERNAL, "__quantum__qis__cx__body", module)

    def emit(name: str, *operands: Any) -> None:
        if name == "cx":
            builder.call(cx, operands)
        else:
            getattr(pyqir.qis, name)(builder, *operands)

    outcomes, unused = dict[int, Any](), iter(range(results))
    for gate in with_positive_controls(gates):
        if gate.op == ERASE:
            outcomes[gate.bit], qubit = pyqir.result(context, next(unused)), qubits[gate.targets[0]]
            emit("h", qubit)
            emit("mz", qubit, outcomes[gate.bit])
            emit("reset", qubit)
        elif gate.op == IF_Z:
            pyqir.qis.if_result(builder, outcomes[gate.bit], one=partial(_write, gate._replace(op=Z), qubits, emit))
        else:
            _write(gate, qubits, emit)
    builder.ret(pyqir.const(entry.type.ret, 0) if isinstance(entry.type.ret, pyqir.IntType) else None)
    yield str(module)


def _write(gate: Gate, qubits: list[Any], emit: Callable[..., None]) -> None:
    wires = gate.wires
    if gate.angles:
        theta, phi, lam = gate.angles
        for name, angle in (("rz", lam), ("ry", theta), ("rz", phi)):
            if angle:
                emit(name, math.pi * float(angle), qubits[wires[0]])
    elif parts := _in_plainer_gates(gate):
        for part in parts:
            _write(part, qubits, emit)
    else:
        emit(_NAMES.get((gate.op, len(wires)), "cx"), *(qubits[wire] for wire in wires))


def _in_plainer_gates(gate: Gate) -> list[Gate]:
    if gate.op == SWAP:
        a, b = gate.targets
        return around([flip(a, b)], [flip(b, *gate.controls, a)])
    if gate.op == VT:
        return [flip(gate.targets[2], *gate.targets[:2]), flip(gate.targets[1])]
    if gate.op == Z and len(gate.controls) == 2:
        return around([on(H, gate.targets[0])], [gate._replace(op=X)])
    return []
