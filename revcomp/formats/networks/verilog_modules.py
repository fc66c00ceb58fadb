"""Finds the modules of a Verilog file, and which of them could be the design."""

from __future__ import annotations

from typing import NamedTuple

from revcomp.formats.document import Document
from revcomp.formats.networks.verilog_syntax import Tokens


class Module(NamedTuple):
    """`start` and `end` are its offsets in the text."""

    name: str
    start: int
    end: int
    words: frozenset[str]

    @property
    def is_testbench(self) -> bool:
        """It has no ports, even behind a macro."""
        return not any(word in ("input", "output", "inout", "`") for word in self.words)


def modules_of(document: Document) -> list[Module]:
    tokens, found = Tokens(document), []
    while tokens.next:
        start = tokens.offset
        if tokens.take() != "module":
            continue
        name, words = tokens.take().removeprefix("\\"), set()
        while tokens.next not in ("endmodule", ""):
            words.add(tokens.take().removeprefix("\\"))
        found.append(Module(name, start, tokens.offset + len(tokens.next), frozenset(words)))
    return found


def roots(modules: list[Module]) -> list[str]:
    """The modules that no other mentions."""
    mentioned = {word for module in modules for word in module.words if word != module.name}
    return [module.name for module in modules if module.name not in mentioned]
