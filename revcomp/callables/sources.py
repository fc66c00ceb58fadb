"""Finds the syntax tree of a Python function, in a file or in a notebook's cell."""

from __future__ import annotations

import ast
import linecache
from functools import lru_cache
from itertools import accumulate
from types import CodeType, FunctionType
from typing import NamedTuple

from revcomp.support.errors import Place


class Source(NamedTuple):
    file: str
    text: str

    def at(self, node: ast.stmt | ast.expr) -> Place:
        start = _line_starts(self.text)[node.lineno - 1]
        before = self.text[start : start + node.col_offset].encode()[: node.col_offset]  # The tree counts bytes.
        return Place(self.file, self.text, start + len(before.decode(errors="ignore")))


@lru_cache(maxsize=16)
def _line_starts(text: str) -> list[int]:
    return [0, *accumulate(len(line) + 1 for line in text.split("\n"))]


def syntax_of(function: FunctionType) -> tuple[ast.FunctionDef | ast.Lambda, Source] | None:
    """None if its source is not to be had, as for `exec` or `python -c`."""
    code = function.__code__
    linecache.checkcache(code.co_filename)
    text = "".join(linecache.getlines(code.co_filename, function.__globals__))
    found = [node for node in _functions(text) if _is_source_of(node, code)]
    return (found[-1], Source(code.co_filename, text)) if found else None


@lru_cache(maxsize=16)
def _functions(text: str) -> list[ast.FunctionDef | ast.Lambda]:
    """Outer ones come first."""
    try:
        return [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef | ast.Lambda)]
    except (SyntaxError, ValueError):
        return []


def _is_source_of(node: ast.FunctionDef | ast.Lambda, code: CodeType) -> bool:
    """One line can have several lambdas. Each instruction knows the columns that it came from."""
    if isinstance(node, ast.FunctionDef):
        first = min([node.lineno, *(each.lineno for each in node.decorator_list)])
        return (node.name, first) == (code.co_name, code.co_firstlineno)
    if (code.co_name, code.co_firstlineno) != ("<lambda>", node.lineno):
        return False
    start, end = (node.body.lineno, node.body.col_offset), (node.body.end_lineno or 0, node.body.end_col_offset or 0)
    spans = [((a or 0, c or 0), (b or 0, d or 0)) for a, b, c, d in code.co_positions() if c or d]
    return all(start <= first and last <= end for first, last in spans)
