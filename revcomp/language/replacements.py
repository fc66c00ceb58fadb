"""Constants that come from outside the file: from -D on the command line, or from Python."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from revcomp.fixed_point import arithmetic
from revcomp.ir.expression import Const
from revcomp.language import expressions
from revcomp.language.parser import Source, parse_tree
from revcomp.language.scope import Scope
from revcomp.language.values import Value, listed
from revcomp.support import limits
from revcomp.support.errors import InputError, show


def constant_of(given: object, name: str, scope: Scope, depth: int = 0) -> Value:
    """A number, a nested list of them, or the text of an expression, which may use the constants above it."""
    limits.NESTING.check(depth, f"the value of {name} has over")
    if isinstance(given, str) and not depth:
        source = Source(f"<{name}>", f"const _ = {given}")
        if len(nodes := parse_tree(source).children) != 1:
            raise InputError(f"the value of {name} is {show(given)}, but must be one expression")
        return expressions.known(replace(scope, source=source), nodes[0].children[1], "this")
    if isinstance(given, int | np.integer):
        limits.INTEGER_SIZE.check(int(given).bit_length(), f"the value of {name} has")
        return Const(int(given))
    if isinstance(given, Fraction) or (isinstance(given, float) and math.isfinite(given)):
        return arithmetic.of_python(given)
    if isinstance(given, Sequence | np.ndarray) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0:
        limits.TABLE_WIDTH.check((len(given[: 2 << limits.TABLE_WIDTH.most]) - 1).bit_length(), f"{name} is indexed by")
        return listed([constant_of(each, name, scope, depth + 1) for each in given], lambda i: scope.source.offset(0))
    raise InputError(f"the value of {name} holds {show(given)}, but a constant is a number or a list of constants")
