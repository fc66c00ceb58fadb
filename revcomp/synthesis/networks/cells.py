"""Turns a network into an XOR-AND graph whose nodes are *cells*: the values that are worth a wire.

An XOR is made in place when it is read, so it needs none. An AND that only one XOR reads goes onto the same wire as
that XOR, and one that only an output reads goes straight onto the output.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from revcomp.ir.network import AND, LogicNetwork
from revcomp.logic.xor_and import ONE, ZERO, Node, Signal, XorAndGraph

_LONGEST_PARITY = 12
"""A longer XOR is kept on a wire, or every reader would spend that many CNOTs."""


def cells_of(logic: LogicNetwork, widest: int) -> tuple[XorAndGraph, list[Node]]:
    """The graph, and what each output is in its terms.

    A product takes in the ANDs that only it reads, up to `widest` factors. That saves wires, for dearer gates.
    """
    uses = Counter(literal >> 1 for gate in logic.gates for literal in gate[1:])
    uses.update(literal >> 1 for literal in logic.outputs)
    values = [Node(ZERO), *(Node(frozenset([wire])) for wire in range(logic.inputs))]
    graph = XorAndGraph(logic.inputs)

    def value(literal: int) -> Node:
        cell = values[literal >> 1]
        return cell._replace(plus=cell.plus ^ ONE) if literal & 1 else cell

    def held(cell: Node) -> Node:
        return Node(cell.plus & ONE | graph.add(cell._replace(plus=cell.plus - ONE)))

    def factors(cell: Node, room: int) -> tuple[Signal, ...]:
        if len(cell.products) == 1 and not cell.plus and len(cell.products[0]) <= room:
            return cell.products[0]
        return ((held(cell) if cell.products else cell).plus,)

    for kind, left, right in logic.gates:
        a, b = value(left), value(right)
        if kind == AND:
            first = factors(a, widest - 1)
            cell = Node(ZERO, (first + factors(b, widest - len(first)),))
        else:
            cell = Node(a.plus ^ b.plus, a.products + b.products)
        shared = uses[len(values)] > 1 and (cell.products or len(cell.plus) > _LONGEST_PARITY)
        values.append(held(cell) if shared else cell)
    return graph, [value(literal) for literal in logic.outputs]


def homes(graph: XorAndGraph, outputs: Sequence[Node]) -> dict[int, int]:
    """For outputs that start at zero: the cells that can stay on one, which CNOTs later turn into that output."""
    found: dict[int, int] = {}
    for i, (plus, products) in sorted(enumerate(outputs), key=lambda each: max(each[1].plus, default=0)):
        homeless = [term for term in plus if term in graph.nodes and term not in found]
        if len(homeless) == 1 and not products:
            found[homeless[0]] = i
    return found
