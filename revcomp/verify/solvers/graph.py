"""The graph of ANDs and XORs in which a circuit meets its specification.

A literal is twice a node's number, plus 1 if it is inverted. Node 0 is false. Two rules make most equal signals the
same literal, so that a ripple adder matches its specification with no search:

- An XOR is known by the set of inputs and ANDs that it sums. Each of those has a random 128-bit label, and an XOR's
  label is the XOR of theirs. Labels are drawn anew in every process, so no file can be built to make two collide.
- The ANDs of any two of p, q and p ^ q, inverted or not, differ only by XORs. They share one node.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping

FALSE, TRUE = 0, 1
INPUT, AND, XOR = range(3)

GLANCE = (1 << 128) - 1
"""Each node also has its values on 128 fixed inputs. The first of those is all zeros, and the second all ones."""


class Unsupported(Exception):
    """Something has no graph within the budget of work."""


class Graph:
    def __init__(self, most_nodes: int) -> None:
        self.most_nodes = most_nodes
        self.kinds, self.lefts, self.rights = [INPUT], [0], [0]
        self._labels, self._glances = [0], [0]
        self._by_label, self._planes = {0: 0}, dict[tuple[int, int], int]()
        self._secret, self._chance = random.Random(), random.Random(0)

    def __len__(self) -> int:
        return len(self.kinds)

    def _node(self, kind: int, left: int, right: int, label: int, glance: int) -> int:
        literal = self._by_label[label] = 2 * len(self.kinds)
        if literal > 2 * self.most_nodes:
            raise Unsupported
        self.kinds.append(kind)
        self.lefts.append(left)
        self.rights.append(right)
        self._labels.append(label)
        self._glances.append(glance)
        return literal

    def input(self) -> int:
        return self._node(INPUT, 0, 0, self._secret.getrandbits(128), self._chance.getrandbits(128) & ~1 | 2)

    def inputs(self, count: int) -> list[int]:
        return [self.input() for _ in range(count)]

    def glance(self, literal: int) -> int:
        return self._glances[literal >> 1] ^ GLANCE if literal & 1 else self._glances[literal >> 1]

    def xor(self, a: int, b: int) -> int:
        label = self._labels[a >> 1] ^ self._labels[b >> 1]
        found = self._by_label.get(label)
        if found is None:
            found = self._node(XOR, a & ~1, b & ~1, label, self._glances[a >> 1] ^ self._glances[b >> 1])
        return found ^ (a ^ b) & 1

    def both(self, a: int, b: int) -> int:
        if a < 2 or b < 2 or a ^ b < 2:
            return FALSE if FALSE in (a, b) or a ^ b == 1 else max(a, b)
        p, q = self._labels[a >> 1], self._labels[b >> 1]
        least, middle, _ = sorted((p, q, p ^ q))
        if (found := self._planes.get((least, middle))) is None:
            found = self._node(AND, a, b, self._secret.getrandbits(128), self.glance(a) & self.glance(b))
            self._planes[least, middle] = found
            return found
        # The old node is (left AND right). Find what those two are where a and b both hold.
        left, right = self.lefts[found >> 1], self.rights[found >> 1]
        u, v = (_where_both_hold(side, a, b) for side in (left, right))
        return self.xor(self.xor(found, FALSE if v else left), FALSE if u else right) ^ (not u and not v)

    def every(self, literals: Iterable[int]) -> int:
        result = TRUE
        for literal in literals:
            result = self.both(result, literal)
        return result

    def some(self, literals: Iterable[int]) -> int:
        return self.every(literal ^ 1 for literal in literals) ^ 1

    def choose(self, condition: int, yes: int, no: int) -> int:
        return self.xor(no, self.both(condition, self.xor(yes, no)))

    def majority(self, a: int, b: int, c: int) -> int:
        return self.xor(c, self.both(self.xor(a, c), self.xor(b, c)))

    def cone(self, literals: Iterable[int]) -> list[int]:
        """The nodes under the literals, in the order made, without node 0."""
        found, stack = {0}, [literal >> 1 for literal in literals]
        while stack:
            if (node := stack.pop()) not in found:
                found.add(node)
                stack += (self.lefts[node] >> 1, self.rights[node] >> 1)
        return sorted(found)[1:]

    def run(self, cone: Iterable[int], given: Mapping[int, int], mask: int) -> dict[int, int]:
        """Each node's values on many inputs at once, one to a bit. An input node that is not given is 0."""
        values, kinds, lefts, rights = {0: 0}, self.kinds, self.lefts, self.rights
        for node in cone:
            kind, left, right = kinds[node], lefts[node], rights[node]
            if kind == XOR:
                values[node] = values[left >> 1] ^ values[right >> 1]
            elif kind == AND:
                a, b = values[left >> 1], values[right >> 1]
                values[node] = (a ^ mask if left & 1 else a) & (b ^ mask if right & 1 else b)
            else:
                values[node] = given.get(node, 0)
        return values


def _where_both_hold(literal: int, a: int, b: int) -> int:
    """The value of a literal that is a, b or a ^ b, inverted or not."""
    for operand in (a, b):
        if literal >> 1 == operand >> 1:
            return TRUE if literal == operand else FALSE
    return (literal ^ a ^ b) & 1


def value_of(literal: int, values: Mapping[int, int], mask: int) -> int:
    return values[literal >> 1] ^ mask if literal & 1 else values[literal >> 1]
