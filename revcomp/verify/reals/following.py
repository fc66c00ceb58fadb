"""Follows integer code over a block of inputs, whose high bits are fixed, to a form for its result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from revcomp.ir.expression import Apply, Bits, Computed, Const, Expr, bits, fields, support
from revcomp.ir.interpreter import value_of
from revcomp.ir.operations import Op
from revcomp.ir.statements import Store
from revcomp.ir.steps.blocks import Block
from revcomp.verify.reals.forms import Form, either


class TooCoarse(Exception):
    """Nothing can be said of the whole block. A smaller one may do."""


class Input(NamedTuple):
    wire: int


@dataclass(frozen=True, eq=False)
class Word:
    """A value that was stored, and that lies within its `width`."""

    form: Form
    width: int
    free: Sequence[Sequence[int]]

    @cached_property
    def collapsed(self) -> Form:
        return self.form.collapsed(self.free)


class BitOf(NamedTuple):
    word: Word
    position: int


Bit: TypeAlias = int | Input | BitOf
"""What a wire holds: 0 or 1, a free input bit, or a bit of a word."""


class Follower:
    """`free` lists each variable's free wires from the top one down. The other inputs are as in `state`."""

    def __init__(self, state: int, inputs: int, free: Sequence[Sequence[int]]) -> None:
        self.free, self.inputs = free, inputs
        self.ring = fmpq_mpoly_ctx.get(("u", len(free)), "lex")
        self.start: list[Bit] = [state >> wire & 1 for wire in range(inputs)]
        for wire in (wire for wires in free for wire in wires):
            self.start[wire] = Input(wire)

    def result(self, code: Expr) -> Form:
        if not isinstance(code, Computed):
            return self.value(code, self.start).collapsed(self.free)
        if code.source != bits(self.inputs) or not isinstance(code.step, Block):
            raise TooCoarse
        held = [*self.start, *[0] * (code.step.width - self.inputs)]
        for part in code.step.parts:
            if not isinstance(step := part.step, Store) or len(step.targets) > 1 or part.inverse:
                raise TooCoarse
            wires = step.targets[0].wires
            stored = self._low_bits(step.results[0], [held[wire] for wire in part.wires], len(wires))
            for wire, bit in zip(wires, stored, strict=True):
                held[part.wires[wire]] = bit
        return self.value(code.value, held).collapsed(self.free)

    def _constant(self, number: int) -> Form:
        return Form(self.ring.constant(number), {}, fmpq(0), (number, number))

    def _low_bits(self, value: Expr, held: Sequence[Bit], width: int) -> list[Bit]:
        match value:
            case Bits(wires):
                return [*(held[wire] for wire in wires), *[0] * width][:width]
            case Apply(Op.JOIN):
                joined = [bit for field, size in fields(value) for bit in self._low_bits(field, held, size)]
                return [*joined, *[0] * width][:width]
            case Apply(Op.ROTL, (inner, amount, Const(size))) if size == width:
                turn, word = self._known(amount, held) % size, self._low_bits(inner, held, size)
                return word[size - turn :] + word[: size - turn]
        form = self.value(value, held)
        if form.ends[0] >> width != form.ends[1] >> width:
            form = form.collapsed(self.free).tightened()
        if form.ends[0] == form.ends[1]:
            return [form.ends[0] >> i & 1 for i in range(width)]
        if (wraps := form.ends[0] >> width) != form.ends[1] >> width:
            raise TooCoarse
        stored = Word(form.affine(1, -wraps << width) if wraps else form, width, self.free)
        return [BitOf(stored, i) for i in range(width)]

    def _known(self, value: Expr, held: Sequence[Bit]) -> int:
        least, most = self.value(value, held).ends
        if least != most:
            raise TooCoarse
        return least

    def value(self, value: Expr, held: Sequence[Bit]) -> Form:
        if all(isinstance(held[wire], int) for wire in support(value)):
            return self._constant(value_of(value, [bit if isinstance(bit, int) else 0 for bit in held]))
        match value:
            case Bits(wires):
                return self._number([held[wire] for wire in wires])
            case Apply(Op.AND, (first, *_)) if not self._known(first, held):
                return self._constant(0)
            case Apply(Op.ADD, terms):
                return reduce(Form.plus, (self.value(term, held) for term in terms))
            case Apply(Op.XOR, (Bits(wires) as inner, mask)):
                return self._flipped(self.value(inner, held).collapsed(self.free), len(wires), mask, held)
        raise TooCoarse

    def _number(self, word: Sequence[Bit]) -> Form:
        if isinstance(first := word[0], BitOf):
            if list(word) != [BitOf(first.word, i) for i in range(first.position, first.word.width)]:
                raise TooCoarse
            return first.word.collapsed.shifted_down(first.position) if first.position else first.word.form
        least, reach, signed = 0, 0, {}
        for i, bit in enumerate(word):
            if isinstance(bit, BitOf) or (isinstance(bit, Input) and bit.wire in signed):
                raise TooCoarse
            if isinstance(bit, Input):
                reach, signed[bit.wire] = reach + (1 << i), self.ring.constant(fmpq(1 << i, 2))
            else:
                least += bit << i
        return Form(self.ring.constant(least + fmpq(reach, 2)), signed, fmpq(0), (least, least + reach))

    def _flipped(self, form: Form, width: int, mask: Expr, held: Sequence[Bit]) -> Form:
        """The XOR with a mask that is all zeros or all ones, and depends on one input bit at the most."""

        def under(case: Sequence[Bit]) -> Form:
            if (ones := self._known(mask, case)) not in (0, (1 << width) - 1):
                raise TooCoarse
            return form.affine(-1, ones) if ones else form

        if not (open_ := next((held[wire] for wire in support(mask) if isinstance(held[wire], Input)), None)):
            return under(held)
        assert isinstance(open_, Input)
        return either(open_.wire, *(under([case if bit is open_ else bit for bit in held]) for case in (1, 0)))
