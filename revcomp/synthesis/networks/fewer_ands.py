"""Fewer ANDs in a network, with XOR free (after Testa, Soeken, Amarù and De Micheli, DAC 2019; second hand).

One move does the work of rewriting, resubstitution and refactoring. Take a node and some of the gates that only it
needs, and rebuild it from the other signals in its window as a decision tree over parities. That search sees through
every affine map, so it needs no database of classes, and it finds the XORs, majorities and multiplexers that a file of
ANDs hides. A tree with as many ANDs as before is taken too, since it changes what the neighbours can share.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from revcomp.ir.network import AND, FALSE, XOR, Builder, LogicNetwork
from revcomp.support.arrays import ones
from revcomp.synthesis.networks import windows
from revcomp.synthesis.networks.decisions import FIRST_SIGNAL, Decision, Tree, decisions, grow, rows_of
from revcomp.synthesis.networks.editable import READERS, SLOT, Editable
from revcomp.synthesis.networks.regrouping import regrouped
from revcomp.synthesis.networks.sampling import VARIABLES, Samples, is_plainly_equal
from revcomp.synthesis.networks.signals import signals_and_tests

_WIDEST_WHOLE = 11
"""A network of up to this many inputs is also seen whole, in one window."""
_MOST_SAMPLED, _ATTEMPTS = 600, 2
"""A wider one is seen whole through samples, if it has at most this many gates."""
_SAMPLED_CUT, _LOCAL_WINDOW, _WHOLE_WINDOW = 16, 100, 600
_SPARE_XORS = 3
_XORS_PER_AND = 12
"""No move adds more XORs than this for each AND that it saves, which keeps the CNOTs in check."""


class _Move(NamedTuple):
    """The window has this many `leaves`, or with none all the inputs. At most `ands` are taken out at once.

    With `afresh`, the node is rebuilt from the leaves alone and in a fixed order, so that like nodes come out alike.
    A `strict` move must save an AND.
    """

    leaves: int
    ands: int
    afresh: bool = False
    strict: bool = False


_OPENING = (_Move(3, 12, strict=True), _Move(6, 40, afresh=True, strict=True), _Move(6, 12), _Move(6, 40, afresh=True))
_MOVES = (
    *(_Move(leaves, ands) for leaves in (4, 6, 6, 8, 8, 10) for ands in (1, 1, 2, 2, 3, 4, 6, 12)),
    *(_Move(leaves, 40, afresh=True) for leaves in range(4, 11) for _ in range(5)),
)
_WHOLE_MOVES = tuple(_Move(0, ands) for ands in (1, 1, 2, 2, 3, 4, 6, 12))
_SAMPLED_MOVES = tuple(_Move(0, ands) for ands in (1, 1, 1, 2))
"""A larger tree mostly fits the samples by chance."""
_QUICK_TO_CHECK = 64
"""On so few gates, a solver refutes such a tree in no time."""
_PLANS = {"brief": (20_000, 10, 6000), "normal": (120_000, 45, 6000), "high": (1_200_000, 300, 300_000)}
"""How many nodes may be visited, and how many passes in a row may gain nothing, or on how many nodes in all.

