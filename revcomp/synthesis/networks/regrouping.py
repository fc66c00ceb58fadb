"""Regroups each wide AND so that factors that read the same inputs meet first.

Two factors that overlap may sit far apart in the tree that a file gives, where no window holds them both.
"""

from __future__ import annotations

import random
from collections import Counter

from revcomp.ir.network import AND, Builder, LogicNetwork


def regrouped(logic: LogicNetwork, chance: random.Random) -> LogicNetwork:
    uses = Counter(literal >> 1 for gate in logic.gates for literal in gate[1:])
    uses.update(literal >> 1 for literal in logic.outputs)
    builder, new = Builder(logic.inputs), [2 * node for node in range(logic.inputs + 1)]
    reads, waiting = [0, *(1 << wire for wire in range(logic.inputs))], dict[int, list[int]]()
    """`waiting` holds the factors of the ANDs that may yet join a wider one."""

    def built(literal: int) -> int:
        if factors := waiting.pop(literal >> 1, None):
            factors.sort(key=lambda factor: reads[factor >> 1].bit_length() + 2 * chance.random())
            new[literal >> 1] = _joined(builder, [new[factor >> 1] ^ factor & 1 for factor in factors], chance)
        return new[literal >> 1] ^ literal & 1

    for kind, a, b in logic.gates:
        factors = []
        for literal in (a, b):
            if kind == AND and not literal & 1 and uses[literal >> 1] == 1 and literal >> 1 in waiting:
                factors += waiting.pop(literal >> 1)
            else:
                built(literal)
                factors.append(literal)
        waiting.update({len(new): factors} if kind == AND else {})
        new.append(0 if kind == AND else builder.xor(built(a), built(b)))
        reads.append(reads[a >> 1] | reads[b >> 1])
    return builder.logic([built(literal) for literal in logic.outputs])


def _joined(builder: Builder, factors: list[int], chance: random.Random) -> int:
    while len(factors) > 1:
        at = chance.randrange(len(factors) - 1)
        factors[at : at + 2] = [builder.both(*factors[at : at + 2])]
    return factors[0]
