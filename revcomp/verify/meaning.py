"""What steps mean, as literals of a graph. This is the specification's side of every proof."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import reduce

from revcomp.algebra import linear
from revcomp.ir.expression import Expr
from revcomp.ir.given_circuits import DataOf, GivenCircuit
from revcomp.ir.statements import Assign, Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.control import Assume, Computes, Repeat, Scoped
from revcomp.ir.steps.modular import Formula, ModPower, ModScale, Modular
from revcomp.ir.steps.permutations import Affine, Partial, Shuffle, SparsePermutation, Table
from revcomp.ir.steps.promises import Promise, promises_of
from revcomp.ir.steps.updates import Add, Sign, When, Xor
from revcomp.support.arrays import inverse_of, ones
from revcomp.verify.integers import words
from revcomp.verify.integers.words import EXACT, Word, sized, unsigned
from revcomp.verify.preconditions import has_promises
from revcomp.verify.quantum import paths
from revcomp.verify.reading import LARGEST_TABLE, Reading, signed_terms
from revcomp.verify.solvers.graph import FALSE, TRUE, Graph, Unsupported

_LONGEST_UNROLLED = 1 << 14


class Meaning:
    """Runs steps on literals.

    `needs` gathers the literals that the steps' promises require, `faults` those that must not hold for the result
    to be right, and `facts` those that hold by arithmetic. `sign` is the power of -1 so far. A multiplication by one
    of the `hidden` factors, modulo its modulus, is an unknown function whose values are in range. Sums and products are
    added row by row, or else `by_columns`.
    """

    keeps_powers_whole = False

    def __init__(self, graph: Graph, hidden: Collection[tuple[int, int]] = (), by_columns: bool = False) -> None:
        self.graph, self.hidden, self.by_columns, self.sign = graph, hidden, by_columns, FALSE
        self.needs: list[int] = []
        self.faults: list[int] = []
        self.facts: list[int] = []
        self.path: list[int] = []
        """The conditions of the branches that are open."""
        self._undone: dict[tuple[Step, bool, tuple[int, ...]], list[int]] = {}
        self._branches: dict[tuple[int, int], tuple[int, int]] = {}
        self._unknown: dict[object, list[int]] = {}

    def reading(self, bits: Sequence[int]) -> Reading:
        return Reading(self, bits)

    def settled(self, literal: int) -> int:
        """A condition's literal. A proof by cases may know it to be a constant."""
        return literal

    def run(self, step: Step, bits: Sequence[int], backward: bool = False) -> list[int]:
        """The wires after the step."""
        bits = list(bits)
        if isinstance(step, Block):
            for part in reversed(step.parts) if backward else step.parts:
                moved = self.run(part.step, [bits[w] for w in part.wires], backward != part.inverse)
                for wire, literal in zip(part.wires, moved, strict=True):
                    bits[wire] = literal
            return bits
        if isinstance(step, When):
            return bits[: step.inputs] + self._when(
                self.truth(step.condition, bits), step.body, bits[step.inputs :], backward
            )
        if isinstance(step, Branch):
            self.needs += [self.kept(promise, bits) for promise in promises_of(step)]
            holds = self.truth(step.condition, bits)
            return self._when(holds ^ 1, step.no, self._when(holds, step.yes, bits, backward), backward)
        if isinstance(step, Shuffle):
            return self._plain(step, bits, backward)
        if isinstance(step, Assume):
            self.assume(step, self.graph.some([self.truth(step.condition, bits), self.graph.every(self.path) ^ 1]))
            return bits
        if isinstance(step, Sign):
            self.sign = self.graph.xor(self.sign, self.value(step.oracle.value, bits, 1)[0])
            return bits
        if isinstance(step, ModPower) and not self.keeps_powers_whole:
            return self.run(step.one_by_one(), bits, backward)
        return self.remembering(step, bits, backward, self.act)

    def assume(self, step: Assume, holds: int) -> None:
        self.needs.append(holds)

    def remembering(
        self, step: Step, bits: list[int], backward: bool, act: Callable[[Step, list[int], bool], list[int]]
    ) -> list[int]:
        """A step that is undone on the very literals that it gave, gives back those that it had."""
        if before := self._undone.get((step, backward, tuple(bits))):
            return before
        after = act(step, bits, backward)
        if step.is_reversible:
            self._undone[step, not backward, tuple(after)] = bits
        return after

    def _when(self, holds: int, body: Step, bits: list[int], backward: bool) -> list[int]:
        """Statements under one condition come to the same literals, whether they share it or each repeats it."""
        if holds <= TRUE:
            return self.run(body, bits, backward) if holds else bits
        # A promise must hold of the wires as they are, and not just of what they would be if the condition held.
        branches = {} if has_promises(body) else self._branches
        yes, no = zip(*(branches.get((holds, bit), (bit, bit)) for bit in bits), strict=True)
        after = []
        self.path.append(holds)
        taken = self.run(body, yes, backward)
        self.path.pop()
        for pair in zip(taken, no, strict=True):
            after.append(self.graph.choose(holds, *pair))
            self._branches[holds, after[-1]] = pair
        return after

    def act(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        if backward and isinstance(step, Xor | Computes):  # A load that is undone must leave zeros.
            after = self._plain(step, bits, backward)
            self.needs += [self.kept(promise, after) for promise in promises_of(step)]
            return after
        self.needs += [self.kept(promise, bits) for promise in promises_of(step)]
        return self._plain(step, bits, backward)

    def kept(self, promise: Promise, bits: Sequence[int]) -> int:
        inside = words.below(self.graph, unsigned([bits[w] for w in promise.wires]), words.number(promise.limit))
        return self.graph.some([inside, self.truth(promise.condition, bits) ^ 1])

    def value(self, expr: Expr, bits: Sequence[int], width: int) -> list[int]:
        return sized(self.reading(bits).word(expr, width), width)

    def word(self, expr: Expr, bits: Sequence[int]) -> Word:
        return self.reading(bits).word(expr, EXACT)

    def truth(self, expr: Expr, bits: Sequence[int]) -> int:
        return self.settled(self.graph.some(self.word(expr, bits)))

    def unknown(self, key: object, width: int) -> list[int]:
        """New inputs that stand for a function's value, the same ones whenever the key is."""
        if key not in self._unknown:
            self._unknown[key] = self.graph.inputs(width)
        return self._unknown[key]

    def unknown_step(self, step: Step, bits: Sequence[int], backward: bool) -> list[int]:
        """The wires after a step that is not looked into. Whether its promises are kept is unknown too."""
        after, writes = list(bits), step.writes
        *results, promised = self.unknown((step, backward, *bits), len(writes) + 1)
        if has_promises(step):
            self.needs.append(promised)
        for wire, literal in zip(writes, results, strict=True):
            after[wire] = literal
        return after

    def scaled(self, y: Word, factor: int, modulus: int) -> Word:
        """y times the factor, modulo the modulus."""
        graph, size = self.graph, (modulus - 1).bit_length()
        if modulus.bit_count() == 1:
            return unsigned(sized(words.multiply(graph, y, words.number(factor), size), size))
        if (factor, modulus) not in self.hidden:
            return words.divide(graph, words.multiply(graph, y, words.number(factor)), words.number(modulus))[1]
        product = unsigned(self.unknown((factor, modulus, *y), size))
        self.facts.append(words.below(graph, product, words.number(modulus)))
        return product

    def _scaled_residue(self, y: Word, factor: int, modulus: int) -> Word:
        """As `scaled`, for a y below the modulus. Negating that takes no product and no division."""
        if factor == modulus - 1 and modulus.bit_count() == 1:
            size = modulus.bit_length() - 1
            return unsigned(sized(words.add(self.graph, [FALSE], y, size, minus=TRUE), size))
        if factor != modulus - 1 or (factor, modulus) in self.hidden:
            return self.scaled(y, factor, modulus)
        rest = words.add(self.graph, words.number(modulus), y, minus=TRUE)
        return words.choose(self.graph, self.graph.some(y), rest, y)

    def inverse(self, value: Word, prime: int) -> Word:
        """An unknown function, of which only this is known: it is below the prime, and 0 just for its multiples."""
        graph = self.graph
        result = unsigned(self.unknown(("inverse", prime, *value), prime.bit_length()))
        rest = words.divide(graph, value, words.number(prime))[1]
        self.facts += [
            words.below(graph, result, words.number(prime)),
            graph.xor(graph.some(rest), graph.some(result)) ^ 1,
        ]
        return result

    def power(self, base: Word, exponent: int, modulus: int) -> Word:
        """An unknown function whose values are below the modulus. Only a reading by polynomials looks into it."""
        result = unsigned(self.unknown(("power", exponent, modulus, *words.trimmed(base)), (modulus - 1).bit_length()))
        self.facts.append(words.below(self.graph, result, words.number(modulus)))
        return result

    def rows(self, step: Partial, bits: list[int]) -> tuple[list[int], list[int]]:
        """The image, and which of its bits are specified."""
        image, cares = [FALSE] * step.width, [FALSE] * step.width
        for state, value, care in zip(step.states.tolist(), step.images.tolist(), step.cares.tolist(), strict=True):
            hit = self._is(bits, state)
            for target, mask in ((image, value), (cares, care)):
                for wire in ones(mask):
                    target[wire] = self.graph.xor(target[wire], hit)
        return image, cares

    def _is(self, bits: Sequence[int], state: int) -> int:
        return self.graph.every(bit ^ ~state >> i & 1 for i, bit in enumerate(bits))

    def _plain(self, step: Step, bits: list[int], backward: bool) -> list[int]:
        graph = self.graph
        match step:
            case Shuffle(sources):
                return (
                    [bit for _, bit in sorted(zip(sources, bits, strict=True))]
                    if backward
                    else [bits[s] for s in sources]
                )
            case Repeat(body, times) if step.size <= _LONGEST_UNROLLED:
                for _ in range(times):
                    bits = self.run(body, bits, backward)
                return bits
            case Scoped():
                after = self.run(step.body, bits + [FALSE] * (step.body.width - step.width), backward)
                self.facts += [literal ^ 1 for literal in after[step.width :] if literal]
                return after[: step.width]
            case Store():
                after = list(bits)
                for target, result in zip(step.targets, step.results, strict=True):
                    for wire, literal in zip(target.wires, self.value(result, bits, len(target.wires)), strict=True):
                        after[wire] = literal
                return after
            case Computes():
                after = list(self.run(step.body, bits, backward))
                if not backward:
                    for literal, bit in zip(step.results, self.value(step.value, bits, len(step.results)), strict=True):
                        after[max(literal, ~literal)] = bit ^ (literal < 0)
                return after
            case Formula() if not backward:
                return self.value(step.image(), bits, step.width)
            case Affine(rows, flips):
                flipped = [bit ^ flips >> i & 1 for i, bit in enumerate(bits)] if backward else bits
                sums = [
                    reduce(graph.xor, (flipped[w] for w in ones(row)))
                    for row in (linear.invert(rows) if backward else rows)
                ]
                return sums if backward else [bit ^ flips >> i & 1 for i, bit in enumerate(sums)]
            case Table(images) if images.size * step.width <= LARGEST_TABLE:
                return words.select(graph, bits, (inverse_of(images) if backward else images).tolist(), step.width)
            case SparsePermutation():
                after = list(bits)
                for state, image in step.moves.items():
                    hit = self._is(bits, image if backward else state)
                    for wire in ones(state ^ image):
                        after[wire] = graph.xor(after[wire], hit)
                return after
            case Partial() if not backward:
                image_, cares = self.rows(step, bits)
                self.faults.append(graph.every(cares) ^ 1)
                return image_
            case Assign(written) if not backward:
                changed = dict(zip(written.changed, self.value(written.image, bits, len(written.changed)), strict=True))
                return [changed.get(wire, bit) for wire, bit in enumerate(bits)]
            case Xor() if not step.free:
                change = self.value(step.value, bits, step.outputs)
                return bits[: step.inputs] + [
                    graph.xor(*pair) for pair in zip(bits[step.inputs :], change, strict=True)
                ]
            case Add():
                reading, total = self.reading(bits), bits[step.inputs :]
                terms = list(signed_terms(step.value, backward))
                for term, minus in reversed(terms) if backward else terms:
                    total = words.add(graph, total, reading.word(term, step.outputs), step.outputs, minus)
                return bits[: step.inputs] + sized(total, step.outputs)
            case ModScale():
                y, factor = unsigned(bits[step.inputs :]), pow(step.factor, -1 if backward else 1, step.modulus)
                inside = words.below(graph, y, words.number(step.modulus)) if step.total else TRUE
                acts = graph.both(self.truth(step.value, bits), inside)
                product = self._scaled_residue(y, factor, step.modulus)
                return bits[: step.inputs] + sized(words.choose(graph, acts, product, y), step.outputs)
            case Modular():
                return bits[: step.inputs] + self.value(step.image(backward), bits, step.outputs)
            case GivenCircuit() if not (backward and step.gates.measures):
                reached = paths.run(graph, step.gates.inverse() if backward else step.gates, bits)
                self.faults += [*reached.faults, reached.sign ^ graph.glance(reached.sign) & 1]
                return reached.wires
            case DataOf() if not backward:
                return self._plain(step.circuit, bits + [FALSE] * (step.circuit.width - step.width), False)[
                    : step.width
                ]
        raise Unsupported
