"""The interpreter defines the language. The generator's own meaning and the batch evaluator must both agree with it."""

import random

import numpy as np
import pytest
from generator.inputs import aimed_inputs
from generator.pieces import Memory
from generator.programs import generate
from generator.trials import packed, parsed

import revcomp
from revcomp.ir import interpreter
from revcomp.ir.expression import Bits, Const
from revcomp.ir.model import translation_of
from revcomp.ir.step import FREE
from revcomp.ir.steps.blocks import Block, updating
from revcomp.ir.steps.control import Computes
from revcomp.ir.steps.modular import adding
from revcomp.ir.steps.updates import Xor


@pytest.mark.parametrize("first", range(1000, 1200, 100))
def test_generated_programs(first):
    compared = 0
    for program in map(generate, range(first, first + 100)):
        try:
            source = translation_of(parsed(program)).program
        except revcomp.InputError:
            continue
        registers = program.inputs + program.outputs
        for values in aimed_inputs(program, random.Random(0), 4):
            program.meaning(after := Memory(values, []))
            if after.free:
                break
            state, *neighbours = (
                [packed(registers, each) >> i & 1 for i in range(source.width)]
                for each in (values, after, after | after.also)
            )
            found = interpreter.run(source, state)
            assert found in neighbours, program.source
            assert source.run(np.array(state, np.uint8)[:, None])[:, 0].tolist() == found, program.source
            compared += 1
    assert compared > 300


def test_a_state_out_of_range_has_no_image():
    program = translation_of(revcomp.parse("gate f(x: mod 5) { x += 3 }")).program
    assert interpreter.run(program, [0, 0, 1]) == [0, 1, 0] == interpreter.run(program, [0, 0, 0], backward=True)
    with pytest.raises(interpreter.Unspecified):
        interpreter.run(program, [1, 0, 1])


def test_a_claim_about_a_statement_says_nothing_of_states_outside_its_contract():
    body = Block(4, (adding([0, 1], Const(1), 3), updating(Xor, [3], Bits((2,)))))
    after = Computes(body, 1, Bits((2,)), (3,)).run(np.array([[1, 1], [0, 1], [1, 1], [0, 0]], np.uint8))
    assert after.T.tolist() == [[0, 1, 1, 1], [FREE] * 4]
