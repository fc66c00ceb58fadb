"""Tells which columns of a sheet are inputs, and says what it took them to be."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revcomp.formats.document import Document
from revcomp.formats.tables.layouts import Row, counts
from revcomp.support.choices import choose
from revcomp.support.errors import InputError
from revcomp.support.wires import is_in_index_order

OUTPUT_NAME = re.compile(r".*['’′]|(out|output)[ _\[]?\w{0,3}\]?|.*[ _]out", re.IGNORECASE)
_OUTPUT_MARK = re.compile(r"(['’′]|[ _]out)$", re.IGNORECASE)
_INPUT_WORDS = {"x", "i", "in", "input", "inputs", "from", "plaintext", "index", "address", "source", "before", "old"}
_OUTPUT_WORDS = {
    "y",
    "out",
    "output",
    "outputs",
    "to",
    "ciphertext",
    "image",
    "result",
    "value",
    "data",
    "after",
    "new",
}


def picked(header: Sequence[str], rows: Sequence[Row], order: Sequence[int]) -> tuple[list[str], list[Row]]:
    return [header[i] for i in order if header], [Row([row.cells[i] for i in order], row.offset) for row in rows]


def asked(header: Sequence[str], count: int, document: Document) -> list[int]:
    """The positions that `--columns` names."""
    known = {str(i + 1): i for i in range(count)} | {name: i for i, name in reversed(list(enumerate(header)))}
    order = [known[choose(name.strip(), known, "column")] for name in document.columns or ()]
    if len({*order}) < max(2, len(order)):
        raise InputError("--columns needs two columns or more, each once; list the inputs and then the outputs")
    return order


def outputs_last(header: Sequence[str]) -> tuple[list[int], int] | None:
    """The columns with those that the header marks as outputs last, and the number of inputs.

    Outputs that are named after the inputs, as b' is after b, follow the order of those.
    """
    seen: dict[str, int] = {}
    marked = [seen.setdefault(name, i) < i or bool(OUTPUT_NAME.fullmatch(name)) for i, name in enumerate(header)]
    if not any(marked):
        stems = [re.sub(r"[_\[]?[0-9]+\]?$", "", name.lower()) for name in header]
        marked = [stem == "y" and {*stems} == {"x", "y"} and len(header) > 2 for stem in stems]
    if all(marked) or not any(marked):
        return None
    inputs, outputs = ([i for i, mark in enumerate(marked) if mark == side] for side in (False, True))
    stem = {i: _OUTPUT_MARK.sub("", header[i]) for i in outputs}
    if sorted(stem.values()) == sorted(header[i] for i in inputs):
        outputs.sort(key=lambda i: seen[stem[i]])
    return inputs + outputs, len(inputs)


def input_first(header: Sequence[str], rows: Sequence[Row]) -> list[int]:
    """The order of two columns of numbers. Their names decide, and failing that the one that counts up is the input."""
    if not header:
        return [0, 1]
    first, second = (_leaning(name, other) for name, other in (header, header[::-1]))
    if first == second:
        first, second = (not counts([row.cells[i] for row in rows]) for i in (0, 1))
    return [1, 0] if first > second else [0, 1]


def _leaning(name: str, other: str) -> int:
    """Above zero for an output's name, and below for an input's."""
    if OUTPUT_NAME.fullmatch(name) or re.search(rf"\S ?[(\[] ?{re.escape(other)} ?[)\]]", name, re.IGNORECASE):
        return 2
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=\w)[(\[]x[)\]]", " y", name.lower())))
    return bool(words & _OUTPUT_WORDS) - bool(words & _INPUT_WORDS)


def described(header: Sequence[str], count: int, inputs: int, as_bits: bool, noun: str = "column") -> str:
    names = [repr(name) for name in header] or [f"{noun} {i + 1}" for i in range(count)]
    if not as_bits:
        return (
            f"{names[0]} is the input and {names[1]} the output, with bit 0 on the first wire; --columns changes that"
        )
    shown = ", ".join(names[:inputs]) if inputs <= 8 else f"{names[0]} to {names[inputs - 1]}"
    if not is_in_index_order(header):
        return f"the inputs are {shown}; --inputs and --columns change that"
    return (
        f"the inputs are {shown}; {names[0]} is wire 0 and the lowest bit, and {names[inputs]} is the lowest output; "
        "--inputs and --columns change that"
    )
