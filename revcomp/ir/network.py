"""Logic networks of two-input ANDs and XORs, as hardware tools write them.

A literal is twice a node's number, plus 1 if it is inverted. Node 0 is false, the inputs come next, and each gate
comes after those that it reads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.fingerprint import Valued

FALSE, TRUE = 0, 1
AND, XOR = 0, 1


@dataclass(frozen=True, eq=False)
class LogicNetwork(Valued):
    """Each row of `table` is a gate: its kind, and the two literals that it reads."""

    inputs: int
    table: Array
    outputs: tuple[int, ...]

    @cached_property
    def gates(self) -> list[list[int]]:
        return list(self.table.tolist())

    @property
    def ands(self) -> int:
        return int(np.count_nonzero(self.table[:, 0] == AND))

    def run(self, bits: Array) -> Array:
        """The outputs for each column of inputs."""
        count = bits.shape[1]
        ones = (1 << count) - 1
        values = [0, *(int.from_bytes(row.tobytes(), "little") for row in np.packbits(bits, 1, "little"))]
        for kind, left, right in self.gates:
            a, b = values[left >> 1] ^ ones * (left & 1), values[right >> 1] ^ ones * (right & 1)
            values.append(a ^ b if kind == XOR else a & b)
        rows = ((values[out >> 1] ^ ones * (out & 1)).to_bytes((count + 7) // 8, "little") for out in self.outputs)
        packed = np.frombuffer(b"".join(rows), np.uint8).reshape(len(self.outputs), -1)
        return np.unpackbits(packed, 1, count, "little")

    def only(self, outputs: Iterable[int]) -> LogicNetwork:
        """The part that the outputs at these positions need."""
        return copied(self.inputs, lambda node: self.gates[node - self.inputs - 1], [self.outputs[i] for i in outputs])


class Builder:
    """Makes gates, sharing equal ones and leaving out those that a constant or a repeated operand settles."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.gates: list[tuple[int, int, int]] = []
        self._known: dict[tuple[int, int, int], int] = {}

    def _gate(self, kind: int, a: int, b: int) -> int:
        if (kind, a, b) not in self._known:
            self.gates.append((kind, a, b))
            self._known[kind, a, b] = 2 * (self.inputs + len(self.gates))
        return self._known[kind, a, b]

    def both(self, a: int, b: int) -> int:
        a, b = min(a, b), max(a, b)
        if a in (FALSE, b ^ 1):
            return FALSE
        return b if a in (TRUE, b) else self._gate(AND, a, b)

    def xor(self, a: int, b: int) -> int:
        return a ^ b if min(a, b, a ^ b) <= TRUE else self._gate(XOR, min(a, b) & ~1, max(a, b) & ~1) ^ (a ^ b) & 1

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def choose(self, condition: int, yes: int, no: int) -> int:
        return self.xor(no, self.both(condition, self.xor(yes, no)))

    def every(self, literals: Iterable[int]) -> int:
        result = TRUE
        for literal in literals:
            result = self.both(result, literal)
        return result

    def some(self, literals: Iterable[int]) -> int:
        return self.every(literal ^ 1 for literal in literals) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        result = FALSE
        for literal in literals:
            result = self.xor(result, literal)
        return result

    def include(self, logic: LogicNetwork, inputs: Iterable[int]) -> list[int]:
        """The outputs of a copy of another network."""
        literals = [FALSE, *inputs]
        for kind, a, b in logic.gates:
            literals.append(
                (self.xor if kind == XOR else self.both)(literals[a >> 1] ^ a & 1, literals[b >> 1] ^ b & 1)
            )
        return [literals[out >> 1] ^ out & 1 for out in logic.outputs]

    def logic(self, outputs: Sequence[int]) -> LogicNetwork:
        """The gates that the outputs need."""
        return copied(self.inputs, lambda node: self.gates[node - self.inputs - 1], outputs)


def copied(inputs: int, gate_of: Callable[[int], Sequence[int]], outputs: Sequence[int]) -> LogicNetwork:
    """The gates under the outputs, depth first. They may be numbered in any order."""
    builder, new = Builder(inputs), {node: 2 * node for node in range(inputs + 1)}
    stack = [literal >> 1 for literal in reversed(outputs)]
    while stack:
        if stack[-1] in new:
            stack.pop()
            continue
        kind, a, b = gate_of(stack[-1])
        if missing := [node for node in (b >> 1, a >> 1) if node not in new]:
            stack += missing
        else:
            new[stack.pop()] = (builder.xor if kind == XOR else builder.both)(new[a >> 1] ^ a & 1, new[b >> 1] ^ b & 1)
    results = tuple(new[literal >> 1] ^ literal & 1 for literal in outputs)
    read = {literal >> 1 for gate in builder.gates for literal in gate[1:]} | {literal >> 1 for literal in results}
    if not read.issuperset(range(inputs + 1, inputs + 1 + len(builder.gates))):  # A simplification left some unread.
        return builder.logic(results)
    return LogicNetwork(inputs, np.array(builder.gates, np.int64).reshape(-1, 3), results)
