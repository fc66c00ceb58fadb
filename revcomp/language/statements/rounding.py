"""Gives a value to a register. One of a fixed-point type rounds it, under the conditions that hold there."""

from __future__ import annotations

from collections.abc import Iterator

from revcomp.ir.expression import Expr, Shown
from revcomp.language.builtins import numeric, scalar
from revcomp.language.parser import Node
from revcomp.language.scope import Scope
from revcomp.language.values import Named, Register, Value, Variable


def count_for(scope: Scope, target: Register, value: Value, node: Node, wraps: bool = False) -> Expr:
    """The integer whose low bits the register is to take."""
    if not target.fixed:
        return scalar(scope, value, node)
    from revcomp.fixed_point import assigning  # Other programs need not load Arb.

    registers = [shown for name, found in scope.names.items() if name for shown in _registers(name, found)]
    setting = assigning.Setting(tuple(scope.holding()), registers, scope.source.at(node), scope.owe)
    return assigning.count_for(numeric(scope, value, node), target.fixed, wraps, setting)


def _registers(name: str, found: Value | Named) -> Iterator[Shown]:
    if isinstance(found, Register | Variable):
        yield Shown(name, found.value, found.fraction if isinstance(found, Register) else None)
    elif isinstance(found, tuple):
        for i, each in enumerate(found):
            yield from _registers(f"{name}[{i}]", each)
