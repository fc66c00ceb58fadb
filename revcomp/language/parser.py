"""Text to a parse tree, with errors that point at the spot."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lark import PostLex

from revcomp.support import limits
from revcomp.support.errors import InputError, Place, show
from revcomp.support.grammars import lalr_parser
from revcomp.support.progress import followed


class Node(Protocol):
    """A parse tree. The grammar fixes, for each rule, which children are trees, tokens or None."""

    data: str
    children: list[Any]


def contains(node: Node, *rules: str) -> bool:
    """Whether some part of the tree is of one of these rules."""
    stack = [node]
    while stack:
        if (top := stack.pop()).data in rules:
            return True
        stack += [child for child in top.children if child is not None and not isinstance(child, Token)]
    return False


_EXPECTED = {
    "NAME": "a name",
    "NUMBER": "a number",
    "BITS": "bits (0, 1 or -)",
    "_NEWLINE": "a line end",
    "UPDATE": "^=, +=, -=, *=",
    "STRING": "a file name in double quotes",
    "FOR": "'for'",
    "IMPORT": "'import'",
    "LET": "'let'",
    "VAR": "'var'",
    "_DO": "'do'",
    "IF_BLOCK": "'if'",
}
_HINTS = {
    "/": "use # for a comment",
    "//": "use # for a comment",
    "!": "use `not`, or ~ for bits",
    "=": "use == to compare",
    ".": "a decimal has digits on both sides of its point, as in 0.5",
}


@dataclass(frozen=True)
class Source:
    file: str
    text: str

    def at(self, node: Node | Token) -> Place:
        """Where a token, or the first token of a tree, stands."""
        stack = [node]
        while stack:
            if isinstance(first := stack.pop(), Token):
                return self.offset(first.start_pos or 0)
            stack += reversed([child for child in first.children[:4] if child is not None])
        return self.offset(0)

    def offset(self, offset: int) -> Place:
        return Place(self.file, self.text, offset)

    def error(self, message: str, node: Node | Token) -> InputError:
        return InputError(message, self.at(node))


class _TooDeep(Exception):
    pass


class _Brackets(PostLex):
    """Drops line ends inside round and square brackets, and stops runaway nesting early."""

    always_accept = ("_NEWLINE", "CONTINUATION")

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth = prefixes = blocks = 0
        for token in followed("reading lines", stream, 0, lambda token: token.line or 0):
            depth += (token in ("(", "[")) - (token in (")", "]"))
            blocks += (token == "{") - (token == "}")
            prefixes = prefixes + 1 if token.type in ("NOT", "MINUS", "PLUS", "TILDE") else 0
            if max(depth + prefixes, blocks) > limits.NESTING.most:
                raise _TooDeep(token.start_pos)
            if token.type != "_NEWLINE" or not depth:
                yield token


@functools.cache
def _parser() -> Lark:
    return lalr_parser("rev.lark", Path(__file__), postlex=_Brackets())


def parse_tree(source: Source) -> Node:
    try:
        return _parser().parse(source.text + "\n")
    except _TooDeep as error:
        limits.NESTING.check(limits.NESTING.most + 1, "this expression has at least", source.offset(error.args[0]))
        raise
    except UnexpectedInput as error:
        raise _explain(error, source) from None


def _explain(error: UnexpectedInput, source: Source) -> InputError:
    offset = min(error.pos_in_stream or 0, len(source.text))
    if isinstance(error, UnexpectedCharacters):
        text, names = error.char, error.allowed
    else:
        assert isinstance(error, UnexpectedToken)
        text, names = str(error.token), error.accepts or error.expected
        if error.token.type == "$END":
            text, offset = "", len(source.text.rstrip())
    found = {"": "end of file", "\n": "line end"}.get(text[:1], show(text))
    patterns = {terminal.name: terminal.pattern for terminal in _parser().terminals}
    if "CARET" in names:  # After a value any operator may follow, which is too many to list.
        wanted = [
            "an operator",
            *(repr(patterns[n].value) for n in ("RPAR", "RSQB", "COMMA", "LBRACE", "RBRACE", "ELSE") if n in names),
        ]
    else:
        literal = (name for name in names if name in _EXPECTED or (name in patterns and patterns[name].type == "str"))
        wanted = sorted(_EXPECTED.get(name) or repr(patterns[name].value) for name in literal)
    hint = f" ({_HINTS[text]})" if text in _HINTS else ""
    listed = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]]))
    return InputError(f"unexpected {found}{hint}; expected {listed}", source.offset(offset))


def mentions(node: Node | Token | None, name: str) -> bool:
    if node is None or isinstance(node, Token):
        return node == name
    return any(mentions(child, name) for child in node.children)
