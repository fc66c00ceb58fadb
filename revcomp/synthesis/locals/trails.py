"""Lays the statements of ordinary code on wires, one after another, within a limit.

The trail ends with every variable's last value on wires. Run backwards, it clears all that it kept (Bennett, 1973).
There are two ways to need fewer wires, and each does some work again:

- A `tidy` trail undoes a statement as soon as its result is no longer read, if its operands are still there.
- When wires run out, it copies the values that are still read, and undoes all since the last such checkpoint
  (Bennett, 1989). Checkpoints are undone in the same way, one level up.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from revcomp.circuit.gates import Gates
from revcomp.ir.expression import After, Bits
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, on_all_wires, undoing, updating
from revcomp.ir.steps.control import Computes
from revcomp.ir.steps.updates import Xor
from revcomp.logic.wiring import ON, Digit, spelt, wires_of
from revcomp.support.arrays import mask_of, ones
from revcomp.support.wires import Wire
from revcomp.synthesis.locals.in_place import InPlace, held_on
from revcomp.synthesis.locals.kept_ands import with_kept_ands
from revcomp.synthesis.locals.liveness import Statement

_MOST_WAITING = 64


class Done(NamedTuple):
    """A statement as parts, on the wires of its digits and then `zeros` fresh ones. `writes` masks those it changes."""

    parts: tuple[PlacedStep, ...]
    word: tuple[Digit, ...]
    zeros: int
    writes: int


@lru_cache(maxsize=1 << 12)
def _done(step: Step, inverse: bool, word: tuple[Digit, ...], live: int, kept: int, keep_ands: bool) -> Done:
    """Equal statements on equal digits come to one step, and so are compiled and proved once."""
    inputs, wanted = held_on(word).bit_length(), ones(live & mask_of(step.writes))
    if step.is_reversible:
        plain = InPlace(inputs)
        after = plain.run(step, list(word), live, kept, inverse)
        whole = Block(plain.unused, tuple(plain.parts))
        return Done(whole.parts, tuple(after), plain.unused - inputs, mask_of(whole.writes))
    body: Step
    if keep_ands and (found := with_kept_ands(step, word, wanted, inputs)):
        gates, results, width = found
        body, writes = GivenCircuit((Wire(""),) * width, Gates.of(gates)), (1 << width) - (1 << inputs)
        after = [*word]
        for wire, digit in zip(wanted, results, strict=True):
            after[wire] = digit
        if not gates:
            return Done((), tuple(after), 0, 0)
    else:
        in_place = InPlace(inputs)
        after = in_place.run(step, list(word), live, kept)
        body = Block(in_place.unused, tuple(in_place.parts))
        if not (writes := mask_of(body.writes)) and body.width == inputs:
            return Done((), tuple(after), 0, 0)
    made = [wire for wire in wanted if wires_of([after[wire]])]
    value = After(spelt(word), step, Bits(tuple(made)))
    computes = Computes(body, body.width - inputs, value, tuple(after[wire] or 0 for wire in made))
    return Done((on_all_wires(computes),), tuple(after), body.width - inputs, writes)


class Move(NamedTuple):
    """Parts that take some clean wires, or that give some back."""

    parts: tuple[PlacedStep, ...]
    takes: tuple[int, ...] = ()
    frees: tuple[int, ...] = ()
    writes: tuple[int, ...] = ()

    def undone(self) -> Move:
        return Move(undoing(self.parts), self.frees, self.takes, self.writes)


class OutOfWires(Exception):
    pass


class Trail:
    """`digits` says where each variable's wires lie now. Clean wires are numbered from `first`."""

    def __init__(self, digits: dict[int, Digit], first: int, limit: int, tidy: bool, levels: int) -> None:
        self.digits, self.first, self.limit, self.tidy = dict(digits), first, limit, tidy
        self.moves: list[Move] = []
        self.peak = 0
        self._readers = Counter(wires_of(list(digits.values())))
        self._free: set[int] = set()
        self._last_change: dict[int, int] = {}
        self._checkpoints = [(0, 0)] * levels
        """For each level, how many moves were made and how many wires were busy at its last one."""
        self._undoable: list[tuple[Move, set[int]]] = []
        """Moves that changed only the wires that they took, with those that they read."""

    @property
    def busy(self) -> int:
        return self.peak - len(self._free)

    def run(self, statement: Statement, keep_ands: bool) -> None:
        wires, done = self._plan(statement, keep_ands)
        if self._checkpoints and self._is_short(done.zeros):
            self._checkpoint(done.zeros)
            wires, done = self._plan(statement, keep_ands)
        taken = self._take(done.zeros)
        place = [*wires, *taken]
        parts = tuple(replace(part.placed(place), origin=statement.part.origin) for part in done.parts)
        if parts:
            self._record(Move(parts, taken, (), (*(wires[i] for i in ones(done.writes) if i < len(wires)), *taken)))
            if self.tidy and taken and not done.writes % (1 << len(wires)):
                self._undoable.append((self.moves[-1], set(wires)))
        for i, wire in enumerate(statement.part.wires):
            self._set(wire, _placed(done.word[i], place) if statement.live >> i & 1 else None)
        self._tidy_up()

    def _plan(self, statement: Statement, keep_ands: bool) -> tuple[list[int], Done]:
        part = statement.part
        word = [self.digits.get(wire) if statement.reads >> i & 1 else None for i, wire in enumerate(part.wires)]
        own = Counter(wires_of([self.digits.get(wire) for wire in part.wires]))
        index = {wire: i for i, wire in enumerate(dict.fromkeys(wires_of(word)))}
        kept = mask_of(i for wire, i in index.items() if self._readers[wire] > own[wire])
        local = tuple(_placed(digit, index) for digit in word)
        return list(index), _done(part.step, part.inverse, local, statement.live, kept, keep_ands)

    def _set(self, wire: int, digit: Digit) -> None:
        self._readers.subtract(wires_of([self.digits.pop(wire, None)]))
        if digit is not None:
            self.digits[wire] = digit
            self._readers.update(wires_of([digit]))

    def _take(self, count: int, avoiding: Collection[int] = ()) -> tuple[int, ...]:
        """A checkpoint's copies avoid the wires that undoing its stretch will need again."""
        reused = heapq.nsmallest(count, (wire for wire in self._free if wire not in avoiding))
        self._free.difference_update(reused)
        new = range(self.first + self.peak, self.first + self.peak + count - len(reused))
        self.peak += len(new)
        if self.peak > self.limit:
            raise OutOfWires
        return (*reused, *new)

    def _record(self, move: Move) -> None:
        self._last_change.update(dict.fromkeys(move.writes, len(self.moves)))
        self.moves.append(move)
        changed = set(move.writes)
        self._undoable = [(each, read) for each, read in self._undoable if changed.isdisjoint((*read, *each.takes))]

    def _tidy_up(self) -> None:
        """A move that a later one still needs, to be undone, waits for that one."""
        awaited: set[int] = set()
        del self._undoable[:-_MOST_WAITING]
        for move, read in reversed(self._undoable):
            if any(self._readers[wire] or wire in awaited for wire in move.takes):
                awaited |= read
            else:
                self._record(move.undone())
                self._free.update(move.takes)

    def _is_short(self, wanted: int) -> bool:
        """Whether taking that many wires might leave too few for a checkpoint."""
        return self.busy + 2 * wanted + len(self._changed_since(self._checkpoints[-1][0])) > self.limit

    def _changed_since(self, start: int) -> list[int]:
        """The wires that are still read, and that the moves from `start` on may have changed."""
        read = dict.fromkeys(wires_of(list(self.digits.values())))
        return [wire for wire in read if self._last_change.get(wire, -1) >= start]

    def _checkpoint(self, wanted: int) -> None:
        """Takes the lowest level that frees enough wires to go on for a while, if any does."""
        for level, (start, busy) in enumerate(self._checkpoints):
            changed = self._changed_since(start)
            if self.busy - busy - len(changed) >= max(wanted, len(changed) // 2, 1):
                stretch, self._undoable = self.moves[start:], []
                copies = self._take(
                    len(changed), avoiding={wire for move in stretch for wire in move.takes + move.frees}
                )
                copying = (updating(Xor, copies, Bits(tuple(changed))),) if changed else ()
                self._record(Move(copying, copies, (), copies))
                for move in reversed(stretch):
                    self._free.difference_update(move.frees)
                    self._record(move.undone())
                    self._free.update(move.takes)
                copy_of = dict(zip(changed, copies, strict=True))
                for wire, digit in list(self.digits.items()):
                    self._set(wire, _placed(digit, copy_of) if copy_of.keys() & wires_of([digit]) else digit)
                self._checkpoints[: level + 1] = [(len(self.moves), self.busy)] * (level + 1)
                return


def _placed(digit: Digit, wire: Sequence[int] | dict[int, int]) -> Digit:
    if digit is None or digit == ON:
        return digit
    return wire[digit] if digit >= 0 else ~wire[~digit]
