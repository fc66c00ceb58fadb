"""Reads angles back as the exact fractions of π that they were written from."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Mapping
from fractions import Fraction

from revcomp.support import limits

PI = Fraction(math.pi)
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


def from_radians(radians: float | Fraction) -> Fraction:
    """The angle as a multiple of π. What is within rounding of a short binary fraction is taken to be one."""
    mantissa, exponent = math.frexp(exact := float(Fraction(radians) / PI))
    short = Fraction(round(mantissa * (1 << 40)), 1 << 40) * Fraction(2) ** exponent
    if (Fraction(radians) / PI).numerator.bit_length() <= 40:
        return Fraction(radians) / PI
    return short if math.isclose(short, exact, rel_tol=1e-15) else Fraction(exact)


def evaluate(text: str, names: Mapping[str, Fraction]) -> Fraction:
    """The radians that an OpenQASM expression gives. Raises ValueError for anything but arithmetic."""
    try:
        return _value(ast.parse(text.strip().replace("^", "**").replace("lambda", "lambda_"), mode="eval").body, names)
    except (SyntaxError, RecursionError, MemoryError, ArithmeticError, KeyError) as error:
        raise ValueError(text) from error


def _value(node: ast.expr, names: Mapping[str, Fraction]) -> Fraction:
    match node:
        case ast.Constant(int() | float() as number):
            result = Fraction(number)
        case ast.Name(name):
            result = PI if name in ("pi", "π") else names[name.replace("lambda_", "lambda")]
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            result = _value(operand, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(ast.Constant(2), ast.Pow(), ast.Constant(int() as power)) if power <= limits.INTEGER_SIZE.most:
            result = Fraction(1 << power)
        case ast.BinOp(left, sign, right):
            result = _OPERATORS[type(sign)](_value(left, names), _value(right, names))
        case _:
            raise KeyError(node)
    if max(result.numerator.bit_length(), result.denominator.bit_length()) > limits.INTEGER_SIZE.most:
        raise OverflowError
    return result