A search that has gained for long may stall for longer: a third as many passes as it has made.
"""
_WORTH_A_PASS = 0.996
"""A gain counts once the ANDs are down to this share of what they were at the last one."""
_LOCAL_PASSES, _LOCAL_VISITS = 36, 24_000
_MOST_RESTARTS, _RESTART_VISITS = 16, 1200
_FULL_SEARCHES = 4


@lru_cache(maxsize=64)
def optimized(logic: LogicNetwork, effort: str, seed: int) -> LogicNetwork:
    chance = random.Random(seed)
    if effort == "fast":
        return _opened(logic, chance)
    best = logic = optimized(logic, "fast", seed)
    samples = Samples(logic.inputs, seed) if logic.inputs > _WIDEST_WHOLE else None
    (visits, patience, idle_visits), stalled, marked = _PLANS[effort], 0, best.ands
    for passes in count():
        size = len(logic.table)
        if visits <= 0 or best.ands <= 1 or stalled >= min(patience, max(3, passes / 3, idle_visits / (size + 1))):
            break
        whole = chance.random() < 0.6 if not samples else size <= _MOST_SAMPLED and stalled % 3 == 1
        logic = regrouped(logic, chance) if chance.random() < 0.5 else logic
        whole_moves = _SAMPLED_MOVES if samples and size > _QUICK_TO_CHECK else _WHOLE_MOVES
        logic = _pass(logic, whole_moves if whole else _MOVES, chance, samples)
        work_if_whole = 1 + size // 22 if samples else 3 + (size << logic.inputs >> 16)
        visits -= size * work_if_whole if whole else size
        if logic.ands < _WORTH_A_PASS * marked:
            stalled, marked = 0, logic.ands
        else:
            stalled += 5 if best.ands < 16 else 1
        best = min(best, logic, key=_size)
    return best


@lru_cache(maxsize=64)
def best_of_several(logic: LogicNetwork, seed: int) -> LogicNetwork:
    """A few fast searches, as many as its size allows. One alone leaves a small network to luck, by a tenth or more."""
    chance, best = random.Random(seed), optimized(logic, "fast", seed)
    for again in range(min(_MOST_RESTARTS, _RESTART_VISITS // (len(logic.table) + 1))):
        start = logic if again % 2 else regrouped(logic, chance)
        best = min(best, _pass(_opened(start, chance), _MOVES, chance, None), key=_size)
    return best


def best_of_full_searches(logic: LogicNetwork) -> LogicNetwork:
    """For a few dozen ANDs. It sees only the inputs that are read, so equal logic on other wires shares the work."""
    literals = [*logic.outputs, *(literal for gate in logic.gates for literal in gate[1:])]
    read = sorted({literal >> 1 for literal in literals if 1 <= literal >> 1 <= logic.inputs})
    renamed = {node: 2 * place for place, node in enumerate(read, 1)}
    narrow = _on_inputs(logic, len(read), [renamed.get(node, FALSE) for node in range(1, logic.inputs + 1)])
    best = min((optimized(narrow, "normal", seed) for seed in range(_FULL_SEARCHES)), key=_size)
    return _on_inputs(best, logic.inputs, [2 * node for node in read])


def _on_inputs(logic: LogicNetwork, inputs: int, literals: Sequence[int]) -> LogicNetwork:
    builder = Builder(inputs)
    return builder.logic(builder.include(logic, literals))


def _size(logic: LogicNetwork) -> tuple[int, int]:
    return logic.ands, len(logic.table)


def _opened(logic: LogicNetwork, chance: random.Random) -> LogicNetwork:
    for move in _OPENING:
        logic = _pass(logic, [move], chance, None)
    return logic


def local_stages(logic: LogicNetwork, seed: int) -> Iterator[LogicNetwork]:
    """Every other network of a search that makes no whole move, and so has no node read one from far away."""
    chance, logic = random.Random(seed), optimized(logic, "fast", seed)
    for passes in range(min(_LOCAL_PASSES, max(2, _LOCAL_VISITS // (len(logic.table) + 1)))):
        logic = _pass(regrouped(logic, chance) if chance.random() < 0.5 else logic, _MOVES, chance, None)
        if passes % 2:
            yield logic


def _pass(logic: LogicNetwork, moves: Sequence[_Move], chance: random.Random, samples: Samples | None) -> LogicNetwork:
    network = Editable(logic)
    for node in range(logic.inputs + 1, network.size):
        move = chance.choice(moves)
        for _ in range(_ATTEMPTS):
            if not network.nodes[node, READERS] or not _try(
                network, node, move, chance, None if move.leaves else samples
            ):
                break
    return network.logic()


def _try(network: Editable, root: int, move: _Move, chance: random.Random, samples: Samples | None) -> bool:
    """Returns whether the samples misled it, so that another attempt is worthwhile."""
    nodes, seed = network.nodes, chance.getrandbits(62)
    leaves = inputs = np.arange(1, network.inputs + 1)
    if move.leaves or samples:
        leaves = windows.cut(nodes, network.inputs, root, move.leaves or _SAMPLED_CUT, move.afresh, seed)
    going, ands = windows.owned(nodes, network.inputs, root, leaves, move.ands, seed)
    if samples and not ands:
        return False
    if samples:
        inside, tables = windows.opened(nodes, root, inputs, samples.columns, len(nodes))
    else:
        most = _LOCAL_WINDOW if move.leaves else _WHOLE_WINDOW
        inside, tables = windows.opened(nodes, root, leaves, windows.variables(len(leaves)), most)
    signals, tests = signals_and_tests(nodes, inside, leaves, going, move.afresh, seed)
    rows = rows_of(tables, nodes[root, SLOT], nodes[signals, SLOT], 1 << (VARIABLES if samples else len(leaves)))
    tree, misled = grow(rows, tests, ands - (move.strict and ands > 0), chance), False
    if tree is not None and _is_worth_it(tree, ands, len(going) - ands, move, chance):
        first_new, literal = network.size, _summed(network, _terms(network, tree, signals.tolist()))
        if (
            not samples
            or is_plainly_equal(network, going, root, literal, first_new)
            or samples.allows(network, inside, root, literal, first_new)
        ):
            network.replace(root, literal)
        else:
            network.drop(literal >> 1)
            misled = decisions(tree) < ands
    windows.close(network.nodes, inside)
    return misled


def _is_worth_it(tree: Tree, ands: int, xors: int, move: _Move, chance: random.Random) -> bool:
    """Whether the tree should take the place of so many gates."""
    saved, added = ands - decisions(tree), _xors(tree) - xors
    if saved:
        return added <= saved * _XORS_PER_AND
    return added <= (_XORS_PER_AND if move.afresh else chance.randrange(_SPARE_XORS)) if ands else added < 0


def _xors(tree: Tree) -> int:
    """About how many XOR gates the tree takes."""
    if not isinstance(tree, Decision):
        return max(0, (tree >> FIRST_SIGNAL).bit_count() - 1)
    low, high = tree.low, tree.high
    if isinstance(low, int) and isinstance(high, int):
        return _xors(tree.test) + _xors(low ^ high) + min((side >> FIRST_SIGNAL).bit_count() for side in (low, high))
    return _xors(tree.test) + sum(
        2 * (side >> FIRST_SIGNAL).bit_count() if isinstance(side, int) else 1 + _xors(side) for side in (low, high)
    )


def _terms(network: Editable, tree: Tree, signals: list[int]) -> set[int]:
    """Literals whose XOR is the tree's value."""
    if not isinstance(tree, Decision):
        return {2 * signals[i - FIRST_SIGNAL] if i >= FIRST_SIGNAL else 1 for i in ones(tree)}
    low, high = (_terms(network, side, signals) for side in (tree.low, tree.high))
    use_high = len(high - {1}) < len(low - {1})
    test = _summed(network, _terms(network, tree.test, signals)) ^ use_high
    return (high if use_high else low) ^ {network.add(AND, test, _summed(network, low ^ high))}


def _summed(network: Editable, terms: set[int]) -> int:
    total = FALSE
    for term in sorted(terms - {1}):
        total = network.add(XOR, total, term) if total else term
    return total ^ (1 in terms)
