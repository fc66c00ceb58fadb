"""Reads revcomp's own JSON netlist. A JSON file that holds a list is read as a list of outputs, or a matrix."""

from __future__ import annotations

import functools
import json
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from revcomp.circuit.gate import ERASE, IF_Z, NAMES, SWAP, TARGETS, Gate, H, U, X, Z, around, on, unitary
from revcomp.circuit.gates import MOST_BITS, Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.circuit.module import AnyGates, Call, Module, calling, flatten
from revcomp.circuit.netlist import Netlist, fits, gate_set_of
from revcomp.formats.circuits.angles import from_radians
from revcomp.formats.document import Document
from revcomp.formats.tables.lists import from_values
from revcomp.ir.model import Function
from revcomp.python.matrices import from_matrix
from revcomp.support import limits
from revcomp.support.choices import choose, whole_number
from revcomp.support.errors import InputError, plural, show
from revcomp.support.text import integer
from revcomp.support.wires import BIT_ORDERS, EMBEDDINGS, ENDS, STARTS, Wire, moduli

VERSIONS = (1, 2, 3)
"""Version 2 adds measurements and moduli, and version 3 definitions and calls."""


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
        raise InputError(f"netlist version {show(version)} is unknown to this revcomp, which reads 1 to 3; upgrade it")
    wires = tuple(
        Wire(
            _field(wire, "name", str),
            choose(wire.get("start"), STARTS, "start"),
            choose(wire.get("end"), ENDS, "end"),
            _field(wire, "output", str | None, None),
            _modulus(wire) if version > 1 else None,
            wire.get("signed") is True,
            _fraction(wire),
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
    known: list[_Definition] = []
    limits.allow_recursion(limits.CALL_DEPTH.most)
    for number, entry in enumerate(_field(data, "definitions", list, []) if version > 2 else []):
        try:
            width = whole_number(_field(entry, "wires", int), "its number of wires")
            limits.WIRES.check(width, "it has")
            known.append(_definition(entry, width, version, known))
        except InputError as error:
            raise InputError(f"definition {number}: {error}") from None
    phase = replace(Gates.of([]), phase=_angle(data.get("global_phase", 0)) % 2)
    root = _definition(data, len(wires), version, known).module
    gates: AnyGates = replace(root, body=(*root.body, phase))
    gates = gates if root.calls else flatten(gates)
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


class _Definition(NamedTuple):
    module: Module
    width: int
    depth: int


def _definition(data: Any, width: int, version: int, known: Sequence[_Definition]) -> _Definition:
    body, listed, measured, depth = list[Gates | Call](), list[Gate](), set[int](), 0
    for number, gate in enumerate(_field(data, "gates", list)):
        try:
            if not isinstance(gate, dict) or gate.get("op") != "call":
                listed += _gates(gate, width, measured if version > 1 else None)
                continue
            if version < 3:
                raise InputError('a call needs "version": 3')
            body += [*([Gates.of(listed)] if listed else []), _call(gate, width, known)]
            listed, depth = [], max(depth, 1 + known[gate["definition"]].depth)
            limits.CALL_DEPTH.check(depth, "this has")
        except InputError as error:
            raise InputError(f"gate {number}: {error}") from None
    module = Module(_field(data, "name", str, "f"), (*body, *([Gates.of(listed)] if listed else [])))
    limits.NESTED_SIZE.check(module.size, "with its calls opened, this has")
    return _Definition(module, width, depth)


def _call(data: dict[str, Any], width: int, known: Sequence[_Definition]) -> Call:
    if unknown := data.keys() - {"op", "definition", "targets", "inverse", "times"}:
        raise InputError(f"unknown key {show(min(unknown))}; a call has op, definition, targets, inverse and times")
    if not 0 <= (number := _field(data, "definition", int)) < len(known):
        raise InputError(
            f"definition {show(number)} does not come before this call; a definition may call only earlier ones, "
            "so that there is no cycle"
        )
    callee, targets, inverse = known[number], _field(data, "targets", list), data.get("inverse", False)
    if not all(type(wire) is int and 0 <= wire < width for wire in targets) or len({*targets}) < len(targets):
        raise InputError(f"a wire is named twice, or is not a number from 0 to {width - 1}")
    if len(targets) != callee.width:
        raise InputError(f"definition {number} has {plural(callee.width, 'wire')}, but this call has {len(targets)}")
    if not isinstance(inverse, bool):
        raise InputError(f"'inverse' is {show(inverse)}, but must be true or false")
    if inverse and callee.module.measures:
        raise InputError(f"definition {number} measures, so it cannot be called backwards")
    times = whole_number(_field(data, "times", int, 1), "'times'", 1)
    return calling(callee.module, np.array(targets, np.int32), inverse, times)


def _fraction(wire: Any) -> int | None:
    if (given := _field(wire, "fraction", int | None, None)) is not None:
        limits.FRACTION.check(whole_number(given, "a fraction"), "a wire's fraction has")
    return given and int(given)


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
