"""The value of an expression: a number, a register, a list, or an integer that depends on registers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice

import numpy as np
from lark import Token

from revcomp.fixed_point import arithmetic
from revcomp.fixed_point.arithmetic import Numeric, Real, divided, operated
from revcomp.ir.building import built, folded
from revcomp.ir.evaluate import constant
from revcomp.ir.expression import Bits, Const, Expr, Lookup, is_bit, low, negation
from revcomp.ir.operations import Op
from revcomp.language import builtins
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import Numbers, Register, Value, Variable, current, exact, item, leaves, length, listed
from revcomp.logic.wiring import part_of
from revcomp.routines import functions
from revcomp.support import limits
from revcomp.support.arrays import mask_of
from revcomp.support.decimals import read_decimal
from revcomp.support.errors import Place, plural, show
from revcomp.support.text import integer

_ASSOCIATIVE = {"+", "*", "&", "|", "^", "and", "or"}


def value(scope: Scope, node: Node, depth: int = 0) -> Value:
    parts, source = node.children, scope.source
    if depth > limits.NESTING.most:
        limits.NESTING.check(depth, "this expression has at least", source.at(node))
    match node.data:
        case "number":
            return Const(integer(str(parts[0]), source.at(parts[0])))
        case "decimal":
            return arithmetic.constant(read_decimal(str(parts[0]), source.at(parts[0])))
        case "reference":
            return current(subscripted(scope, parts[0], parts[1:], depth))
        case "item":
            found, name = value(scope, parts[0], depth + 1), Token("NAME", "the list", source.at(node).offset)
            for subscript in parts[1:]:
                found = _subscripted(scope, name, found, subscript, depth)
            return found
        case "list" if parts and isinstance(parts[0], Token):
            return _plain_numbers(scope, parts[0])
        case "list":
            items = [_settled(value(scope, part, depth + 1)) for part in parts]
            return listed(items, lambda i: source.at(parts[i] if i >= 0 else node))
        case "comprehension":
            items = []
            _gather(scope.inner(), parts[0], parts[1:], items, depth + 1)
            return listed(items, lambda i: source.at(node))
        case "apply":
            name, *subscripts = parts[0].children
            arguments = [value(scope, part, depth + 1) for part in parts[1:]]
            return builtins.apply(scope, name, parameters(scope, subscripts), arguments, parts[1:])
        case "unary":
            operand = numeric(scope, parts[1], depth + 1)
            sign = "neg" if parts[0] == "-" else parts[0].lower()
            return operand if sign == "+" else operated(Op(sign), [operand], source.at(parts[0]))
        case "conditional":
            if isinstance(test := expression(scope, parts[2], depth + 1), Const):
                return value(scope, parts[0 if test.value else 3], depth + 1)
            yes, no = (
                numeric(scope.given(test), parts[0], depth + 1),
                numeric(scope.given(negation(test)), parts[3], depth + 1),
            )
            return operated(Op.IF, [test, yes, no], source.at(parts[1]))
    return _chain(scope, node, depth)


def subscripted(scope: Scope, name: Token, subscripts: Sequence[Node], depth: int = 0) -> Value:
    found = scope.lookup(name)
    for subscript in subscripts:
        found = _subscripted(scope, name, found, subscript, depth)
    return found


def place(scope: Scope, reference: Node) -> Value:
    """What a reference names, as a target: a variable itself, and not its value."""
    return subscripted(scope, reference.children[0], reference.children[1:])


def index_of(scope: Scope, node: Node, depth: int = 0) -> Expr:
    index = expression(scope, node, depth)
    return scope.fixed.get(index, index) if scope.fixed else index


def _chain(scope: Scope, node: Node, depth: int) -> Numeric:
    """Operands with operators of one precedence between them."""
    signs, at = node.children[1::2], scope.source.at
    names = {"+" if sign == "-" else sign.lower() for sign in signs}
    flat = node.data == "comparison" or (len(names) == 1 and names <= _ASSOCIATIVE)
    operands: list[Numeric] = []
    for part in node.children[::2]:
        operands.append(last := numeric(scope, part, depth + (1 if flat else len(signs))))
        if isinstance(last, Const) and names == {"or" if last.value else "and"}:  # The rest is never looked at.
            break
    if node.data == "comparison":
        tests = [operated(Op(str(sign)), operands[i : i + 2], at(sign)) for i, sign in enumerate(signs)]
        return tests[0] if len(tests) == 1 else operated(Op.AND, tests, at(signs[0]))
    if flat:
        rest = [
            operated(Op.NEG, [x], at(sign)) if sign == "-" else x for sign, x in zip(signs, operands[1:], strict=False)
        ]
        return operated(Op(names.pop()), [operands[0], *rest], at(signs[0])) if rest else operands[0]
    result = operands[0]
    for sign, operand in zip(signs, operands[1:], strict=True):
        result = divided(result, operand) if sign == "/" else operated(Op(str(sign)), [result, operand], at(sign))
    return result


def _settled(found: Value) -> Value:
    """Raises the error of a constant that has no value."""
    return Const(constant(found)) if isinstance(found, Expr) and found.height and not found.reads else found


def expression(scope: Scope, node: Node, depth: int = 0) -> Expr:
    return builtins.scalar(scope, value(scope, node, depth), node)


def numeric(scope: Scope, node: Node, depth: int = 0) -> Numeric:
    return builtins.numeric(scope, value(scope, node, depth), node)


def known(scope: Scope, node: Node, what: str) -> Value:
    """The value of an expression that must not depend on a register."""
    found = _settled(value(scope, node))
    if any(map(_varies, leaves(found))):
        remedy = "for a slice, write x >> k & 15" if what == "this index" else "use numbers and const names"
        raise scope.error(f"{what} depends on a register, but must be a constant; {remedy}", node)
    return found


def _varies(leaf: object) -> bool:
    if isinstance(leaf, Real):
        return bool(leaf.reads)
    return isinstance(leaf, Register | Expr) and not isinstance(leaf, Const)


def number(scope: Scope, node: Node, what: str) -> int:
    return constant_of(builtins.scalar(scope, known(scope, node, what), node))


def constant_of(expr: Expr) -> int:
    return expr.value if isinstance(expr, Const) else constant(expr)


def parameters(scope: Scope, subscripts: Sequence[Node]) -> list[Value]:
    """The constants in square brackets after the name in a call."""
    if len(subscripts) > 1 or any(subscript.data != "index" for subscript in subscripts):
        raise scope.error("parameters go in one pair of brackets, as in g[8, 3](x)", subscripts[-1])
    return [known(scope, part, "this parameter") for subscript in subscripts for part in subscript.children]


def condition(scope: Scope, node: Node) -> Expr:
    """An expression that is a constant, or else 0 or 1, as are the operands of its `and`, `or` and `not`."""
    whole = expression(scope, node)
    stack = [node] if whole.reads else []
    while stack:
        part = stack.pop()
        if part.data in ("both", "either") or (part.data == "unary" and part.children[0].type == "NOT"):
            stack += [child for child in part.children if not isinstance(child, Token)]
        elif (found := whole if part is node else expression(scope, part)).reads and not is_bit(found):
            message = (
                "this value can be wider than one bit, so it is no condition; write all(r), any(r) or a comparison"
            )
            raise scope.error(message, part)
    return whole if whole.reads else Const(int(bool(constant_of(whole))))


def places(scope: Scope, nodes: Iterable[Node], variables: bool = False) -> list[Value]:
    """Registers and arrays of them, which must not overlap."""
    found, seen = [], 0
    for node in nodes:
        found.append(place(scope, node))
        for leaf in leaves(found[-1]):
            if isinstance(leaf, Variable):
                if variables:
                    continue
                name = node.children[0]
                raise scope.error(f"{name} has no width, but a register is needed here; declare `var {name}: 8`", node)
            if not isinstance(leaf, Register):
                kind = "a value" if getattr(leaf, "reads", 0) else "a constant"
                raise scope.error(f"{show(str(node.children[0]))} is {kind}, but a register is needed here", node)
            if seen & (wires := mask_of(leaf.wires)):
                raise scope.error(f"a bit of {node.children[0]} is named twice here; name each bit once", node)
            seen |= wires
    return found


def registers_in(values: Iterable[Value]) -> list[Register]:
    return [leaf for found in values for leaf in leaves(found) if isinstance(leaf, Register)]


def _gather(scope: Scope, element: Node, clauses: Sequence[Node], items: list[Value], depth: int) -> None:
    if not clauses:
        items.append(_settled(value(scope, element, depth)))
    elif clauses[0].data == "filter":
        if number(scope, clauses[0].children[1], "this filter"):
            _gather(scope, element, clauses[1:], items, depth)
    else:
        keyword, names, over = clauses[0].children
        limits.NESTING.check(depth + len(clauses), "this comprehension has", scope.source.at(keyword))
        scope.loop(keyword, names, value(scope, over, depth), lambda s: _gather(s, element, clauses[1:], items, depth))


def _subscripted(scope: Scope, name: Token, found: Value, subscript: Node, depth: int) -> Value:
    if isinstance(found, Variable):
        return _bits_of(scope, name, found.value, subscript)
    if (size := length(found)) is None:
        raise scope.error(f"{name} is a number; use >> and & for its bits", name)
    if subscript.data == "slice":
        return _sliced(scope, name, found, size, subscript)
    if len(subscript.children) > 1:
        raise scope.error(f"give {name} one index in each pair of brackets, as in {name}[i][j]", subscript)
    (node,) = subscript.children
    is_register = isinstance(found, Register | Bits)
    index = index_of(scope, node, depth + 1)
    index = index if index.reads or not is_register else Const(constant_of(index))
    if isinstance(index, Const) and -size <= index.value < size:
        return item(found, index.value)
    if isinstance(found, Numbers):
        lookup = Lookup(found.entries, index, scope.source.at(name))
        return lookup if index.reads else folded(lookup)
    if index.reads:
        with scope.counting(size, node):
            return _selected(scope, [current(item(found, i)) for i in range(size)], index, node)
    shown = f"index {show(index.value)} is" if isinstance(index, Const) else "this index can be"
    unit = "bit" if is_register else "item"
    raise scope.error(f"{shown} outside {name}, which has {plural(size, unit)}; use 0 to {size - 1}", node)


def _selected(scope: Scope, items: Sequence[Value], index: Expr, node: Node) -> Value:
    """The item that an index of registers picks."""
    sizes = {length(each) if isinstance(each, tuple | Numbers) else None for each in items}
    if len(sizes) == 1 and (size := sizes.pop()):
        return tuple(_selected(scope, [item(each, j) for each in items], index, node) for j in range(size))
    numbers = [builtins.numeric(scope, each, node) for each in items]
    return arithmetic.through(
        partial(functions.picked, index=index, place=scope.source.at(node)), numbers, scope.source.at(node)
    )


def _bits_of(scope: Scope, name: Token, held: Expr, subscript: Node) -> Expr:
    """A variable without a type has no last bit to count from."""
    if subscript.data == "index" and (index := index_of(scope, subscript.children[0])).reads:
        return low(built(Op.SHIFT_RIGHT, [held, index], scope.source.at(subscript)), 1)
    first, *others = (node and number(scope, node, "this index") for node in subscript.children)
    end = others[0] if others else first + 1
    if (first or 0) < 0 or end is None or end <= (first or 0) or any(others[1:]):
        raise scope.error(f"{name} has no width, so give plain positions, as in {name}[0] or {name}[2:5]", subscript)
    return part_of(held, first or 0, end - (first or 0))


def _sliced(scope: Scope, name: Token, found: Value, size: int, subscript: Node) -> Value:
    ends = [node and number(scope, node, "this index") for node in subscript.children]
    for node, end in zip(subscript.children[:2], ends, strict=False):
        if end is not None and not -size <= end <= size:
            unit = plural(size, "bit" if isinstance(found, Register | Bits) else "item")
            raise scope.error(f"index {show(end)} is outside {name}, which has {unit}; use 0 to {size - 1}", node)
    if ends[2] == 0:
        raise scope.error("the step of a slice cannot be 0; leave it out", subscript.children[2])
    cut = slice(*ends)
    if isinstance(found, Register | Bits):
        if not (wires := found.wires[cut]):
            raise scope.error(f"this slice of {name} is empty; write {name}[low:high] with low below high", name)
        return found.part(wires) if isinstance(found, Register) else Bits(wires)
    if isinstance(found, Numbers):
        return Numbers(found.entries[cut], lambda i: scope.source.at(name))
    assert isinstance(found, tuple | range)
    return found[cut]


def _plain_numbers(scope: Scope, token: Token) -> Numbers:
    def locate(index: int) -> Place:
        match = next(islice(re.finditer(r"\w+", token), max(index, 0), None))
        return scope.source.offset((token.start_pos or 0) + (match.start() if index >= 0 else 0))

    limits.TABLE_WIDTH.check((token.count(",") - 1).bit_length(), "this list is indexed by", locate(-1))
    words = re.findall(r"\w+", token)
    try:
        return Numbers(np.array([int(word, 0) for word in words], np.int64), locate)
    except (ValueError, OverflowError):
        starts = (scope.source.offset((token.start_pos or 0) + m.start()) for m in re.finditer(r"\w+", token))
        return Numbers(exact(map(integer, words, starts)), locate)
