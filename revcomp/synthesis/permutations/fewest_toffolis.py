"""Four bits: the fewest Toffolis, and for each such chain the fewest CNOTs.

Between Toffolis the wires hold one of the 20,160 bases of the current span. A CNOT steps to another basis, and a
Toffoli needs one that has its two parities on wires and its direction on a third. So the fewest CNOTs for a chain
is a shortest path through one layer of bases per Toffoli.

An odd permutation is an even one and one exchange of two states, which is a NOT with three controls.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np

from revcomp.circuit.gate import Gate, flip
from revcomp.logic.facts import as_affine, table_is_odd
from revcomp.support.arrays import Array, inverse_of, ones
from revcomp.support.jit import bare_kernel, helper
from revcomp.synthesis.permutations.sparse import exchanges
from revcomp.synthesis.permutations.toffoli_chain import shortest_chains, toffolis

_IDENTITY = 0x8421
"""A basis is four rows of four bits."""
_BASES = 20160
_FAR = 127
_ODD_PARITY = 0x6996


def synthesize(images: Array, tries: int) -> list[Gate]:
    """NOT, CNOT and Toffoli gates of either polarity. The best of `tries` chains decides the CNOTs."""
    if not table_is_odd(images):
        return _even(images, tries)
    options = []
    for _, even, pair, first in sorted(_even_parts(images, tries > 1), key=lambda part: part[0])[: min(tries, 6)]:
        rest, exchange = _even(even, max(1, tries // 6)), exchanges([pair], 4)
        options.append(exchange + rest if first else rest + exchange)
    return min(options, key=lambda gates: (sum(len(gate.controls) == 2 for gate in gates), len(gates)))


def count(images: Array) -> tuple[int, int]:
    """The Toffolis and the three-control gates that `synthesize` will take."""
    if table_is_odd(images):
        return min(part[0] for part in _even_parts(images, False)), 1
    chains = shortest_chains(images, 1)
    assert chains is not None
    return chains.shape[1], 0


def _even_parts(images: Array, both_sides: bool) -> Iterator[tuple[int, Array, tuple[int, int], bool]]:
    """Ways to take one exchange out, first or last, with the Toffolis for the rest. Each ties or beats the last."""
    longest = 7
    for first, (a, b) in product([True, False] if both_sides else [True], combinations(range(16), 2)):
        exchange = np.arange(16)
        exchange[[a, b]] = b, a
        even = images[exchange] if first else exchange[images]
        if (chains := shortest_chains(even, 1, longest)) is not None:
            yield chains.shape[1], even, (a, b), first
            longest = min(chains.shape[1], 4)


def _even(images: Array, tries: int) -> list[Gate]:
    chains = shortest_chains(inverse_of(images), 1 if tries == 1 else 16 * tries)
    assert chains is not None, "seven Toffolis reach every even permutation"
    picks = np.unique(np.linspace(0, len(chains) - 1, tries).astype(int))
    return min((_realize(images, toffolis(4)[chains[pick]]) for pick in picks), key=len)


def _realize(images: Array, chain: Array) -> list[Gate]:
    states = [np.arange(16)]
    for w, a, b in chain.tolist():
        x = states[-1]
        states.append(x ^ w * (_parity(x & a) & _parity(x & b)))
    last = as_affine(images[inverse_of(states[-1])])
    assert last is not None
    basis = sum(row << 4 * i for i, row in enumerate(last.rows))
    distances = _layers(chain)
    path: list[tuple[int, int, int]] = []  # Backwards: a target, a control or -1 for a Toffoli, and the basis after.
    for layer in reversed(range(len(distances))):
        while distances[layer, basis] or layer:
            cnots = ((t, c, _cnot(basis, c, t), layer, 1) for c, t in permutations(range(4), 2))
            w, a, b = chain[layer - 1].tolist() if layer else (0, 0, 0)
            t = _toffoli_target(basis, w, a, b)
            gates = [(t, -1, basis ^ form << 4 * t, layer - 1, 0) for form in (0, a, b, a ^ b) if t >= 0]
            t, c, earlier, *_ = next(
                m for m in (*gates, *cnots) if distances[m[3], m[2]] + m[4] == distances[layer, basis]
            )
            path.append((t, c, basis))
            basis = earlier
            if c < 0:
                break
    return _gates(path[::-1], chain, states, images)


def _gates(path: list[tuple[int, int, int]], chain: Array, states: list[Array], images: Array) -> list[Gate]:
    """Follows the path on real values, to find each Toffoli's polarities and the last NOT gates."""
    gates, wires, done = [], np.arange(16), 0
    for t, c, basis in path:
        options: list[tuple[int, ...]] = [(c,)]
        if c < 0:
            _, a, b = chain[done].tolist()
            done += 1
            p, q = (i for i in range(4) if basis >> 4 * i & 15 in (a, b, a ^ b))
            options = list(product((p, ~p), (q, ~q)))
        for controls in options:
            after = wires ^ np.prod([wires >> k & 1 if k >= 0 else ~wires >> ~k & 1 for k in controls], axis=0) << t
            if not np.ptp(after >> t & 1 ^ _parity(states[done] & basis >> 4 * t & 15)):
                break
        gates.append(flip(t, *controls))
        wires = after
    return gates + [flip(wire) for wire in ones(int(wires[0] ^ images[0]))]


