"""The inputs to try when there are too many to try them all.

Random inputs almost never fire a wide gate. So we also build states that make each statement act, carry them back
to the start of the function, and flip their bits one at a time.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np

from revcomp.circuit.gate import wire_of
from revcomp.function.evaluate import evaluate
from revcomp.function.expression import COMPARISONS, Bits, Const, Cover, Expr, Op, walk
from revcomp.function.recorded import circuit_of
from revcomp.function.steps import Add, Block, Moves, Partial, Sign, Step, Update, When
from revcomp.support.arrays import Array, mask_of, ones, to_bits

_MOST_HINTS = 64


def samples(step: Step, count: int) -> Array:
    """`count` states as columns: the corner cases, then their neighbours, then random ones of every density."""
    rng, chance = np.random.default_rng(0), random.Random(0)
    width = step.width
    ends = np.repeat(np.array([[1, 0]], np.uint8), width, axis=0)
    found = _corners(step, chance, max(1, count // 4)) & 1
    seeds = np.hstack([ends[:, :1], found, ends[:, 1:]])
    # The all-ones state takes up to half the room for neighbours, and the other corners share the rest.
    room = max(0, count - count // 8 - seeds.shape[1])
    first, others = min(width, room // 2), seeds.shape[1] - 1
    picks = np.concatenate([rng.permutation(width)[:first], width + rng.permutation(width * others)[: room - first]])
    neighbours = seeds[:, picks // width]
    neighbours[picks % width, np.arange(len(picks))] ^= 1
    rest = max(0, count - seeds.shape[1] - len(picks))
    density = rng.choice(np.array([128, 128, 128, 8, 248, 32, 224, 254], np.uint8), rest)
    noise = rng.integers(0, 256, (width, rest), np.uint8) < density
    return np.hstack([seeds, neighbours, noise])[:, :count]


def _corners(step: Step, chance: random.Random, most: int) -> Array:
    if isinstance(step, Block):
        parts = range(len(step.parts))
        chosen = set(chance.sample(parts, min(len(parts), most, _MOST_HINTS)))
        states = np.zeros((step.width, 0), np.uint8)
        for index in reversed(parts[: max(chosen, default=-1) + 1]):
            part = step.parts[index]
            rows = list(part.wires)
            if states.shape[1]:
                states[rows] = part.step.run(states[rows], not part.inverse) & 1
            if index in chosen:
                local = _corners(part.step, chance, max(1, most // len(chosen)))
                fresh = _columns([chance.getrandbits(step.width) for _ in range(local.shape[1])], step.width)
                fresh[rows] = part.step.run(local) & 1 if part.inverse else local
                states = np.hstack([states, fresh])
        return states
    if isinstance(step, When):
        body = _corners(step.body, chance, most)
        body = np.hstack([body, _columns([chance.getrandbits(step.body.width) for _ in range(4)], step.body.width)])
        held = [_satisfying(step.condition, step.inputs, chance, i % 4 != 3) for i in range(body.shape[1])]
        return np.vstack([_columns(held, step.inputs), body])[:, :most]
    hints = _hints(step.oracle if isinstance(step, Sign) else step, chance)
    return _columns([state for state, _ in zip(hints, range(most), strict=False)], step.width)


def _hints(step: Step, chance: random.Random) -> Iterator[int]:
    if isinstance(step, Moves | Partial):
        states = list(step.moves) if isinstance(step, Moves) else step.states.tolist()
        yield from chance.sample(states, len(states))
    elif circuit := circuit_of(step):
        wide = np.flatnonzero(circuit.gates.control_counts > 2)
        for gate in circuit.gates.take(wide[:_MOST_HINTS]):
            yield _assigned(chance.getrandbits(step.width), {wire_of(c): c >= 0 for c in gate.controls})
    elif isinstance(step, Update):
        tests = [node for node in walk(step.value) if isinstance(node, Op) and node.name in COMPARISONS]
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
        case Op("not" | "~", (inner,)):
            return _wishes(inner, not want, chance)
        case Op("and" | "&" | "or" | "|" | "if" | "join" as name, args):
            each = args if want == (name not in ("or", "|")) else [chance.choice(args)]
            return {wire: bit for arg in each for wire, bit in _wishes(arg, want, chance).items()}
        case Op(name, (Bits() | Const() as left, Bits() | Const() as right)) if name in COMPARISONS:
            value = next((side.value for side in (left, right) if isinstance(side, Const)), None)
            sides = [side.wires for side in (left, right) if isinstance(side, Bits)]
            value = chance.getrandbits(min(map(len, sides), default=1)) if value is None else value
            value += chance.choice((-1, 0, 1)) if name not in ("==", "!=") else 0
            digits = [to_bits(np.array([value], object), len(wires))[:, 0].tolist() for wires in sides]
            return {
                w: bit for wires, bits in zip(sides, digits, strict=True) for w, bit in zip(wires, bits, strict=True)
            }
    return {}


def _assigned(state: int, wishes: dict[int, int]) -> int:
    return state & ~mask_of(wishes) | mask_of(wire for wire, bit in wishes.items() if bit)


def _columns(states: list[int], width: int) -> Array:
    return to_bits(np.array(states, object), width)
