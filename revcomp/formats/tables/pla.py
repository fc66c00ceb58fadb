"""Espresso's two-valued PLA files, of every .type, and ESOP files. Column i is wire i."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revcomp.formats.document import Document, Line
from revcomp.formats.tables.truth_table import classify
from revcomp.ir.expression import Const, Cover, Expr, applied, bits
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, register

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_IGNORED = (".phase", ".pair", ".model", ".name")
_SYMBOLIC = (".kiss", ".symbolic", ".symbolic-output")
_SYNONYMS = str.maketrans("243xX", "-1~--", " \t|,;")


def read(document: Document) -> Function:
    header: dict[str, tuple[list[str], Line]] = {}
    cubes: list[Line] = []
    n = m = unnamed = 0
    notes: list[str] = []
    pending: Line | None = None
    for line in document.body():
        if line.text.startswith("."):
            words = line.text.split()
            key = words[0].lower()
            if key in (".e", ".end") or pending:
                break
            if key in _SYMBOLIC or (key == ".mv" and not _is_binary(words)):
                raise document.error(
                    f"{show(line.text)} is not supported; revcomp reads PLAs of two-valued inputs and outputs",
                    line.offset,
                )
            if key not in (".i", ".o", ".mv", ".p", ".ilb", ".ob", ".type", *_IGNORED):
                notes.append(f"the unknown keyword {show(words[0])} is ignored")
            if key in (".i", ".o", ".mv"):
                if cubes:
                    raise document.error(f"{key} comes after the first cube; move it above", line.offset)
                if key == ".mv":
                    n, m = int(words[2]), int(words[3])
                else:
                    n, m = (document.count(words, line), m) if key == ".i" else (n, document.count(words, line))
                limits.WIRES.check(n + m, "this header asks for", document.at(line.offset))
            unnamed = {".ilb": n, ".ob": m}.get(key, 0) - len(words) + 1
            header[key] = words, line
            continue
        if unnamed > 0 and line.text.translate(_SYNONYMS).strip("01-~"):  # The names go on.
            words += line.text.split()
            unnamed -= len(line.text.split())
            continue
        unnamed = 0
        if not n or not m:
            raise document.error(
                "this cube comes before `.i` and `.o` give its widths; add them, each at least 1", line.offset
            )
        text = line.text.translate(_SYNONYMS)
        if pending:
            pending = Line(pending.text + text, pending.offset)
        elif text:
            pending = Line(text, line.offset)
        if pending and len(pending.text) >= n + m:  # A cube may span lines, but ends with one.
            cubes.append(pending)
            pending = None
    if not n or not m:
        raise InputError(
            f"{document.file} has no `.i` and `.o` lines; a PLA starts with its numbers of inputs and outputs"
        )
    for cube in [*cubes, pending] if pending else cubes:
        if (
            len(cube.text) != n + m
            or not re.fullmatch("[-01]*", cube.text[:n])
            or not re.fullmatch("[-01~]*", cube.text[n:])
        ):
            raise document.error(
                f"a cube here is {n} inputs from 0, 1 and -, then {m} outputs from 0, 1, - and ~; correct this one",
                cube.offset,
            )
    if ".p" in header and document.count(*header[".p"]) != len(cubes):
        notes.append(f".p promises {header['.p'][0][1]} cubes, but the file holds {len(cubes)}")
    inputs, outputs = _names(header.get(".ilb"), "x", n, document), _names(header.get(".ob"), "y", m, document)
    return classify(
        document.name, inputs, outputs, _step(_type(header.get(".type"), document), cubes, n, m, document), *notes[-8:]
    )


def _is_binary(words: Sequence[str]) -> bool:
    """Whether a `.mv` line declares two-valued inputs and then one variable, whose values are the outputs."""
    numbers = [int(word) for word in words[1:] if re.fullmatch("[0-9]{1,30}", word)]
    return len(numbers) == len(words) - 1 == 3 and numbers[0] == numbers[1] + 1


def _type(given: tuple[list[str], Line] | None, document: Document) -> str:
    if not given:
        return "esop" if document.suffix == ".esop" else "fd"
    if (kind := " ".join(given[0][1:]).lower()) not in _TYPES:
        raise document.error(f"unknown .type {show(kind)}; use one of {', '.join(_TYPES)}", given[1].offset)
    return kind


def _names(given: tuple[list[str], Line] | None, default: str, count: int, document: Document) -> list[Wire]:
    if given and len(given[0]) - 1 != count:
        raise document.error(
            f"this line has {len(given[0]) - 1} names for {count} columns; give each column one", given[1].offset
        )
    return [Wire(name) for name in given[0][1:]] if given else register(default, count)


def _step(kind: str, cubes: Sequence[Line], n: int, m: int, document: Document) -> Xor:
    """The type's letters say which marks count: f for 1, d for - and r for 0."""

    def mask(text: str, marks: str) -> int:
        return int(text[::-1].translate({ord(c): "01"[c in marks] for c in "01-~"}), 2)

    inputs = [(mask(cube.text[:n], "01"), mask(cube.text[:n], "1")) for cube in cubes]

    def cover(mark: str) -> Cover:
        rows = ((*cube, mask(line.text[n:], mark)) for cube, line in zip(inputs, cubes, strict=True))
        return Cover(bits(n), tuple(row for row in rows if row[2]), exclusive=kind == "esop")

    if "r" not in kind:
        free = cover("-")
        return Xor(n, m, cover("1"), free if "d" in kind and free.rows else None)
    loose: list[Expr] = [cover("-")] if "d" in kind else []
    if "f" not in kind:
        return Xor(n, m, applied(Op.INVERT, cover("0")), loose[0] if loose else None)
    on, off = cover("1"), cover("0")
    _check_disjoint(on, off, n, document)
    return Xor(n, m, on, applied(Op.BIT_OR, applied(Op.INVERT, applied(Op.BIT_OR, on, off)), *loose))


def _check_disjoint(on: Cover, off: Cover, n: int, document: Document) -> None:
    if n <= limits.TABLE_WIDTH.most and len(on.rows) * len(off.rows) > 1 << n:
        clashes = (
            Xor(n, 1, applied(Op.NE, applied(Op.BIT_AND, on, off), Const(0))).columns()[0][0].nonzero()[0].tolist()
        )
    else:
        limits.EVALUATION.check(len(on.rows) * len(off.rows) * 64, "comparing this file's cubes takes")
        clashes = [v | w for c, v, y in on.rows for d, w, z in off.rows if y & z and not c & d & (v ^ w)]
    if clashes:
        state = f"{clashes[0]:0{n}b}"[::-1][:80]
        raise InputError(f"{document.file} makes an output both 1 and 0 for the input {state}; correct one cube")
