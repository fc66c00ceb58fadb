"""revcomp's own JSON netlist. A JSON file that holds a list is read as a list of outputs, or a matrix."""

from __future__ import annotations

import functools
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, SWAP, TARGETS, Angles, Gate, H, U, X, Z, around, on, unitary
from revcomp.circuit.gates import MOST_BITS, Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.circuit.netlist import Netlist, fits, gate_set_of
from revcomp.formats.circuits.angles import from_radians
from revcomp.formats.circuits.legend import quoted
from revcomp.formats.circuits.spelling import spelt_once
from revcomp.formats.document import Document
from revcomp.formats.tables.lists import from_values
from revcomp.ir.model import Function
from revcomp.python.matrices import from_matrix
from revcomp.support import limits
from revcomp.support.choices import choose, whole_number
from revcomp.support.errors import InputError, show
from revcomp.support.text import integer
from revcomp.support.wires import BIT_ORDERS, EMBEDDINGS, ENDS, STARTS, Wire, moduli

VERSIONS = (1, 2)
"""Version 2 adds measurements and moduli. A netlist with neither is written as version 1."""


def write(netlist: Netlist) -> Iterator[str]:
    version = 1 + (netlist.gates.measures or any(wire.modulus for wire in netlist.wires))
    embedding = netlist.embedding.replace("fresh", "xor")  # The wires' starts tell those apart.
    yield f'{{"format": "revcomp-netlist", "version": {version}, "name": {quoted(netlist.name)}, '
    yield f'"gate_set": "{netlist.gate_set}", "global_phase": {float(netlist.gates.phase % 2) * math.pi},\n'
    yield f' "bit_order": "{netlist.bit_order}", "embedding": "{embedding}",\n'
    yield ' "wires": [\n' + ",\n".join(map(_wire, netlist.wires)) + '],\n "gates": ['
    numbers = [str(i) for i in range(len(netlist.wires))]
    numbers += numbers[::-1]  # So that a negative control's literal indexes its wire's number too.
    separator, params = "\n", spelt_once(_params)
    for op, targets, controls, _, angles, bit in netlist.gates:
        line = f'{separator}  {{"op": "{NAMES[op]}", "targets": [{", ".join([numbers[t] for t in targets])}]'
        if controls:
            line += f', "controls": [{", ".join([numbers[c] for c in controls])}]'
            if negated := [numbers[c] for c in controls if c < 0]:
                line += f', "negated": [{", ".join(negated)}]'
        if op in (ERASE, IF_Z):
            line += f', "{"bit" if op == ERASE else "if"}": {bit}'
        yield f'{line}, "params": {params(angles)}}}' if angles else line + "}"
        separator = ",\n"
    yield "]}\n"


def _params(angles: Angles) -> str:
    return str([float(angle) * math.pi for angle in angles])


def _wire(wire: Wire) -> str:
    output = f', "output": {quoted(wire.output)}' if wire.output is not None else ""
    modulus = f', "modulus": "{wire.modulus:#x}"' if wire.modulus and wire.modulus >> 53 else ""
    modulus = modulus or (f', "modulus": {wire.modulus}' if wire.modulus else "")
    return f'  {{"name": {quoted(wire.name)}, "start": "{wire.start}", "end": "{wire.end}"{output}{modulus}}}'


def read(document: Document) -> Netlist | Function:
    try:
        data = json.loads(document.text)
    except json.JSONDecodeError as error:
        raise document.error(f"this is not JSON ({error.msg}); correct it here", error.pos) from None
    except RecursionError:
        limits.NESTING.check(limits.NESTING.most + 1, f"{document.file} has over")
        raise
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{document.file} has a number past the integer size limit of JSON, 4300 digits; use a list in hexadecimal"
        ) from None
    if isinstance(data, list) and (document.matrix or (data and isinstance(data[0], list))):
        return from_matrix(document.name, data, document.matrix)
    if isinstance(data, list):
        if bad := [
            value for value in data if not (type(value) is int or (type(value) is float and value.is_integer()))
        ]:
            raise InputError(f"{document.file}: the list holds {show(bad[0])}; list one integer for each input")
        return from_values([int(value) for value in data], document, None)
    try:
        return _netlist(data)
    except InputError as error:
        raise InputError(f"{document.file}: {error}") from None


def _field(owner: Any, key: str, kind: Any, default: Any = ...) -> Any:
    if not isinstance(owner, dict):
        raise InputError(f"{show(owner)} should be an object with {key!r}")
    value = owner.get(key, default)
    if not isinstance(value, kind) or isinstance(value, bool):
        problem = "missing" if value is ... else f"{show(value)}, which has the wrong type"
        raise InputError(f"{key!r} is {problem}; see the netlist format")
    return value


