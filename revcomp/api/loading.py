"""Files and text to functions and circuits."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TypedDict, Unpack

from revcomp.api.circuit import Circuit, as_path, netlist_of
from revcomp.circuit.netlist import Netlist
from revcomp.formats.detect import detect
from revcomp.formats.document import Document
from revcomp.formats.registry import FORMATS, READABLE
from revcomp.ir.given_circuits import recorded
from revcomp.ir.model import Function, with_notes
from revcomp.support import limits
from revcomp.support.choices import choose, resolve, whole_number
from revcomp.support.errors import InputError, show
from revcomp.support.garbage import seldom_collecting
from revcomp.support.wires import MATRIX_KINDS, TRUTH_ORDERS, is_in_index_order

_OUT_OF_ORDER = (
    "a register's value follows its indices, but its wires keep the file's order, which --bit-order msb only reverses"
)


class ReadOptions(TypedDict, total=False):
    function: str | None
    format: str | None
    encoding: str | None
    radix: int | None
    inputs: int | None
    count_from: int | None
    constants: Mapping[str, Any] | None
    folder: str | os.PathLike[str] | None
    columns: Sequence[str | int] | None
    matrix: str | None
    truth_order: str | None


def load(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Function | Circuit:
    """Reads a function, or a circuit if the file holds one.

    `function` names a definition in a .rev file, and `constants` replaces some of its constants. Its imports are read
    from its own folder, or from `folder`. `format`, `encoding`, `radix`, `inputs`, `count_from`, `columns`,
    `matrix` and `truth_order` settle what a file leaves unclear.
    """
    file = as_path(path)
    try:
        limits.FILE_SIZE.check(file.stat().st_size, f"{file} has")
        with file.open("rb") as stream:
            return read_stream(stream, str(file), {**options, "folder": options.get("folder") or file.parent})
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}; check the path") from None


def parse(text: str, **options: Unpack[ReadOptions]) -> Function | Circuit:
    """Reads .rev source, or text in another `format`. Takes the options of `load`, and imports only from a `folder`."""
    if not isinstance(text, str):
        raise InputError(f"{show(text)} is not text; pass .rev source as a str, or use revcomp.load for a file")
    return read(
        text.encode(errors="replace"),
        "<text>",
        {**options, "format": options.get("format") or "rev", "encoding": "utf-8"},
    )


def read_stream(stream: BinaryIO, file: str, options: ReadOptions) -> Function | Circuit:
    pieces, size = [], 0
    while piece := stream.read(1 << 22):
        limits.FILE_SIZE.check(size := size + len(piece), f"{file} has over")
        pieces.append(piece)
        if not piece.strip(b"\0") and not pieces[0].startswith(b"\x93NUMPY"):  # No text: stop before it fills memory.
            break
    return read(b"".join(pieces), file, options)


@seldom_collecting()
def read(data: bytes, file: str, options: ReadOptions) -> Function | Circuit:
    for key in options:
        choose(key, ReadOptions.__annotations__, "option")
    radix, inputs, count_from = options.get("radix"), options.get("inputs"), options.get("count_from")
    if radix not in (None, 2, 8, 10, 16) or count_from not in (None, 0, 1):
        raise InputError(
            f"the radix is {show(radix)} and count-from is {show(count_from)}; use 2, 8, 10 or 16, and 0 or 1"
        )
    encoding, columns, name = options.get("encoding"), options.get("columns"), options.get("function")
    if columns is not None and (not isinstance(columns, str | Sequence) or not columns):
        raise InputError(f'columns is {show(columns)}, but must list names or positions, as in ["x", "S(x)"]')
    document = Document(
        file,
        data,
        encoding and str(encoding),
        radix,
        inputs and whole_number(inputs, "inputs", 1),
        count_from,
        tuple(map(str, columns.split(",") if isinstance(columns, str) else columns)) if columns else None,
        options.get("matrix") and choose(options["matrix"], MATRIX_KINDS, "kind of matrix"),
        name,
        options.get("truth_order") and choose(options["truth_order"], TRUTH_ORDERS, "order"),
    )
    if not isinstance(constants := options.get("constants") or {}, Mapping):
        raise InputError(f'constants is {show(constants)}, but must be a dict, as in {{"N": 221}}')
    format = choose(options.get("format") or detect(document), READABLE, "input format")
    if format == "rev":
        limits.SOURCE_SIZE.check(len(data), f"{file} has")
        from revcomp.language import program  # Building its parser is slow, and tables need none.

        folder: Path | None = None if options.get("folder") is None else as_path(options["folder"])
        return with_notes(
            program.parse(document.text, file, name, constants, folder, _imported), *_unheeded(document, format)
        )
    if constants:
        raise InputError(f"{file} is no .rev file, so it has no constant to replace; leave out -D")
    if name is not None and "function" not in FORMATS[format].options:
        raise InputError(f"{file} holds one function, so there is none to choose; leave out --function")
    found: Function | Netlist = resolve("formats", str(FORMATS[format].read))(document)
    if isinstance(found, Netlist):
        return Circuit(replace(found, notes=(*found.notes, *_unheeded(document, format, ("encoding",)))))
    if not is_in_index_order([wire.name for wire in found.wires]):
        found = with_notes(found, _OUT_OF_ORDER)
    return with_notes(found, *_unheeded(document, format))


def _imported(file: Path) -> Function:
    found = load(file)
    return recorded(netlist_of(found), ancillas=False) if isinstance(found, Circuit) else found


def _unheeded(document: Document, format: str, heeded: Sequence[str] = ()) -> list[str]:
    heeded = heeded or (FORMATS[format].options if format in FORMATS else ("encoding",))
    return [
        f"--{option.replace('_', '-')} has no effect on a {format} file"
        for option in ("encoding", "radix", "inputs", "count_from", "columns", "matrix", "truth_order")
        if getattr(document, option) is not None and option not in heeded
    ]
