"""The header that RevLib's .real and .spec files share, and the parts of it that .tfc files have too."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from revcomp.formats.document import Document, Line
from revcomp.support import limits
from revcomp.support.errors import InputError
from revcomp.support.wires import Wire

STARTS = {"-": "input", "0": "zero", "1": "one"}


def index_of(variables: Sequence[str], line: Line, document: Document) -> dict[str, int]:
    limits.WIRES.check(len(variables), "this line declares", document.at(line.offset))
    index = {name: i for i, name in enumerate(variables)}
    if len(index) < len(variables) or not index:
        raise document.error("this line must name each wire, once", line.offset)
    return index


def words(line: Line) -> list[str]:
    """The words after a directive. One in double quotes may hold spaces."""
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line.text)][1:]


def variables(header: Mapping[str, Line], document: Document) -> dict[str, int]:
    if ".variables" not in header:
        raise InputError(f"{document.file} has no `.variables` line before `.begin`; name its wires there")
    index = index_of(words(header[".variables"]), header[".variables"], document)
    if (line := header.get(".numvars")) and document.count(line.text.split(), line) != len(index):
        raise document.error(f".numvars does not match the {len(index)} variables; correct one of them", line.offset)
    return index


def wires(header: Mapping[str, Line], document: Document) -> list[Wire]:
    names = list(variables(header, document))

    def marks(key: str, allowed: str) -> str:
        text = "".join(words(header[key])) if key in header else "-" * len(names)
        if len(text) != len(names) or text.strip(allowed):
            raise document.error(
                f"{key} needs one of {', '.join(allowed)} for each of the {len(names)} variables", header[key].offset
            )
        return text

    def labels(key: str, skipped: str) -> list[str]:
        """Labels replace the variables' names only where they tell the wires apart."""
        given = words(header[key]) if key in header else []
        chosen = [label if mark == "-" else name for label, name, mark in zip(given, names, skipped, strict=False)]
        return chosen if len(given) == len({*chosen}) == len(names) else names

    constants, garbage = marks(".constants", "-01"), marks(".garbage", "-01").replace("0", "-")
    columns = zip(names, labels(".inputs", constants), labels(".outputs", garbage), constants, garbage, strict=True)
    return [
        Wire(
            label, STARTS[constant], "garbage" if lost == "1" else "output", None if output in (label, name) else output
        )
        for name, label, output, constant, lost in columns
    ]
