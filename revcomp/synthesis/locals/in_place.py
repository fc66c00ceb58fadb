"""Does a statement of ordinary code on the wires that it destroys, so that it keeps only what it must.

A variable is a list of digits: wires, their complements, and constants. Copying or shifting one only renames digits.
A value that can be undone is made on an operand that nobody reads again, and any other on fresh wires. The sides of a
branch run under a flag, and each ends by moving its digits to common wires:

    if a > b { a, b = b, a }        keeps the one bit a > b
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import repeat

from revcomp.ir.evaluate import constant
from revcomp.ir.expression import (
    Apply,
    Bits,
    Const,
    Cover,
    Expr,
    Lookup,
    applied,
    operands,
    replaced,
    truth_of,
    walk,
    with_operands,
)
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds, demands
from revcomp.ir.statements import Branch, Store
from revcomp.ir.step import Step
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.control import Assume
from revcomp.ir.steps.permutations import Shuffle, Table
from revcomp.ir.steps.updates import Load, Xor
from revcomp.logic.wiring import ON, Digit, as_register, digits, negated, spelt, wires_of
from revcomp.passes.conditioning import conditioned
from revcomp.passes.in_place import Overwrite, overwrite_in, read_only_by
from revcomp.support.arrays import mask_of, ones
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.locals.liveness import before_part, reads, seen_from

Digits = list[Digit]


def on_digits(value: Expr, word: Sequence[Digit]) -> Expr:
    new: dict[Expr, Expr] = {}
    for node in walk(value):
        if isinstance(node, Bits):
            new[node] = spelt([word[wire] for wire in node.wires])
        elif isinstance(node, Cover):
            new[node] = _cover_on(node, [word[wire] for wire in node.source.wires])
        else:
            new[node] = with_operands(node, [new[operand] for operand in operands(node)])
    return new[value]


def _cover_on(cover: Cover, source: Sequence[Digit]) -> Expr:
    """A cover reads plain wires, so its rows take in the constants and the complements."""
    index, rows = {wire: i for i, wire in enumerate(dict.fromkeys(wires_of(source)))}, []
    for care, wanted, outputs in cover.rows:
        needs = {source[i] if wanted >> i & 1 else negated(source[i]) for i in ones(care)}
        if not any(digit is None or negated(digit) in needs for digit in needs):
            literals = [digit for digit in needs if digit is not None and digit != ON]
            set_ = mask_of(index[literal] for literal in literals if literal >= 0)
            rows.append((mask_of(index[wire] for wire in wires_of(literals)), set_, outputs))
    found = Cover(Bits(tuple(index)), tuple(rows), cover.exclusive)
    return found if index else Const(constant(found))


def held_on(word: Sequence[Digit], which: int = -1) -> int:
    """The mask of the wires under those digits whose positions are in the mask `which`."""
    return mask_of(wires_of([digit for i, digit in enumerate(word) if which >> i & 1]))


@dataclass
class InPlace:
    """Collects parts, which act only where the digit `path` is 1. The wires from `unused` on are zero.

    In the methods, `kept` is the mask of the wires that must not change.
    """

    unused: int
    path: Digit = ON
    parts: list[PlacedStep] = field(default_factory=list)

    def run(self, step: Step, word: Digits, live: int, kept: int, inverse: bool = False) -> Digits:
        """The digits of the step's wires afterwards. Only the `live` ones are right."""
        written = mask_of(step.writes)
        if not live & written or isinstance(step, Assume):
            return word
        kept |= held_on(word, live & ~written)
        if isinstance(step, Store):
            return self._store(step, word, live, kept)
        if isinstance(step, Branch):
            return self._branch(step, word, live, kept)
        if isinstance(step, Block) and not step.is_reversible:
            return self._block(step, word, live, kept)
        return self._reversible(step, word, written, kept, inverse)

    def _do(self, part: PlacedStep) -> None:
        self.parts.append(part if self.path == ON else conditioned(spelt([self.path]), part))

    def _fresh(self, count: int) -> list[int]:
        self.unused += count
        return list(range(self.unused - count, self.unused))

    def _block(self, step: Block, word: Digits, live: int, kept: int) -> Digits:
        lives, word = [live], list(word)
        for part in reversed(step.parts[1:]):
            lives.append(before_part(part, lives[-1]))
        for part, after in zip(step.parts, reversed(lives), strict=False):
            others = held_on(word, after & ~mask_of(part.wires))
            own = [word[wire] for wire in part.wires]
            results = self.run(part.step, own, seen_from(part, after), kept | others, part.inverse)
            for wire, digit in zip(part.wires, results, strict=True):
                word[wire] = digit
        return word

    def _reversible(self, step: Step, word: Digits, written: int, kept: int, inverse: bool) -> Digits:
        """It needs a plain wire for each of its own, so some digits are copied first."""
        wires, copies, flips, seen = [], [], [], set[int]()
        for i, digit in enumerate(word):
            own = wires_of([digit])
            changes = written >> i & 1 or own != [digit]
            if not own or own[0] in seen or (changes and kept >> own[0] & 1):
                own = self._fresh(1)
                copies.append((own[0], digit))
            elif own != [digit]:
                flips.append(own[0])
            seen.update(own)
            wires += own
        self._copy(copies)
        self._copy([(wire, ON) for wire in flips])
        self._do(PlacedStep(step, tuple(wires), inverse))
        return list(wires)

    def _copy(self, pairs: Sequence[tuple[int, Digit]]) -> None:
        if pairs := [(wire, digit) for wire, digit in pairs if digit is not None]:
            self._do(updating(Xor, [wire for wire, _ in pairs], spelt([digit for _, digit in pairs])))

    def _store(self, step: Store, word: Digits, live: int, kept: int) -> Digits:
        jobs, after = [], list(word)
        for target, value in zip(step.targets, step.results, strict=True):
            if width := max((i + 1 for i, wire in enumerate(target.wires) if live >> wire & 1), default=0):
                jobs.append((target.wires[:width], plain_form(on_digits(value, word), width)))
        jobs.sort(key=lambda job: digits(job[1], len(job[0])) is None)
        for done, (wires, value) in enumerate(jobs, 1):
            later = mask_of(wire for other, each in jobs[done:] for wire in ones(reads(each, len(other))))
            results = self._value(value, len(wires), kept | later)
            kept |= held_on([digit for wire, digit in zip(wires, results, strict=True) if live >> wire & 1])
            for wire, digit in zip(wires, results, strict=True):
                after[wire] = digit
        return after

    def _value(self, value: Expr, width: int, kept: int) -> Digits:
        if (word := digits(value, width)) is not None:
            return word
        size = max(1, min(width, bounds(value).width))
        trial = InPlace(self.unused, self.path)
        word = trial._overwritten(value, width, kept)
        if word is None and isinstance(value, Apply) and value.op is Op.IF:
            trial = InPlace(self.unused, self.path)
            word = trial._either(value, width, kept)
        if word is not None and trial.unused - self.unused < size:
            self.parts, self.unused = self.parts + trial.parts, trial.unused
            return word
        wires = self._loaded(value, size)
        sign: Digit = wires[-1] if bounds(value).least < 0 else None
        return [*wires, *repeat(sign, width - size)]

    def _loaded(self, value: Expr, size: int) -> list[int]:
        """A load changes nothing else, so it needs no condition."""
        self.parts.append(updating(Load, wires := self._fresh(size), value))
        return wires

    def _overwritten(self, value: Expr, width: int, kept: int) -> Digits | None:
        """Holds parts of the value on their own operands, innermost first, until it is wiring."""
        while (word := digits(value, width)) is None:
            spare, usable = range(self.unused, self.unused + width), value.reads & ~kept
            for node, needed in demands(value, width).items():
                alone = usable & read_only_by(node, value) if isinstance(node, Lookup) else 0
                if needed and (found := _by_a_table(node, alone) or overwrite_in(value, node, needed, usable, spare)):
                    whole = overwrite_in(value, value, width, usable, spare) if found.zeros > 1 else None
                    if whole and whole.zeros < found.zeros:  # A sum can do without holding its addend.
                        node, found = value, whole
                    self.unused += found.zeros
                    for part in found.parts:
                        self._do(part)
                    value = replaced(value, node, found.held)
                    break
            else:
                return None
        return word

    def _either(self, value: Apply, width: int, kept: int) -> Digits:
        def run(side: InPlace, which: int, kept: int) -> Digits:
            return side._value(value.args[1 + which], width, kept)

        return self._both(value.args[0], run, [None] * width, kept)

    def _branch(self, step: Branch, word: Digits, live: int, kept: int) -> Digits:
        def run(side: InPlace, which: int, kept: int) -> Digits:
            end = side.run(step.inner[which], word, live, kept)
            return [digit if live >> i & 1 else None for i, digit in enumerate(end)]

        return self._both(on_digits(step.condition, word), run, word, kept)

    def _both(self, condition: Expr, run: Callable[[InPlace, int, int], Digits], start: Digits, kept: int) -> Digits:
        """Inside another branch, one wire is the flag of each side in turn: adding the path switches it."""
        condition = plain_form(truth_of(condition), 1)
        if (plain := digits(condition, 1)) in ([None], [ON]):
            return run(self, int(plain == [None]), kept)
        switch = []
        if self.path == ON:
            flag = (plain or self._loaded(condition, 1))[0]
            paths = [flag, negated(flag)]
        else:
            (flag,) = self._loaded(applied(Op.AND, spelt([self.path]), condition), 1)
            paths, switch = [flag, flag], [updating(Xor, [flag], spelt([self.path]))]
        kept |= held_on([flag])
        yes = InPlace(self.unused, paths[0])
        first = run(yes, 0, kept)
        no = InPlace(yes.unused, paths[1])
        pairs = list(zip(first, run(no, 1, kept), strict=True))
        self.parts += [*yes.parts, *switch, *no.parts]
        self.unused, kept = no.unused, kept | held_on([a for a, b in pairs if a == b])
        homes = self._homes(pairs, start, kept)
        zeros = range(no.unused, self.unused)
        for which in (1, 0):
            side = InPlace(zeros.stop, paths[which])
            side._move_home([(home, pair[which]) for pair, home in homes.items()], zeros, kept)
            self.parts += side.parts + (switch if which else [])
            self.unused = max(self.unused, side.unused)
        return [homes.get(pair, pair[0]) for pair in pairs]

    def _homes(self, pairs: Sequence[tuple[Digit, Digit]], start: Digits, kept: int) -> dict[tuple[Digit, Digit], int]:
        """A wire for each digit that the sides disagree on: where it started if it can, or where a side left it."""
        homes: dict[tuple[Digit, Digit], int] = {}
        for (yes, no), first in zip(pairs, start, strict=True):
            if yes != no and (yes, no) not in homes:
                wishes = wires_of([*([no] if no == negated(yes) else []), first, no, yes])
                homes[yes, no] = ([wire for wire in wishes if not kept >> wire & 1] or self._fresh(1))[0]
                kept |= 1 << homes[yes, no]
        return homes

    def _move_home(self, wanted: Sequence[tuple[int, Digit]], zeros: range, kept: int) -> None:
        source_of, copies, flips = dict[int, int](), [], []
        moving = set[int]()
        for home, digit in wanted:
            own = wires_of([digit])
            if not own or own[0] in moving or kept >> own[0] & 1:
                own = [home] if home in zeros else self._fresh(1)
                copies.append((own[0], digit))
            elif own != [digit]:
                flips.append(own[0])
            moving.add(source_of.setdefault(home, own[0]))
        self._copy(copies)
        self._copy([(wire, ON) for wire in flips])
        for first in [home for home in source_of if home not in moving]:  # What it held goes to the end of its chain.
            last = first
            while last in source_of:
                last = source_of[last]
            source_of[last] = first
        index = {wire: i for i, wire in enumerate(home for home, source in source_of.items() if home != source)}
        if index:
            self._do(PlacedStep(Shuffle(tuple(index[source_of[wire]] for wire in index)), tuple(index)))


def _by_a_table(node: Expr, usable: int) -> Overwrite | None:
    """A look-up that only permutes the values of its index."""
    if not isinstance(node, Lookup) or len(node.table).bit_count() != 1 or not usable:
        return None
    word = as_register(digits(node.index, len(node.table).bit_length() - 1) or [])
    if not word or held_on(word) & ~usable or sorted(node.table.tolist()) != list(range(len(node.table))):
        return None
    flips, wires = mask_of(i for i, digit in enumerate(word) if digit < 0), tuple(wires_of(word))
    images = node.table[[index ^ flips for index in range(len(node.table))]]
    return Overwrite([PlacedStep(Table(images), wires)], Bits(wires))