def _parity(values: Array) -> Array:
    return np.asarray(_ODD_PARITY >> values & 1)


@helper
def _cnot(basis: int, control: int, target: int) -> int:
    return basis ^ (basis >> 4 * control & 15) << 4 * target


@helper
def _toffoli_target(basis: int, w: int, a: int, b: int) -> int:
    """The wire on which this basis allows the Toffoli, or -1."""
    target, targets, controls = -1, 0, 0
    for i in range(4):
        row = basis >> 4 * i & 15
        controls += (row == a) | (row == b) | (row == a ^ b)
        if _ODD_PARITY >> (row & w) & 1:
            target, targets = i, targets + 1
    return target if targets == 1 and controls == 2 else -1


def _layers(chain: Array) -> Array:
    """The fewest CNOTs that reach each basis after each number of Toffolis."""
    distances = np.full((len(chain) + 1, 1 << 16), _FAR, np.int8)
    entry = np.full(1 << 16, _FAR, np.int8)  # What it costs to arrive by the last Toffoli.
    entry[_IDENTITY] = 0
    _spread(chain, distances, entry, np.empty(_BASES, np.int64), np.full(_BASES, _IDENTITY))
    return distances


@bare_kernel
def _spread(chain: Array, distances: Array, entry: Array, queue: Array, seeds: Array) -> None:
    """A breadth-first search in each layer, from the `seeds` that the last Toffoli reaches."""
    seeded = 1
    for layer in range(len(distances)):
        reached, length, done, level = distances[layer], 0, 0, 0
        while done < _BASES:
            for i in range(seeded):
                if entry[seeds[i]] == level and reached[seeds[i]] == _FAR:
                    reached[seeds[i]], queue[length], length = level, seeds[i], length + 1
            begin, done, level = done, length, level + 1
            for i in range(begin, done):
                for control in range(4):
                    for target in range(4):
                        basis = _cnot(queue[i], control, target)
                        if control != target and reached[basis] == _FAR:
                            reached[basis], queue[length], length = level, basis, length + 1
        seeded = 0
        for i in range(_BASES if layer < len(chain) else 0):
            basis, a, b = queue[i], chain[layer, 1], chain[layer, 2]
            target = _toffoli_target(basis, chain[layer, 0], a, b)
            if target >= 0:
                seeds[seeded], seeded, entry[basis] = basis, seeded + 1, _FAR
                for k in range(4):
                    before = reached[basis ^ (a * (k & 1) ^ b * (k >> 1)) << 4 * target]
                    if before < entry[basis]:
                        entry[basis] = before
