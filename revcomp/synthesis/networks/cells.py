"""Groups a network's gates into cells: the values that are worth a wire.

An XOR is made in place when it is read, so it needs none. An AND that only one XOR reads goes onto the same wire as
that XOR, and one that only an output reads goes straight onto the output.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from revcomp.ir.network import AND, LogicNetwork
from revcomp.logic.xor_and import ONE, ZERO, Signal

_LONGEST_PARITY = 12
"""A longer XOR is kept on a wire, or every reader would spend that many CNOTs."""

Product = tuple[Signal, ...]


class Cell(NamedTuple):
    """The XOR of a parity and some products of parities. Their terms are inputs, and the cells numbered after those."""

    plus: Signal
    products: tuple[Product, ...]

    @property
    def terms(self) -> Signal:
        return self.plus.union(*(factor for product in self.products for factor in product)) - ONE


class Cells(NamedTuple):
    inputs: int
    inner: dict[int, Cell]
    outputs: list[Cell]


def cells_of(logic: LogicNetwork, widest: int) -> Cells:
    """A product takes in the ANDs that only it reads, up to `widest` factors. That saves wires, for dearer gates."""
    uses = Counter(literal >> 1 for gate in logic.gates for literal in gate[1:])
    uses.update(literal >> 1 for literal in logic.outputs)
    values = [Cell(ZERO, ()), *(Cell(frozenset([wire]), ()) for wire in range(logic.inputs))]
    inner: dict[int, Cell] = {}

    def value(literal: int) -> Cell:
        cell = values[literal >> 1]
        return cell._replace(plus=cell.plus ^ ONE) if literal & 1 else cell

    def held(cell: Cell) -> Cell:
        inner[number := logic.inputs + len(inner)] = cell._replace(plus=cell.plus - ONE)
        return Cell(cell.plus & ONE | {number}, ())

    def factors(cell: Cell, room: int) -> Product:
        if len(cell.products) == 1 and not cell.plus and len(cell.products[0]) <= room:
            return cell.products[0]
        return ((held(cell) if cell.products else cell).plus,)

    for kind, left, right in logic.gates:
        a, b = value(left), value(right)
        if kind == AND:
            first = factors(a, widest - 1)
            cell = Cell(ZERO, (first + factors(b, widest - len(first)),))
        else:
            cell = Cell(a.plus ^ b.plus, a.products + b.products)
        shared = uses[len(values)] > 1 and (cell.products or len(cell.plus) > _LONGEST_PARITY)
        values.append(held(cell) if shared else cell)
    return Cells(logic.inputs, inner, [value(literal) for literal in logic.outputs])


def homes(cells: Cells, outputs: Iterable[int]) -> dict[int, int]:
    """For outputs that start at zero: the cells that can stay on one, which CNOTs later turn into that output."""
    found: dict[int, int] = {}
    for output in sorted(outputs, key=lambda output: max(cells.outputs[output].plus, default=0)):
        plus, products = cells.outputs[output]
        homeless = [term for term in plus if term >= cells.inputs and term not in found]
        if len(homeless) == 1 and not products:
            found[homeless[0]] = output
    return found
