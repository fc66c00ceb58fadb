"""The inputs to try when there are too many to try them all.

Random inputs almost never fire a wide gate. So we also find states that make each statement act, by guessing or by
asking the solver, carry them back to the start of the function, and flip their bits one at a time.
"""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator, Sequence

import numpy as np

from revcomp.circuit.gate import wire_of
from revcomp.circuit.gates import Gates
from revcomp.circuit.simulate_classical import run_classical
from revcomp.ir.evaluate import evaluate
from revcomp.ir.expression import Apply, Bits, Const, Cover, Expr, walk
from revcomp.ir.given_circuits import circuit_of
from revcomp.ir.operations import COMPARISONS, Op
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, Origin
from revcomp.ir.steps.permutations import Partial, SparsePermutation
from revcomp.ir.steps.promises import Promise, promises_of
from revcomp.ir.steps.updates import Add, Sign, Update, When, Xor
from revcomp.support.arrays import Array, from_bits, mask_of, ones, to_bits
from revcomp.verify.meaning import Meaning
from revcomp.verify.solvers import deciding
from revcomp.verify.solvers.graph import TRUE, Graph, Unsupported

_MOST_HINTS = 64
_MOST_NODES = 1 << 18
_MOST_FAILURES = 4
"""After the solver has given up this often, it is asked no more."""


