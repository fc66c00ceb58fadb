"""Cuts OpenQASM into statements, parses each by `grammar/qasm.lark`, and evaluates expressions."""

from __future__ import annotations

import contextlib
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, UnexpectedInput

from revcomp.formats.circuits.angles import PI
from revcomp.formats.document import Document
from revcomp.support import limits
from revcomp.support.errors import show
from revcomp.support.grammars import lalr_parser

Value = int | Fraction
"""Only OpenQASM 3 has integers. An angle is an exact fraction of the float nearest to π."""

CONSTANTS: dict[str, Value] = {
    "pi": PI,
    "π": PI,
    "tau": 2 * PI,
    "τ": 2 * PI,
    "euler": Fraction(math.e),
    "true": 1,
    "false": 0,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")},
    **{"ln": math.log, "arcsin": math.asin, "arccos": math.acos, "arctan": math.atan},
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod, "^": operator.xor}
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_STATEMENT = re.compile(r"\s*+((?:[^;{\[]++|\[[^\];]*+\]?)*+(?:;|\{(?:[^{}]++|\{[^{}]*+\})*+\}|.*))", re.DOTALL)
_UNSUPPORTED = re.compile(r"(opaque|for|while|def|defcal|cal|box|input|output|extern|switch|else|#?pragma|delay)\b")


class Refusal(Exception):
    """A statement breaks a rule. The reader adds the place."""


@cache
def _parser() -> Lark:
    return lalr_parser("qasm.lark", Path(__file__), start="statement")


def statements(document: Document) -> Iterator[tuple[str, int]]:
    """Each statement and its offset. Words above the header are a title, unless they hold a statement."""
    text = _COMMENT.sub(lambda match: " " * len(match[0]), document.text).rstrip()
    header = re.search(r"^[^\S\n]*OPENQASM\b", text, re.MULTILINE)
    start = header.start() if header and ";" not in text[: header.start()] else 0
    return ((match[1], match.start(1)) for match in _STATEMENT.finditer(text, start) if match[1])


def parse(text: str, offset: int, version: int, document: Document) -> Any:
    try:
        return _parser().parse(text.replace("^", "↑") if version == 2 else text)
    except UnexpectedInput as error:
        if word := _UNSUPPORTED.match(text):
            raise document.error(
                f"revcomp does not read `{word[0]}`; export the circuit as plain gates", offset
            ) from None
        ended = getattr(getattr(error, "token", None), "type", "") == "$END"
        problem = (
            "this statement does not end; add `;` or `}`"
            if ended
            else "this is not expected here; is a `;` or `,` missing?"
        )
        raise document.error(problem, offset + (0 if ended else error.pos_in_stream or 0)) from None


def evaluate(node: Any, names: Mapping[str, Value], version: int) -> Value:
    try:
        return _value(node, names, version)
    except (ArithmeticError, ValueError, TypeError, RecursionError):
        raise Refusal("an expression here has no value, or is too large; correct it") from None


def whole(node: Any, names: Mapping[str, Value], version: int) -> int:
    if (value := evaluate(node, names, version)).denominator != 1:
        raise Refusal("a size, index or count here is not a whole number; correct it")
    return int(value)


def rounded_division(node: Any, names: Mapping[str, Value]) -> str | None:
    """In words, the first division of integers in a version 3 statement that drops a remainder."""
    for part in node.find_pred(lambda each: each.data == "binary" and each.children[1] == "/"):
        with contextlib.suppress(Refusal):  # A gate's parameter has no value yet.
            a, b = (evaluate(side, names, 3) for side in part.children[::2])
            if isinstance(a, int) and isinstance(b, int) and b and a % b:
                return f"{show(a)}/{show(b)} is {show(int(Fraction(a, b)))}"
    return None


def _value(node: Any, names: Mapping[str, Value], version: int) -> Value:
    result: Value
    match node.data, node.children:
        case "number", [text] if text.replace("_", "").isdigit() and len(text) < limits.INTEGER_SIZE.most // 3:
            result = int(Decimal(str(text))) if version == 3 else Fraction(Decimal(str(text)))
        case "number", [text]:
            result = Fraction(float(text))
        case "name", [name] if name in names:
            result = names[name]
        case "function", [name, argument] if name in _FUNCTIONS:
            result = Fraction(_FUNCTIONS[name](float(_value(argument, names, version))))
        case "unary", [sign, operand]:
            result = _value(operand, names, version) * (-1 if sign == "-" else 1)
        case "binary", [left, sign, right]:
            result = _binary(sign, _value(left, names, version), _value(right, names, version))
        case _:
            raise Refusal(f"unknown name {show(str(node.children[0]))}; use numbers, pi and the gate's parameters")
    if _size(result) > limits.INTEGER_SIZE.most:
        raise OverflowError
    return result


def _size(value: Value) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _binary(sign: str, a: Value, b: Value) -> Value:
    integers = isinstance(a, int) and isinstance(b, int)
    if sign in _OPERATORS:
        return _OPERATORS[sign](a, b)  # type: ignore[no-any-return]
    if sign == "/":
        return int(Fraction(a, b)) if integers else Fraction(a, b)
    if b.denominator != 1:
        return Fraction(math.pow(a, b))
    if (_size(a) - 1) * abs(int(b)) > limits.INTEGER_SIZE.most:
        raise OverflowError
    return int(Fraction(a) ** int(b)) if integers and b >= 0 else Fraction(a) ** int(b)
