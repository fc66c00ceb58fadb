"""Fewer ANDs in a network, with XOR free (after Testa, Soeken, Amarù and De Micheli, DAC 2019; second hand).

One move does the work of rewriting, resubstitution and refactoring. Take a node and some of the gates that only it
needs, and rebuild it from the other signals in its window as a decision tree over parities. That search sees through
every affine map, so it needs no database of classes, and it finds the XORs, majorities and multiplexers that a file of
ANDs hides. A tree with as many ANDs as before is taken too, since it changes what the neighbours can share.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from revcomp.ir.network import AND, FALSE, XOR, LogicNetwork
from revcomp.support.arrays import ones
from revcomp.synthesis.networks.decisions import FIRST_SIGNAL, MOST_SIGNALS, Decision, Tree, decisions, grow, rows_of
from revcomp.synthesis.networks.regrouping import regrouped
from revcomp.synthesis.networks.sampling import VARIABLES, Samples
from revcomp.synthesis.networks.windows import Editable, Window, window

_WIDEST_WHOLE = 11
"""A network of up to this many inputs is also seen whole, in one window."""
_MOST_SAMPLED, _ATTEMPTS = 600, 4
"""A wider one is seen whole through samples, if it has at most this many gates."""
_PAIRED, _LOCAL_WINDOW, _WHOLE_WINDOW = 6, 100, 600
_SELECT_LINE = 16
"""A signal with this many readers is decided on first."""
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
_PLANS = {"brief": (10_000, 4), "normal": (120_000, 30), "high": (1_200_000, 300)}
"""How many nodes may be visited, and how many passes in a row may gain nothing."""


@lru_cache(maxsize=64)
def optimized(logic: LogicNetwork, effort: str, seed: int) -> LogicNetwork:
    chance, best = random.Random(seed), logic
    if effort == "fast":
        for move in _OPENING:
            best = _pass(best, [move], chance, None)
        return best
    best = logic = optimized(logic, "fast", seed)
    samples = Samples(logic, chance) if logic.inputs > _WIDEST_WHOLE else None
    (visits, patience), stalled = _PLANS[effort], 0
    while stalled < patience and visits > 0 and best.ands > 1:
        size = len(logic.table)
        whole = chance.random() < 0.6 if not samples else size <= _MOST_SAMPLED and stalled % 3 == 1
        logic = regrouped(logic, chance) if chance.random() < 0.5 else logic
        logic = _pass(logic, _WHOLE_MOVES if whole else _MOVES, chance, samples)
        work_if_whole = 4 + size // 20 if samples else 1 + (size << logic.inputs >> 17)
        visits -= size * work_if_whole if whole else size
        if logic.ands < best.ands:
            stalled = 0
        else:
            stalled += 5 if best.ands < 16 else 1
        best = min(best, logic, key=lambda found: (found.ands, len(found.table)))
    return best


def _pass(logic: LogicNetwork, moves: Sequence[_Move], chance: random.Random, samples: Samples | None) -> LogicNetwork:
    network = Editable(logic)
    for node in range(logic.inputs + 1, len(network.gates)):
        move = chance.choice(moves)
        for _ in range(_ATTEMPTS):
            if not network.readers[node] or not _rebuild(network, node, move, chance, None if move.leaves else samples):
                break
    return network.logic()


def _rebuild(network: Editable, root: int, move: _Move, chance: random.Random, samples: Samples | None) -> bool:
    """Returns whether the samples misled it, so that another attempt is worthwhile."""
    if move.leaves or samples:
        leaves = network.cut(root, move.leaves or 16, move.afresh, chance)
        seen = samples.window(network, root) if samples else window(network, root, leaves, _LOCAL_WINDOW)
    else:
        seen = window(network, root, leaves := list(range(1, network.inputs + 1)), _WHOLE_WINDOW)
    owned = network.owned(root, seen.tables, leaves, move.ands, chance)
    ands = sum(network.gates[node][0] == AND for node in owned)
    if samples and not ands:
        return False
    signals, tests = _signals(network, seen, leaves, owned, move.afresh, chance)
    tables = [seen.tables[node] for node in signals]
    rows = rows_of(seen.care, seen.tables[root], tables, VARIABLES if samples else len(leaves))
    if (tree := grow(rows, np.array(tests, np.int64), ands - (move.strict and ands > 0), chance)) is None:
        return False
    saved, added = ands - decisions(tree), _xors(tree) - (len(owned) - ands)
    spare = _XORS_PER_AND if move.afresh else chance.randrange(_SPARE_XORS)
    most_added = saved * _XORS_PER_AND if saved else spare
    if added > most_added or (not saved and not ands and added >= 0):
        return False
    first_new, literal = len(network.gates), _summed(network, _terms(network, tree, signals))
    if samples and not samples.allows(network, seen, root, literal, first_new):
        network.drop(literal >> 1)
        return saved > 0
    network.replace(root, literal)
    return False


def _signals(
    network: Editable, seen: Window, leaves: list[int], owned: list[int], afresh: bool, chance: random.Random
) -> tuple[list[int], list[int]]:
    """The nodes to build from, nearest first, and the parities of those that a decision may test."""
    if afresh:
        near = others = sorted(leaves, key=lambda leaf: (len(network.readers[leaf]) < _SELECT_LINE, leaf))
    else:
        operands = (literal >> 1 for node in owned for literal in network.gates[node][1:])
        near = [node for node in dict.fromkeys(operands) if node and node not in owned]
        others = [node for node in seen.tables if node and node not in seen.above and node not in owned]
        others = others if len(others) <= MOST_SIGNALS else [*leaves, *chance.sample(others, MOST_SIGNALS)]
    signals = [*dict.fromkeys([*near, *others])][:MOST_SIGNALS]
    bit = {node: 1 << FIRST_SIGNAL + i for i, node in enumerate(signals)}
    pairs = [*combinations(signals[: min(len(near), _PAIRED)], 2)]
    pairs += [(a >> 1, b >> 1) for _, a, b in (network.gates[n] for n in (*owned, *islice(seen.tables, _PAIRED**2)))]
    return signals, [*bit.values(), *{bit[a] | bit[b]: None for a, b in pairs if a in bit and b in bit}]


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
