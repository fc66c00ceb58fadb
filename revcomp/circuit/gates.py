"""Gate lists held in arrays, so that millions of gates are cheap."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from revcomp.circuit.gate import (
    COMPUTE,
    ERASE,
    IF_Z,
    INVERSES,
    MIRRORED,
    PLAIN,
    SWAP,
    TARGETS,
    VT,
    Angles,
    Gate,
    P,
    U,
    X,
    flip,
    inverse_angles,
)
from revcomp.support import limits
from revcomp.support.arrays import Array

OP_MASK, ROLE_SHIFT, ANGLE_SHIFT = 15, 4, 6
MOST_BITS = 1 << 24
_CHUNK = 1 << 15


@dataclass(frozen=True, eq=False)
class Gates:
    """A list of gates, times the global phase exp(iπ·`phase`).

    Gate g acts on `operands[starts[g]:starts[g + 1]]`: its control literals, then its targets. `kinds[g]` packs its
    operation, its role and, for U and P, its index in `angles`. For ERASE and IF_Z, that is its bit.

    Once phases have been merged, `unfolded` holds the gates as they were before. It is only a hint for a proof.
    """

    kinds: Array
    starts: Array
    operands: Array
    angles: tuple[Angles, ...] = ()
    phase: Fraction = Fraction(0)
    unfolded: Gates | None = None

    @staticmethod
    def of(gates: Iterable[Gate]) -> Gates:
        kinds, starts = [], [0]
        operands: list[int] = []
        angles: dict[tuple[int, ...], tuple[int, Angles]] = {}
        for op, targets, controls, role, turn, bit in gates:
            index = angles.setdefault(_key(turn), (len(angles), turn))[0] if turn else bit
            kinds.append(op | role << ROLE_SHIFT | index << ANGLE_SHIFT)
            operands += controls
            operands += targets
            starts.append(len(operands))
        table = tuple(turn for _, turn in angles.values())
        return Gates(np.array(kinds, np.int32), np.array(starts, np.int64), np.array(operands, np.int32), table)

    @staticmethod
    def of_cubes(targets: Array, cares: Array, values: Array) -> Gates:
        """NOT gates, each firing on the states that agree with its value on the wires in its care mask."""
        width = int(cares.max(initial=0)).bit_length()
        used, signs = (
            np.unpackbits(m.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, count=width + 1, bitorder="little")
            for m in (cares, values)
        )
        grid = np.arange(width + 1, dtype=np.int32) ^ (signs.astype(np.int32) - 1)
        grid[:, width], used[:, width] = targets, 1
        return Gates(np.zeros(len(cares), np.int32), _starts(np.bitwise_count(cares) + 1), grid[used.view(bool)])

    @staticmethod
    def join(parts: Sequence[Gates]) -> Gates:
        if len(parts) < 2:
            return parts[0] if parts else Gates.of([])
        limits.GATES.check(sum(map(len, parts)), "the circuit would have")
        offsets: dict[int, int] = {}
        angles: list[Angles] = []
        for part in parts:
            if part.angles and id(part.angles) not in offsets:
                offsets[id(part.angles)] = len(angles)
                angles += part.angles
        kinds = np.concatenate([part.kinds for part in parts])
        if any(offsets.values()):
            shifts = np.repeat([offsets.get(id(part.angles), 0) for part in parts], list(map(len, parts)))
            kinds += (np.isin(kinds & OP_MASK, (U, P)) * shifts << ANGLE_SHIFT).astype(np.int32)
        starts = _starts(np.concatenate([part.sizes for part in parts]))
        operands = np.concatenate([part.operands for part in parts])
        phase = sum((part.phase for part in parts if part.phase), Fraction(0))
        table = next(part.angles for part in parts if part.angles) if len(offsets) == 1 else tuple(angles)
        return Gates(kinds, starts, operands, table, phase)

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def size(self) -> int:
        return len(self.kinds)

    def __iter__(self) -> Iterator[Gate]:
        for first in range(0, len(self), _CHUNK):
            starts = self.starts[first : first + _CHUNK + 1]
            operands = tuple(self.operands[starts[0] : starts[-1]].tolist())
            spans = pairwise((starts - starts[0]).tolist())
            for kind, (begin, end) in zip(self.kinds[first : first + _CHUNK].tolist(), spans, strict=True):
                op = kind & OP_MASK
                split = end - TARGETS[op]
                angles = self.angles[kind >> ANGLE_SHIFT] if op in (U, P) else None
                bit = 0 if angles else kind >> ANGLE_SHIFT
                yield Gate(op, operands[split:end], operands[begin:split], kind >> ROLE_SHIFT & 3, angles, bit)

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        """What kernels take."""
        return self.kinds, self.starts, self.operands

    def rebuilt(self, arrays: tuple[Array, Array, Array]) -> Gates:
        """What a kernel returned, with this list's angles and phase."""
        return Gates(*arrays, self.angles, self.phase)

    @cached_property
    def ops(self) -> Array:
        return self.kinds & OP_MASK

    @property
    def roles(self) -> Array:
        return self.kinds >> ROLE_SHIFT & 3

    @cached_property
    def sizes(self) -> Array:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def control_counts(self) -> Array:
        return np.asarray(self.sizes - np.array(TARGETS)[self.ops])

    @property
    def wires(self) -> Array:
        """The operands without their polarity."""
        wires = self.operands >> 31
        wires ^= self.operands
        return np.asarray(wires)

    @property
    def is_classical(self) -> bool:
        return bool(self.ops.max(initial=X) <= VT) and not self.phase

    @cached_property
    def measures(self) -> bool:
        return bool((self.ops == ERASE).any())

    @property
    def is_monomial(self) -> bool:
        """Whether no gate makes a superposition or a phase other than a measurement's sign."""
        return bool(((self.ops <= VT) | (self.ops == ERASE) | (self.ops == IF_Z)).all()) and not self.phase

    @property
    def bits(self) -> int:
        """How many classical bits the measurements use."""
        return int((self.kinds[self.ops == ERASE] >> ANGLE_SHIFT).max(initial=-1)) + 1

    @property
    def has_loose_gates(self) -> bool:
        """Whether lowering may give some gate wrong phases."""
        return bool(((self.roles >= COMPUTE) & (self.control_counts > 1)).any())

    def take(self, indices: Array) -> Gates:
        """The gates at those positions, in that order."""
        sizes = self.sizes[indices]
        starts = _starts(sizes)
        picks = np.repeat(self.starts[indices] - starts[:-1], sizes) + np.arange(starts[-1])
        return Gates(self.kinds[indices], starts, self.operands[picks], self.angles)

    def substituted(self, new: Mapping[int, Sequence[Gate]]) -> Gates:
        """With other gates in place of those at some positions."""
        counts, positions = np.ones(len(self), np.int64), sorted(new)
        counts[positions] = [len(new[g]) for g in positions]
        is_new = np.zeros(len(self), bool)
        is_new[positions] = True
        added = Gates.of(gate for g in positions for gate in new[g])
        order = np.repeat(np.arange(len(self)), counts)
        order[np.repeat(is_new, counts)] = len(self) + np.arange(len(added))
        return replace(Gates.join([self, added]).take(order), phase=self.phase)

    def distinct(self) -> tuple[Gates, Array]:
        """Fewer gates, and the position among them of each of these. Equal gates on up to three wires share one."""
        wide, ends = self.sizes > 3, self.starts[1:]
        key = np.where(wide, np.arange(len(self)) + (1 << 34), self.kinds * np.int64(4) + self.sizes)
        for back in (1, 2, 3):
            operand = np.where(self.sizes >= back, self.operands[np.maximum(ends - back, 0)], 0).astype(np.int64)
            span = 2 * int(abs(operand).max(initial=0)) + 1
            if int(key.max(initial=0)) * span >> 61:
                key = np.unique(key, return_inverse=True)[1]
            key = key * span + operand + span // 2
        _, firsts, which = np.unique(key, return_index=True, return_inverse=True)
        return self.take(firsts), which

    def slice(self, begin: int, end: int) -> Gates:
        starts = self.starts[begin : end + 1]
        return Gates(self.kinds[begin:end], starts - starts[0], self.operands[starts[0] : starts[-1]], self.angles)

    def placed(self, wires: Sequence[int] | Array) -> Gates:
        """The same gates with `wires[w]` in place of each wire `w`."""
        operands, hint = np.asarray(wires, np.int32)[self.wires] ^ (self.operands >> 31), self.unfolded
        hint = hint.placed(wires) if hint and hint.wires.max() < len(wires) else None
        return replace(self, operands=operands, unfolded=hint)

    def plain(self) -> Gates:
        """The same gates without roles."""
        return replace(self, kinds=self.kinds & ~(3 << ROLE_SHIFT))

    def inverse(self) -> Gates:
        assert not self.measures
        if (self.ops == VT).any():  # A variated Toffoli has order four.
            back = self.take(np.repeat(np.arange(len(self)), np.where(self.ops == VT, 3, 1))[::-1])
        else:
            back = self.take(np.arange(len(self))[::-1])
        kinds = np.array(INVERSES)[back.ops] | np.array(MIRRORED)[back.roles] << ROLE_SHIFT
        kinds = (kinds | back.kinds >> ANGLE_SHIFT << ANGLE_SHIFT).astype(np.int32)
        return Gates(kinds, back.starts, back.operands, tuple(map(inverse_angles, self.angles)), -self.phase)

    def controlled(self, controls: Sequence[int]) -> Gates:
        """These NOT and SWAP gates, acting only when the literals fire. Gates that undo each other stay as they are."""
        if not controls:
            return self
        acting = self.roles == PLAIN
        added = np.tile(controls, np.count_nonzero(acting))
        operands = np.insert(self.operands, np.repeat(self.starts[:-1][acting], len(controls)), added)
        return Gates(self.kinds, _starts(self.sizes + acting * len(controls)), operands)

    def as_nots(self) -> Gates:
        """The same circuit with each SWAP and variated Toffoli written as NOT gates."""
        if not ((self.ops == SWAP) | (self.ops == VT)).any():
            return self
        chosen = np.flatnonzero((self.ops == SWAP) | (self.ops == VT))
        return self.substituted(dict(zip(chosen.tolist(), map(_as_nots, self.take(chosen)), strict=True)))


def _key(angles: Angles) -> tuple[int, ...]:
    """Python's hashes of powers of two repeat every 61 doublings, so the key includes their lengths."""
    (a, b), (c, d), (e, f) = (angle.as_integer_ratio() for angle in angles)
    return a, b, c, d, e, f, b.bit_length(), d.bit_length(), f.bit_length()


def _as_nots(gate: Gate) -> list[Gate]:
    if gate.op == SWAP:
        a, b = gate.targets
        return [
            piece._replace(role=min(gate.role, 1)) for piece in (flip(a, b), flip(b, *gate.controls, a), flip(a, b))
        ]
    if gate.op == VT:
        a, b, c = gate.targets
        return [flip(c, a, b), flip(b)]
    return [gate]


def _starts(sizes: Array) -> Array:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts
