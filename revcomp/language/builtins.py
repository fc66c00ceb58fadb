"""Calls in an expression: the built-in functions, and oracles."""

from __future__ import annotations

from collections.abc import Sequence

from lark import Token

from revcomp.fixed_point.arithmetic import Numeric, Real, function_of, operated
from revcomp.ir.building import built, declared_width
from revcomp.ir.evaluate import constant
from revcomp.ir.expression import Bits, Const, Expr, applied, low, operation_of, truth_of
from revcomp.ir.operations import Op
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import Register, Value, is_list, item, length
from revcomp.reals.formulas import FUNCTIONS
from revcomp.routines import functions
from revcomp.support.choices import suggestion
from revcomp.support.errors import plural, show

_FIRST_RELEASED = ("all", "any", "abs", "popcount", "rotl", "rotr", "pow", "min", "max")
"""These win over an oracle of the same name. The others give way to one, since stored programs may define them."""
_ARGUMENTS = {
    **dict.fromkeys(("all", "any", "abs", "popcount", "sum", "len", "isqrt", "bit_length", "tabled"), (1, 1)),
    **dict.fromkeys(("min", "max"), (1, 1 << 30)),
    **dict.fromkeys(("rotl", "rotr", "gcd", "gfinv"), (2, 2)),
    **dict.fromkeys(FUNCTIONS, (1, 1)),
    **{"pow": (2, 3), "gfmul": (3, 3), "range": (1, 3)},
}


def scalar(scope: Scope, found: Value, node: Node) -> Expr:
    """The value as one integer."""
    if isinstance(value := numeric(scope, found, node), Real):
        raise scope.error(
            "this is a real number, but an integer is needed here; use // to divide or to round down, x[:] for a "
            "register's bits, or a target of the type fixed(I, F)",
            node,
        )
    return value


def numeric(scope: Scope, found: Value, node: Node) -> Numeric:
    """The value as one number, an integer or a real."""
    if isinstance(found, Expr | Real | Register):
        return found.number if isinstance(found, Register) else found
    name = node.children[0] if node.data == "reference" and len(node.children) == 1 else None
    remedy = f"take one entry, as in {name}[i]" if name else "take one entry, or work on each in a comprehension"
    raise scope.error(f"{name or 'this'} is a list; {remedy}", node)


def apply(scope: Scope, token: Token, parameters: Sequence[Value], values: list[Value], nodes: list[Node]) -> Value:
    name = token.lower()
    if parameters or (token in scope.defined and name not in _FIRST_RELEASED):
        return scope.callee(token, parameters).value_on(scope, token, values, nodes)
    if name not in _ARGUMENTS:
        raise scope.error(
            f"unknown function {show(str(token))}{suggestion(token, [*scope.defined, *_ARGUMENTS])}; "
            f"expressions can call oracles, and {', '.join(_ARGUMENTS)}",
            token,
        )
    least, most = _ARGUMENTS[name]
    if name in ("min", "max") and not (len(values) == 1 and is_list(values[0])):
        least = 2
    if not least <= len(values) <= most:
        count = most if len(values) > most or name == "pow" else least
        raise scope.error(f"{name} takes {plural(count, 'argument')}, not {len(values)}", token)
    if name == "len":
        size = length(values[0]) if not isinstance(values[0], Expr) else declared_width(values[0])
        if size is None:
            raise scope.error("len needs a list, an array or a register", token)
        return Const(size)
    if name == "sum" or (len(values) == 1 and is_list(values[0]) and name in ("all", "any", "min", "max")):
        return _over_items(scope, token, values[0], nodes[0])
    numbers = [numeric(scope, *pair) for pair in zip(values, nodes, strict=True)]
    if name in FUNCTIONS:
        return function_of(FUNCTIONS[name], numbers[0])
    if name in ("abs", "min", "max") or (name == "pow" and len(numbers) == 2):
        return operated(Op.POWER if name == "pow" else Op(name), numbers, scope.source.at(token))
    return _on_integers(scope, token, [scalar(scope, *pair) for pair in zip(values, nodes, strict=True)])


def _over_items(scope: Scope, token: Token, listed: Value, node: Node) -> Numeric:
    name, size = token.lower(), length(listed)
    if size is None or (not size and name in ("min", "max")):
        raise scope.error(f"{name} needs a list with something in it, as in {name}(e for i in range(4))", token)
    with scope.counting(size, token):
        terms = [numeric(scope, item(listed, i), node) for i in range(size)]
    if name in ("all", "any"):
        tests = [scalar(scope, term, node) for term in terms]
        terms = [Const(int(bool(test.value))) if isinstance(test, Const) else truth_of(test) for test in tests]
    operator = {"sum": Op.ADD, "all": Op.AND, "any": Op.OR, "min": Op.MIN, "max": Op.MAX}[name]
    if size < 2:
        return terms[0] if terms else Const(int(name == "all"))
    return operated(operator, terms, scope.source.at(token))


def _on_integers(scope: Scope, token: Token, args: list[Expr]) -> Value:
    name, first, place = token.lower(), args[0], scope.source.at(token)
    numbers = [arg.value for arg in args if isinstance(arg, Const)]
    match name:
        case "range":
            if len(numbers) < len(args) or numbers[2:] == [0]:
                raise scope.error("a range needs constants, and a step other than 0, since loops are unrolled", token)
            return range(*numbers)
        case "isqrt":
            return functions.isqrt(first, place)
        case "bit_length":
            return functions.bit_length(first)
        case "gcd":
            return functions.gcd(*args)
        case "tabled":
            return functions.tabled(first, place)
        case "gfinv" if not isinstance(args[1], Const) or args[1].value < 2:
            raise scope.error("gfinv needs a constant polynomial of degree 1 or more, as in gfinv(a, 0x11B)", token)
        case "gfinv":
            inverse = functions.field_inverse(first, numbers[-1], place)
            return inverse if first.reads else Const(constant(inverse))
        case "any":
            return built(Op.NE, [first, Const(0)], place)
        case "gfmul" if not isinstance(args[2], Const) or args[2].value < 2:
            raise scope.error("gfmul needs a constant polynomial of degree 1 or more, as in gfmul(a, b, 0x11B)", token)
        case "all" | "rotl" | "rotr":
            if not (width := declared_width(first)):
                remedy = "a register, a bitwise expression of registers, or a masked value such as (a + b) & 0xFF"
                raise scope.error(f"{name} needs to know a width, so give it {remedy}", token)
            if name == "all":
                return applied(Op.EQ, first if isinstance(first, Bits) else low(first, width), Const((1 << width) - 1))
            amount = args[1] if name == "rotl" else built(Op.NEG, [args[1]])
            return built(
                Op.ROTL,
                [low(first, width) if operation_of(first) == Op.SIGNED else first, amount, Const(width)],
                place,
            )
    return built(Op(name), args, place)
