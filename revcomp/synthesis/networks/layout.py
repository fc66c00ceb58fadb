"""Lays a network's cells on the wires that a budget gives, and writes the gates.

All the outputs are made together if the wires allow. Otherwise they go in batches, each with its own part of the
network. Outputs that start at zero hold cells themselves, and serve as clean wires for the batches before their own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from revcomp.circuit.gate import COMPUTE, Gate, inverse, with_role
from revcomp.ir.network import LogicNetwork
from revcomp.logic.xor_and import ZERO, Node
from revcomp.synthesis.networks.cells import cells_of, homes
from revcomp.synthesis.networks.pebbling import Game, orders
from revcomp.synthesis.networks.xag import toggle

_MOST_BATCHES = 512


class Batch(NamedTuple):
    """`acts` gives each node's cell, and `fixed` the output of each node that stays on one."""

    outputs: Sequence[int]
    acts: dict[int, Node]
    fixed: dict[int, int]
    fixes: list[tuple[int, Node]]
    games: list[Game]

    def products(self, trail: Sequence[int]) -> int:
        """About how many Toffolis the trail takes, there and back."""
        each = {node: sum(max(1, 4 * len(p) - 8) for p in cell.products) for node, cell in self.acts.items()}
        return sum(each[node] if node in self.fixed else 2 * each[node] for node in trail)


Schedule = list[tuple[Batch, list[int]]]


def schedule(logic: LogicNetwork, wires: int, zeros: bool, widest: int, levels: int, most: int) -> Schedule | None:
    """Batches and their trails, of at most `most` Toffolis. `zeros` says that the outputs start at zero."""
    pending, found = [range(len(logic.outputs))], list[tuple[Batch, list[int]]]()
    while pending and len(found) + len(pending) <= _MOST_BATCHES:
        batch = _batch(logic, widest, outputs := pending.pop(), zeros)
        spare = wires + len(logic.outputs) - outputs.stop if zeros else wires
        trails: list[list[int]] = []
        for level in range(levels + 1):
            games = batch.games[:1] if level > 1 else batch.games
            trails = trails or [trail for game in games if (trail := game.trail(spare, level)) is not None]
        if trails:
            found.append((batch, min(trails, key=batch.products)))
            if (most := most - batch.products(found[-1][1])) < 0:
                return None
        elif len(outputs) == 1:
            return None
        else:
            pending += [outputs[len(outputs) // 2 :], outputs[: len(outputs) // 2]]
    return None if pending else found


def products(found: Schedule) -> int:
    return sum(batch.products(trail) for batch, trail in found)


def is_direct(found: Schedule) -> bool:
    """Whether every cell is made once."""
    return len(found) == 1 and len(found[0][1]) == len(found[0][0].acts)


@lru_cache(maxsize=1 << 11)
def _batch(logic: LogicNetwork, widest: int, outputs: range, zeros: bool) -> Batch:
    graph, results = cells_of(logic.only(outputs), widest)
    housed = homes(graph, results) if zeros else {}
    acts, fixed, taken = dict(graph.nodes), {cell: outputs[i] for cell, i in housed.items()}, set(housed.values())
    for i, cell in enumerate(results):
        if i not in taken:
            for piece in _pieces(cell, graph.inputs):
                fixed[graph.inputs + len(acts)] = outputs[i]
                acts[graph.inputs + len(acts)] = piece
    fixes = [(outputs[i], Node(results[i].plus - {cell})) for cell, i in reversed(housed.items())]
    reads = {node: sorted(t for t in ZERO.union(*cell.signals) if t >= graph.inputs) for node, cell in acts.items()}
    distinct = dict.fromkeys(map(tuple, orders(reads, list(fixed))))
    return Batch(
        outputs,
        acts,
        fixed,
        fixes,
        sorted((Game(reads, order, fixed) for order in distinct), key=lambda game: game.width),
    )


def _pieces(output: Node, inputs: int) -> Iterator[Node]:
    """Each part of an output is added as soon as it can be, so that they need not be held together."""
    yield from (Node(ZERO, (product,)) for product in output.products)
    yield from (Node(frozenset([term])) for term in sorted(output.plus) if term >= inputs)
    yield Node(frozenset(term for term in output.plus if term < inputs))


def gates_of(found: Schedule, y: Sequence[int], clean: Sequence[int], zeros: bool) -> list[Gate]:
    gates: list[Gate] = []
    for batch, trail in found:
        free = [*clean, *(y[batch.outputs[-1] + 1 :] if zeros else ())][::-1]
        wire, undo = {node: y[output] for node, output in batch.fixed.items()}, list[Gate]()
        for node in trail:
            if node in batch.fixed:
                gates += toggle(batch.acts[node], wire[node], wire)
                continue
            if clears := node in wire:
                free.append(target := wire.pop(node))
            else:
                target = wire[node] = free.pop()
            made = with_role(COMPUTE, toggle(batch.acts[node], target, wire))
            if clears:
                made.reverse()
            gates += made
            undo += made
        gates += inverse(undo)
        gates += [gate for output, cell in batch.fixes for gate in toggle(cell, y[output], wire)]
    return gates