def _netlist(data: Any) -> Netlist:
    if not isinstance(data, dict) or data.get("format") != "revcomp-netlist":
        raise InputError('this is neither a list nor a netlist, which has "format": "revcomp-netlist"')
    if (version := _field(data, "version", int)) not in VERSIONS:
        raise InputError(f"netlist version {show(version)} is unknown to this revcomp, which reads 1 and 2; upgrade it")
    wires = tuple(
        Wire(
            _field(wire, "name", str),
            choose(wire.get("start"), STARTS, "start"),
            choose(wire.get("end"), ENDS, "end"),
            _field(wire, "output", str | None, None),
            _modulus(wire) if version > 1 else None,
        )
        for wire in _field(data, "wires", list)
    )
    limits.WIRES.check(len(wires), "the netlist has")
    if not wires:
        raise InputError("the netlist has no wires; it needs at least one")
    for name, where, modulus in moduli(wires):
        if (modulus - 1).bit_length() != len(where) or {wires[i].modulus for i in where} != {modulus}:
            raise InputError(
                f"the modulus of {show(name)} does not suit its {len(where)} wires; give each the same one"
            )
    listed, measured = list[Gate](), set[int]()
    for number, gate in enumerate(_field(data, "gates", list)):
        try:
            listed += _gates(gate, len(wires), measured if version > 1 else None)
        except InputError as error:
            raise InputError(f"gate {number}: {error}") from None
    gates = replace(Gates.of(listed), phase=_angle(data.get("global_phase", 0)) % 2)
    embedding = choose(data.get("embedding", "inplace"), EMBEDDINGS, "embedding")
    named = GATE_SETS.get(_field(data, "gate_set", str, ""))
    return Netlist(
        _field(data, "name", str, "f"),
        wires,
        gates,
        named.name if named and fits(gates, named) else gate_set_of(gates),
        choose(data.get("bit_order", "lsb"), BIT_ORDERS, "bit order"),
        "fresh" if embedding == "xor" and any((w.start, w.end) == ("zero", "output") for w in wires) else embedding,
    )


def _modulus(wire: Any) -> int | None:
    """A number, or a string in hexadecimal if a JSON reader might round it."""
    given = _field(wire, "modulus", int | str | None, None)
    return None if given is None else whole_number(integer(given) if isinstance(given, str) else given, "a modulus", 2)


def _gates(data: Any, width: int, measured: set[int] | None) -> list[Gate]:
    """`measured` holds the bits so far, or is None in version 1."""
    if measured is None or not isinstance(data, dict):
        if isinstance(data, dict) and (data.get("op") == "erase" or "if" in data):
            raise InputError('measurement needs "version": 2')
        return [_gate(data, width)]
    name, key = data.get("op"), "bit" if data.get("op") == "erase" else "if"
    if name not in ("erase", "z") and key not in data:
        return [_gate(data, width)]
    if name not in ("erase", "z", "x"):
        raise InputError(f"only x and z can depend on a measurement, not {show(name)}")
    gate = _gate({k: v for k, v in data.items() if k != key} | {"op": "h" if name == "erase" else "x"}, width)
    hadamard = [on(H, *gate.targets)]
    if name == "z" and key not in data:
        return around(hadamard, [gate]) if gate.controls else [gate._replace(op=Z)]
    if not 0 <= (bit := _field(data, key, int)) < MOST_BITS or (key == "if" and bit not in measured):
        raise InputError(f"the bit {show(bit)} is not from 0 to {MOST_BITS - 1}, or is used before an erase sets it")
    measured.add(bit)
    return around(hadamard if name == "x" else [], [gate._replace(op=ERASE if name == "erase" else IF_Z, bit=bit)])


def _gate(data: Any, width: int) -> Gate:
    op = NAMES.index(choose(_field(data, "op", str), dict.fromkeys(NAMES), "op"))
    targets, controls, negated = (
        _field(data, "targets", list),
        _field(data, "controls", list, []),
        _field(data, "negated", list, []),
    )
    if unknown := data.keys() - {"op", "targets", "controls", "negated", "params"}:
        raise InputError(f"unknown key {show(min(unknown))}; a gate has op, targets, controls, negated and params")
    if not all(type(wire) is int and 0 <= wire < width for wire in targets + controls + negated):
        raise InputError(f"a wire is not a number from 0 to {width - 1}")
    if len({*targets, *controls}) < len(targets + controls) or not {*negated} <= {*controls}:
        raise InputError("a wire is named twice, or is negated without being a control")
    params, angles_needed = _field(data, "params", list, []), 3 if op == U else 0
    if len(targets) != TARGETS[op] or len(params) != angles_needed or (controls and op not in (X, SWAP)):
        raise InputError(
            f"{NAMES[op]} takes {TARGETS[op]} targets and {angles_needed} params, and only x and swap take controls"
        )
    if params:
        return unitary(targets[0], (_angle(params[0]), _angle(params[1]), _angle(params[2])))
    negative = {*negated}
    return Gate(op, tuple(targets), tuple(~c if c in negative else c for c in controls))


def _angle(value: Any) -> Fraction:
    if type(value) not in (int, float) or not abs(value) < 1e9:
        raise InputError(f"{show(value)} is no angle; give radians as a number")
    return _cached_angle(value)


_cached_angle = functools.lru_cache(maxsize=1 << 12)(from_radians)
