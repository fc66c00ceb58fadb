"""Verilog's tokens, and the expressions that netlists use: selections, concatenations and bitwise operators."""

from __future__ import annotations

import re
from typing import NamedTuple

from revcomp.formats.document import Document
from revcomp.support import limits
from revcomp.support.errors import InputError, Place, show

_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\(\*(?!\)).*?\*\)|`(?:timescale|default_nettype)[^\n]*
    |(\\\S+|[A-Za-z_][\w$]*|(?:[0-9]+\s*)?'[bodhBODH]\s*[0-9a-fA-F_]+(?![\w?])|[0-9][0-9_]*|~[\^&|]|\^~|&&|\|\||\S)""",
    re.DOTALL | re.VERBOSE,
)
_PRECEDENCE = {"||": 1, "&&": 2, "|": 3, "^": 4, "~^": 4, "^~": 4, "&": 5}
_PREFIXES = ("~", "!", "&", "|", "^", "~&", "~|", "~^", "^~")
_RADIXES = {"b": 2, "o": 8, "d": 10, "h": 16}


class NotStructural(InputError):
    """Something that Yosys may understand, though this reader does not."""

    def __init__(self, message: str, place: Place) -> None:
        super().__init__(message, place)
        self.message, self.place = message, place


class Expression(NamedTuple):
    """`kind` is an operator, "net", "number" or "join". A net's `numbers` select bits, and a number's are its value and
    width. A join lists its highest part first, and repeats `numbers[0]` times."""

    kind: str
    offset: int
    operands: tuple[Expression, ...] = ()
    name: str = ""
    numbers: tuple[int, ...] = ()


class Tokens:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._rest = ((match[1], match.start()) for match in _TOKEN.finditer(document.text) if match[1])
        self.next, self.offset = "", 0
        self.take()

    def take(self) -> str:
        taken, (self.next, self.offset) = self.next, next(self._rest, ("", len(self.document.text)))
        return taken

    def skip(self, token: str) -> bool:
        return self.next == token and bool(self.take())

    def unexpected(self) -> InputError:
        if not self.next:
            return self.document.error("the file ends before `endmodule`; is it cut short?", self.offset)
        return NotStructural(f"{show(self.next)} is not structural Verilog here", self.document.at(self.offset))

    def expect(self, token: str) -> None:
        if not self.skip(token):
            raise self.unexpected()

    def name(self) -> str:
        if not re.match(r"\\\S|[A-Za-z_]", self.next):
            raise self.unexpected()
        return self.take().removeprefix("\\")

    def integer(self) -> int:
        sign = -1 if self.skip("-") else 1
        if not re.fullmatch("[0-9]{1,9}", self.next):
            raise self.unexpected()
        return sign * int(self.take())

    def selection(self) -> tuple[int, ...]:
        """The one or two numbers in brackets, if any follow."""
        if not self.skip("["):
            return ()
        numbers = (self.integer(), *([self.integer()] if self.skip(":") else []))
        limits.WIRES.check(abs(numbers[0] - numbers[-1]) + 1, "this range has", self.document.at(self.offset))
        self.expect("]")
        return numbers

    def expression(self, depth: int = 1) -> Expression:
        condition = self._binary(1, depth)
        if not self.skip("?"):
            return condition
        yes = self.expression(depth + 1)
        self.expect(":")
        return Expression("?", condition.offset, (condition, yes, self.expression(depth + 1)))

    def _binary(self, least: int, depth: int) -> Expression:
        left, chained = self._operand(depth), 0
        while (level := _PRECEDENCE.get(self.next, 0)) >= least:
            kind, operands = self.take(), [left, self._binary(level + 1, depth + chained)]
            while self.skip(kind):
                operands.append(self._binary(level + 1, depth + chained))
            left, chained = Expression(kind, left.offset, tuple(operands)), chained + 1
        return left

    def _operand(self, depth: int) -> Expression:
        offset = self.offset
        if depth > limits.NESTING.most:
            raise NotStructural("this expression is nested too deeply", self.document.at(offset))
        if self.next in _PREFIXES:
            return Expression("prefix", offset, name=self.take(), operands=(self._operand(depth + 1),))
        if self.skip("("):
            inner = self.expression(depth + 1)
            self.expect(")")
            return inner
        if self.skip("{"):
            parts, times = [self.expression(depth + 1)], 1
            if self.next == "{" and parts[0].kind == "number":
                parts, times = [self._operand(depth + 1)], parts[0].numbers[0]
            while times == 1 and self.skip(","):
                parts.append(self.expression(depth + 1))
            self.expect("}")
            return Expression("join", offset, tuple(parts), numbers=(times,))
        if re.match("[0-9]|'.", self.next):
            return self._number()
        return Expression("net", offset, name=self.name(), numbers=self.selection())

    def _number(self) -> Expression:
        size, based, digits = "".join(self.next.replace("_", "").split()).rpartition("'")
        try:
            value, width = int(digits[1:], _RADIXES[digits[0].lower()]) if based else int(digits), int(size or 32)
        except ValueError:
            raise self.unexpected() from None
        if not size and value >> (32 if based else 31):  # A decimal one is signed.
            raise NotStructural("this number needs a size, as in 36'hF00000001", self.document.at(self.offset))
        limits.WIRES.check(width, "this number has", self.document.at(offset := self.offset))
        self.take()
        return Expression("number", offset, numbers=(value % (1 << width), width))
