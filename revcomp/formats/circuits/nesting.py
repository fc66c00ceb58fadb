"""Chooses and names the definitions that a nested file shows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import cache

import numpy as np

from revcomp.circuit.gates import Gates
from revcomp.circuit.module import Call, Module, definitions, opened
from revcomp.support import limits
from revcomp.support.arrays import ones

_FEW_GATES = 4


def tidied(root: Module) -> Module:
    """Opens the compiler's own definitions where a call saves nothing. The user's stay."""
    uses = Counter[Module]()
    for module in definitions(root):
        for call in module.calls:
            uses[call.module] += call.times

    def saves_nothing(module: Module) -> bool:
        is_wrapper = len(module.body) == len(module.calls) == 1 and module.calls[0].times == 1
        return uses[module] == 1 or (uses[module] < 1 << 10 and (module.size <= _FEW_GATES or is_wrapper))

    return opened(root, lambda module: not module.size or (module.name.startswith(".") and saves_nothing(module)))


def as_plain_calls(root: Module) -> Module:
    """The circuit with only calls that run once, forwards, and measure nothing. A repeat becomes doublings."""

    @cache
    def plain(module: Module) -> Module:
        body: list[Gates | Call] = []
        for item in module.body:
            if isinstance(item, Gates):
                body.append(item)
            else:
                callee, width = plain(item.module.inverse() if item.inverse else item.module), len(item.wires)
                body += [Call(doubled(callee, width, power), item.wires) for power in ones(item.times)]
        return Module(module.name, tuple(body))

    @cache
    def doubled(module: Module, width: int, power: int) -> Module:
        if not power:
            return module
        half = Call(doubled(module, width, power - 1), np.arange(width))
        return Module(f"{module.name}_x{1 << power}", (half, half))

    written: dict[Module, int] = {}
    for module in definitions(root):
        own = sum(item.size for item in module.body if isinstance(item, Gates))
        written[module] = own + sum(written[call.module] * call.times if call.measures else 1 for call in module.calls)
    limits.NESTED_GATES.check(written[root], "with the calls that measure opened, the file would have")
    return plain(opened(tidied(root), lambda module: module.measures))


def widths_of(root: Module) -> dict[Module, int]:
    return {call.module: len(call.wires) for module in definitions(root) for call in module.calls}


def names_of(root: Module, spelling: Callable[[str], str] = str) -> dict[Module, str]:
    """A distinct name for each definition under the root, before its callers. Namesakes are numbered."""
    names, taken, last = dict[Module, str](), set[str](), Counter[str]()
    for module in definitions(root):
        name = stem = spelling(module.name.removeprefix("."))
        while name in taken:
            last[stem] += 1
            name = f"{stem}_{last[stem] + 1}"
        if module is not root:
            names[module] = name
            taken.add(name)
    return names


def as_identifier(name: str) -> str:
    """A name that no reader of OpenQASM has already, whatever the user's was."""
    return "g_" + re.sub(r"[^A-Za-z0-9_]", "_", name)[:64]