def samples(step: Step, count: int, promises: Sequence[Promise] = ()) -> Array:
    """`count` states as columns: guessed corner cases, then their neighbours, then random ones of every density."""
    return _around(_Corners(ask=False).of(step, max(1, count // 4), None), count, promises)


def pointed_samples(step: Step, count: int, promises: Sequence[Promise]) -> tuple[Array, list[str]]:
    """As `samples`, with a state for every statement. Also names those that no state could be found for."""
    corners = _Corners(ask=True)
    found = corners.of(step, max(1, count // 4), None)
    return _around(found, max(count, 2 * found.shape[1]), promises), list(corners.idle)


def firing(gates: Gates, width: int, count: int) -> Array:
    """States that fire the circuit's widest gates: each gate's controls, carried back to the start."""
    wide = np.flatnonzero(gates.control_counts > 2) if gates.is_classical else np.zeros(0, int)
    wide = np.sort(wide[np.argsort(-gates.control_counts[wide], kind="stable")[: count // 4]])
    chance, states, end = random.Random(0), np.zeros((width, 0), np.uint8), 0
    for g in reversed(wide.tolist()):
        (gate,) = gates.slice(g, g + 1)
        fresh = _assigned(chance.getrandbits(width), {wire_of(c): c >= 0 for c in gate.controls})
        carried = run_classical(gates.slice(g, end).inverse(), states) if end else states
        states, end = np.hstack([carried, _columns([fresh], width)]), g
    return run_classical(gates.slice(0, end).inverse(), states) if end else states


def _around(found: Array, count: int, promises: Sequence[Promise]) -> Array:
    rng, width = np.random.default_rng(0), len(found)
    ends = np.repeat(np.array([[1, 0]], np.uint8), width, axis=0)
    seeds = np.hstack([ends[:, :1], found & 1, ends[:, 1:]])
    # The all-ones state takes up to half the room for neighbours, and the other corners share the rest.
    room = max(0, count - count // 4 - seeds.shape[1])
    first, others = min(width, room // 2), seeds.shape[1] - 1
    rest = rng.choice(width * others, min(width * others, room - first), replace=False)
    picks = np.concatenate([rng.permutation(width)[:first], width + rest])
    neighbours = seeds[:, picks // width]
    neighbours[picks % width, np.arange(len(picks))] ^= 1
    left = max(0, count - seeds.shape[1] - len(picks))
    density = rng.choice(np.array([128, 128, 128, 8, 248, 32, 224, 254], np.uint8), left)
    states = np.hstack([seeds, neighbours, rng.integers(0, 256, (width, left), np.uint8) < density])[:, :count]
    for wires, limit, _ in (each for each in promises if each.wires):
        # A value past its limit counts down from it, so all ones becomes the largest.
        values = from_bits(states[list(wires)]).astype(object)
        states[list(wires)] = to_bits(
            np.where(values < limit, values, (values - (1 << len(wires))) % limit), len(wires)
        )
    return states


class _Corners:
    """With `ask`, every statement gets a state, from the solver if no guess makes it act."""

    def __init__(self, ask: bool) -> None:
        self.ask, self.chance, self.failures = ask, random.Random(0), 0
        self.idle: dict[str, None] = {}
        self.known: dict[tuple[Step, int], Array] = {}

    def of(self, step: Step, most: int, origin: Origin | None) -> Array:
        if (step, most) not in self.known:
            self.known[step, most] = self._find(step, most, origin)
        return self.known[step, most]

    def _find(self, step: Step, most: int, origin: Origin | None) -> Array:
        chance = self.chance
        if isinstance(step, Block):
            return self._of_block(step, most, origin)
        if isinstance(step, When):
            body = np.hstack([self.of(step.body, most, origin), self._random(step.body.width, 4)])
            held = [_satisfying(step.condition, step.inputs, chance, i % 4 != 3) for i in range(body.shape[1])]
            states = np.vstack([_columns(held, step.inputs), body])
            if self.ask and not evaluate(step.condition, states).any():
                test = Xor(step.inputs, 1, Apply(Op.NE, (step.condition, Const(0))))
                if (found := self._solved(test, origin)).size:
                    states[: step.inputs] = found[: step.inputs, :1]
            return states if self.ask else states[:, :most]
        inner = step.oracle if isinstance(step, Sign) else step
        states = _columns([state for state, _ in zip(_hints(inner, chance), range(most), strict=False)], inner.width)
        if self.ask and isinstance(inner, Update) and not promises_of(inner):
            tried = np.hstack([states, self._random(inner.width, 64)])
            moved = tried[:, (inner.run(tried) != tried).any(axis=0)][:, :1]
            states = np.hstack([moved if moved.size else self._solved(inner, origin), states])
        return states[: step.width]

    def _of_block(self, step: Block, most: int, origin: Origin | None) -> Array:
        parts = range(len(step.parts))
        chosen = set(parts if self.ask else self.chance.sample(parts, min(len(parts), most, _MOST_HINTS)))
        states = np.zeros((step.width, 0), np.uint8)
        for index in reversed(parts[: max(chosen, default=-1) + 1]):
            part = step.parts[index]
            rows = list(part.wires)
            if states.shape[1]:
                states[rows] = part.step.run(states[rows], not part.inverse) & 1
            if index in chosen and states.shape[1] < max(4 * most, _MOST_HINTS):
                share = max(1, most // len(chosen))
                local = self.of(part.step, share, part.origin or origin)[:, : max(share, part.step.size)]
                fresh = self._random(step.width, local.shape[1])
                fresh[rows] = part.step.run(local) & 1 if part.inverse else local
                states = np.hstack([states, fresh])
        return states

    def _random(self, width: int, count: int) -> Array:
        return _columns([self.chance.getrandbits(width) for _ in range(count)], width)

    def _solved(self, step: Step, origin: Origin | None) -> Array:
        """A state that the step changes, if the solver finds one."""
        graph = Graph(_MOST_NODES)
        with contextlib.suppress(Unsupported):
            if self.failures < _MOST_FAILURES:
                self.failures += 1
                start = graph.inputs(step.width)
                changes = [graph.xor(*pair) for pair in zip(start, Meaning(graph).run(step, start), strict=True)]
                found = deciding.satisfy(graph, changes, TRUE, 1)
                self.failures -= 1
                if found is not None:
                    return np.array([[literal >> 1 in found] for literal in start], np.uint8)
        self.idle[f"the statement at {origin.place.file}:{origin.place.line}" if origin else "the function"] = None
        return np.zeros((step.width, 0), np.uint8)


def _hints(step: Step, chance: random.Random) -> Iterator[int]:
    if isinstance(step, SparsePermutation | Partial):
        states = list(step.moves) if isinstance(step, SparsePermutation) else step.states.tolist()
        yield from chance.sample(states, len(states))
    elif circuit := circuit_of(step):
        yield from from_bits(firing(circuit.gates, circuit.width, 4 * _MOST_HINTS**2)[: step.width]).tolist()
    elif isinstance(step, Update):
        tests = [node for node in walk(step.value) if isinstance(node, Apply) and node.op in COMPARISONS]
        for expr in [step.value] * 4 + chance.sample(tests, min(len(tests), _MOST_HINTS)):
            state = _satisfying(expr, step.inputs, chance, True)
            if isinstance(step, Add):  # Make the carry run all the way, and likewise the borrow.
                addend = int(evaluate(step.value, _columns([state], step.inputs))[0])
                for target in (-addend, ~addend, addend, addend - 1):
                    yield state | target % (1 << step.outputs) << step.inputs
            else:
                yield state | chance.getrandbits(step.outputs) << step.inputs
        if isinstance(step.value, Cover):
            for care, value, _ in step.value.rows:
                yield _assigned(
                    chance.getrandbits(step.width), {step.value.source.wires[i]: value >> i & 1 for i in ones(care)}
                )


def _satisfying(expr: Expr, width: int, chance: random.Random, want: bool) -> int:
    """A state on which the expression probably has the wanted truth value, or is one bit away from it."""
    return _assigned(chance.getrandbits(width), _wishes(expr, want, chance))


def _wishes(expr: Expr, want: bool, chance: random.Random) -> dict[int, int]:
    match expr:
        case Bits(wires):
            return {chance.choice(wires): 1} if want else dict.fromkeys(wires, 0)
        case Apply(Op.NOT | Op.INVERT, (inner,)):
            return _wishes(inner, not want, chance)
        case Apply(Op.AND | Op.BIT_AND | Op.OR | Op.BIT_OR | Op.IF | Op.JOIN as op, args):
            each = args if want == (op not in (Op.OR, Op.BIT_OR)) else [chance.choice(args)]
            return {wire: bit for arg in each for wire, bit in _wishes(arg, want, chance).items()}
        case Apply(op, (Bits() | Const() as left, Bits() | Const() as right)) if op in COMPARISONS:
            value = next((side.value for side in (left, right) if isinstance(side, Const)), None)
            sides = [side.wires for side in (left, right) if isinstance(side, Bits)]
            value = chance.getrandbits(min(map(len, sides), default=1)) if value is None else value
            value += chance.choice((-1, 0, 1)) if op not in (Op.EQ, Op.NE) else 0
            digits = [to_bits(np.array([value], object), len(wires))[:, 0].tolist() for wires in sides]
            return {
                w: bit for wires, bits in zip(sides, digits, strict=True) for w, bit in zip(wires, bits, strict=True)
            }
    return {}


def _assigned(state: int, wishes: dict[int, int]) -> int:
    return state & ~mask_of(wishes) | mask_of(wire for wire, bit in wishes.items() if bit)


def _columns(states: list[int], width: int) -> Array:
    return to_bits(np.array(states, object), width)
