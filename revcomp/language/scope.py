"""Names, and the expressions, places and lists that use them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from lark import Token

from revcomp.function.evaluate import constant
from revcomp.function.expression import Bits, Const, Expr, Lookup, Op, is_bit, support
from revcomp.language.parser import Node, Source
from revcomp.support import limits
from revcomp.support.arrays import Array, integers
from revcomp.support.choices import suggestion
from revcomp.support.errors import InputError, Place, plural, show
from revcomp.support.text import integer

_BUILTINS = {"all": 1, "any": 1, "abs": 1, "popcount": 1, "rotl": 2, "rotr": 2, "pow": 3, "min": 0, "max": 0}
"""How many arguments each takes. 0 means two or more."""
_ASSOCIATIVE = ("+", "*", "&", "|", "^", "and", "or")


@dataclass(frozen=True)
class Values:
    """A list of integers. `locate` gives the place of an entry, or of the list for -1."""

    entries: Array
    locate: Callable[[int], Place]


@dataclass(frozen=True)
class Scope:
    source: Source
    constants: dict[str, int | Values]
    registers: dict[str, range] = field(default_factory=dict)

    def lookup(self, name: Token) -> int | Values | range:
        if name in self.registers:
            return self.registers[name]
        if name in self.constants:
            return self.constants[name]
        hint = suggestion(name, [*self.registers, *self.constants])
        raise self.source.error(
            f"unknown name {show(str(name))}{hint}; declare it as a register or an earlier const", name
        )

    def number(self, node: Node, what: str) -> int:
        """The value of an expression that must not depend on a register."""
        if isinstance(expr := self.expression(node), Const):
            return expr.value
        if support(expr):
            raise self.source.error(
                f"{what} depends on a register, but must be a constant; to pick a bit, write x >> k & 1", node
            )
        return constant(expr)

    def values(self, node: Node | Token) -> Values:
        if isinstance(node, Token):
            if not isinstance(found := self.lookup(node), Values):
                raise self.source.error(f"{show(str(node))} is not a list; name a const list, or write [...]", node)
            return Values(found.entries, lambda i: self.source.at(node) if i < 0 else found.locate(i))
        items = node.children
        if items and isinstance(items[0], Token):
            return self._plain_numbers(items[0])
        entries = [self.number(item, "this entry") for item in items]
        return Values(_exact(entries), lambda i: self.source.at(items[i] if i >= 0 else node))

    def _plain_numbers(self, token: Token) -> Values:
        def locate(index: int) -> Place:
            match = next(islice(re.finditer(r"\w+", token), max(index, 0), None))
            return self.source.offset((token.start_pos or 0) + match.start() * (index >= 0))

        limits.TABLE_WIDTH.check((token.count(",") - 1).bit_length(), "this list is indexed by", locate(-1))
        words = re.findall(r"\w+", token)
        try:
            return Values(np.array([int(word, 0) for word in words], np.int64), locate)
        except (ValueError, OverflowError):
            starts = (self.source.offset((token.start_pos or 0) + m.start()) for m in re.finditer(r"\w+", token))
            return Values(_exact(map(integer, words, starts)), locate)

    def place(self, node: Node) -> range:
        """The wires of a register, one of its bits or a slice of it."""
        name, *bounds = node.children
        wires = self.lookup(name)
        if not isinstance(wires, range):
            raise self.source.error(f"{show(str(name))} is a constant, but a register is needed here", name)
        n, ends = len(wires), [bound and self.number(bound, "this index") for bound in bounds]
        for bound, end in zip(bounds, ends, strict=True):
            if end is not None and not -n <= end < n + (node.data == "slice"):
                raise self.source.error(
                    f"index {show(end)} is outside {name}, which has {plural(n, 'bit')}; use 0 to {n - 1}", bound
                )
        chosen = wires if not ends else wires[ends[0] : ends[1]] if node.data == "slice" else wires[ends[0] :][:1]
        if not chosen:
            raise self.source.error(f"this slice of {name} is empty; write {name}[low:high] with low below high", node)
        return chosen

    def places(self, nodes: Iterable[Node]) -> list[range]:
        """The wires of places that must not overlap."""
        found, seen = [], set[int]()
        for node in nodes:
            found.append(self.place(node))
            if not seen.isdisjoint(found[-1]):
                raise self.source.error(f"a bit of {node.children[0]} is named twice here; name each bit once", node)
            seen.update(found[-1])
        return found

    def condition(self, node: Node) -> Expr:
        """An expression that is 0 or 1, as are the operands of its `and`, `or` and `not`."""
        stack = [node]
        while stack:
            part = stack.pop()
            if part.data in ("both", "either") or (part.data == "unary" and part.children[0].type == "NOT"):
                stack += [child for child in part.children if not isinstance(child, Token)]
            elif not is_bit(self.expression(part)):
                message = (
                    "this value can be wider than one bit, so it is no condition; write all(r), any(r) or a comparison"
                )
                raise self.source.error(message, part)
        return self.expression(node)

    def expression(self, node: Node, depth: int = 0) -> Expr:
        parts = node.children
        if depth > limits.NESTING.most:
            limits.NESTING.check(depth, "this expression has at least", self.source.at(node))
        match node.data:
            case "number":
                return Const(integer(str(parts[0]), self.source.at(parts[0])))
            case "name" | "index" | "slice":
                return self._reference(node, depth)
            case "builtin":
                return self._builtin(parts[0], [self.expression(arg, depth + 1) for arg in parts[1:]])
            case "unary":
                operand = self.expression(parts[1], depth + 1)
                return (
                    operand
                    if parts[0] == "+"
                    else self._op("neg" if parts[0] == "-" else parts[0].lower(), parts[0], operand)
                )
            case "conditional":
                yes, test, no = (self.expression(parts[i], depth + 1) for i in (0, 2, 3))
                return self._op("if", parts[1], test, yes, no)
        signs = parts[1::2]
        names = {"+" if sign == "-" else sign.lower() for sign in signs}
        flat = node.data == "comparison" or (len(names) == 1 and names <= {*_ASSOCIATIVE})
        operands = [self.expression(part, depth + (1 if flat else len(signs))) for part in parts[::2]]
        if node.data == "comparison":
            tests = [self._op(str(sign), sign, *operands[i : i + 2]) for i, sign in enumerate(signs)]
            return tests[0] if len(tests) == 1 else self._op("and", signs[0], *tests)
        if flat:
            rest = (self._op("neg", sign, x) if sign == "-" else x for sign, x in zip(signs, operands[1:], strict=True))
            return self._op(names.pop(), signs[0], operands[0], *rest)
        result = operands[0]
        for sign, operand in zip(signs, operands[1:], strict=True):
            result = self._op(str(sign), sign, result, operand)
        return result

    def _op(self, name: str, token: Token, *args: Expr) -> Expr:
        return _folded(Op(name, args, self.source.at(token)), args)

    def _reference(self, node: Node, depth: int) -> Expr:
        name = node.children[0]
        found = self.lookup(name)
        if isinstance(found, range):
            return Bits(tuple(self.place(node)))
        if isinstance(found, Values) and node.data == "index":
            index = self.expression(node.children[1], depth + 1)
            return _folded(Lookup(found.entries, index, self.source.at(name)), [index])
        if isinstance(found, int) and node.data == "name":
            return Const(found)
        remedy = (
            f"a list; take one entry, as in {name}[i]"
            if isinstance(found, Values)
            else "a number; use >> and & for its bits"
        )
        raise self.source.error(f"{name} is {remedy}", name)

    def _builtin(self, token: Token, args: list[Expr]) -> Expr:
        name, first = token.lower(), args[0]
        if name not in _BUILTINS:
            raise self.source.error(
                f"unknown function {show(str(token))}; expressions can call {', '.join(_BUILTINS)}", token
            )
        if name == "pow" and len(args) == 2:
            return self._op("**", token, *args)
        if len(args) != (_BUILTINS[name] or max(2, len(args))):
            raise self.source.error(f"{name} takes {plural(_BUILTINS[name] or 2, 'argument')}, not {len(args)}", token)
        if name == "any":
            return self._op("!=", token, first, Const(0))
        if name not in ("all", "rotl", "rotr"):
            return self._op(name, token, *args)
        if not isinstance(first, Bits) or not isinstance(args[-1], Bits if name == "all" else Const):
            remedy = "a register or a slice" + ("" if name == "all" else ", and a constant")
            raise self.source.error(f"{name} needs to know a width, so give it {remedy}", token)
        if not isinstance(args[-1], Const):
            return self._op("==", token, first, Const((1 << len(first.wires)) - 1))
        cut = (args[-1].value if name == "rotr" else -args[-1].value) % len(first.wires)
        return Bits(first.wires[cut:] + first.wires[:cut])


def _folded(expr: Expr, operands: Iterable[Expr]) -> Expr:
    """Works out constants. One that fails is kept, as it may lie in a branch that is never taken."""
    if all(isinstance(operand, Const) for operand in operands):
        try:
            return Const(constant(expr))
        except InputError:
            return expr
    return expr


def _exact(entries: Iterable[int]) -> Array:
    listed = list(entries)
    return integers(listed, max((entry.bit_length() for entry in listed), default=0))
