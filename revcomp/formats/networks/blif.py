"""The Berkeley Logic Interchange Format (1992): `.names` covers and `.subckt` calls."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from revcomp.formats.document import Document
from revcomp.formats.networks.nets import Nets, Port, no_latch, one_of_several
from revcomp.ir.model import Function
from revcomp.ir.network import Builder
from revcomp.support import limits
from revcomp.support.choices import choose
from revcomp.support.errors import InputError, show

_IGNORED = re.compile(r"\.(attr|param|cname|area|delay|wire\w*|(default_)?(max_)?(input|output)_\w+|clock|cycle)")
"""Timing, and Yosys's annotations."""
STATEFUL = re.compile(r"\$_?(a?dff|sdff|aldff|a?dlatch|sr_|ff_|mem)", re.IGNORECASE)


class _Statement(NamedTuple):
    words: list[str]
    offset: int
    rows: list[tuple[str, str]]


@dataclass
class _Model:
    inputs: list[Port] = field(default_factory=list)
    outputs: list[Port] = field(default_factory=list)
    body: list[_Statement] = field(default_factory=list)


def read(document: Document) -> Function:
    """The oracle is the first model that no other calls."""
    models, notes = _models(document)
    called = {each.words[1] for model in models.values() for each in model.body if each.words[0] == ".subckt"}
    roots = [name for name in models if name not in called] or list(models)
    name = roots[0] if document.function is None else choose(document.function, models, "model")
    if document.function is None and len(roots) > 1:
        notes.append(one_of_several("model", name))
    nets, top = Nets(document), models[name]
    _instantiate(top, "", models, nets)
    return nets.oracle(name or document.name, top.inputs, top.outputs, *notes)


def _lines(document: Document) -> Iterator[tuple[list[str], int]]:
    """A backslash at the end joins a line to the next."""
    words, offset = list[str](), 0
    for line in document.body():
        offset = offset if words else line.offset
        words += line.text.removesuffix("\\").split()
        if words and not line.text.endswith("\\"):
            yield words, offset
            words = []


def _models(document: Document) -> tuple[dict[str, _Model], list[str]]:
    models: dict[str, _Model] = {}
    model, notes, skipping, ended = None, [], False, False
    for words, offset in _lines(document):
        key, ended = words[0], words[0] == ".end"
        if key == ".model" or (model is None and not models):
            if (name := " ".join(words[1:]) if key == ".model" else "") in models:
                raise document.error(f"the model {show(name)} is defined twice; rename one of them", offset)
            model = models[name] = _Model()
            skipping = False
        if model is None:
            raise document.error("this line follows `.end`; start another model with `.model`", offset)
        if ended:
            model = None
        elif key == ".exdc":
            notes.append("the .exdc section's free outputs are left as the network computes them")
            skipping = True
        elif key == ".model" or skipping or _IGNORED.fullmatch(key):
            pass
        elif key in (".inputs", ".outputs"):
            (model.inputs if key == ".inputs" else model.outputs).extend(Port(w, w, offset) for w in words[1:])
        elif key in (".latch", ".mlatch") or (key == ".subckt" and STATEFUL.match("".join(words[1:2]))):
            raise document.error(no_latch("this latch"), offset)
        elif key in (".names", ".subckt", ".conn") and len(words) > 1:
            model.body.append(_Statement(words, offset, []))
        elif key.startswith("."):
            raise document.error(
                f"cannot read {show(key)} here; write the logic with .names, as `unmap` does in ABC", offset
            )
        else:
            _add_row(model, words, offset, document)
    if not models:
        raise InputError(f"{document.file} holds no model; a BLIF file starts with `.model`, `.inputs` and `.outputs`")
    if not ended:
        notes.append("the file has no `.end`, so it may be cut short")
    return models, notes


def _add_row(model: _Model, words: list[str], offset: int, document: Document) -> None:
    if not model.body or model.body[-1].words[0] != ".names":
        raise document.error("this row follows no `.names` line; add one", offset)
    (_, *reads, _), _, rows = model.body[-1]
    cube, value = "".join(words[:-1]), words[-1]
    if len(cube) != len(reads) or cube.strip("01-") or value not in ("0", "1"):
        raise document.error(f"a row here is {len(reads)} marks from 0, 1 and -, then 0 or 1; correct this one", offset)
    if rows and rows[0][1] != value:
        raise document.error("a cover lists the ones or the zeros, but this has both; keep one kind", offset)
    rows.append((cube, value))


def _instantiate(model: _Model, prefix: str, models: dict[str, _Model], nets: Nets) -> None:
    """A callee's signals get a prefix with a space in it, which no name in the file can have."""
    for number, ((key, *words), offset, rows) in enumerate(model.body):
        if key != ".subckt":
            if key == ".conn" and len(words) != 2:
                raise nets.error(".conn joins two signals; name just those", offset)
            cover = partial(_cover, rows if key == ".names" else [("1", "1")])
            nets.drive(prefix + words[-1], [prefix + word for word in words[:-1]], cover, offset)
            continue
        if (callee := models.get(words[0])) is None:
            raise nets.error(f"the model {show(words[0])} is not in this file; add it, or flatten the design", offset)
        limits.NESTING.check(prefix.count(" ") + 1, "these models call each other in", nets.document.at(offset))
        inner, pins = f"{prefix}{words[0]}#{number} ", {port.name: True for port in callee.inputs}
        pins = {port.name: False for port in callee.outputs} | pins
        nets.gate((), partial(_cover, []), offset)  # Even an empty model counts towards the limit.
        for formal, _, actual in (word.partition("=") for word in words[1:]):
            if formal not in pins or not actual:
                raise nets.error(f"{show(formal)} is no pin of {words[0]}; connect pins as in `a=net`", offset)
            outside, inside = prefix + actual, inner + formal
            source, sink = (outside, inside) if pins[formal] else (inside, outside)
            nets.drive(sink, [source], partial(_cover, [("1", "1")]), offset)
        _instantiate(callee, inner, models, nets)


def _cover(rows: list[tuple[str, str]], builder: Builder, reads: list[int]) -> int:
    cubes = (
        builder.every(read ^ (mark == "0") for read, mark in zip(reads, cube, strict=True) if mark != "-")
        for cube, _ in rows
    )
    return builder.some(cubes) ^ (bool(rows) and rows[0][1] == "0")
