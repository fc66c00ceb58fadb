"""The proofs of rewrites, against trying every state."""

import contextlib
import random
from dataclasses import replace

import pytest
from generator.programs import generate
from generator.trials import parsed
from helpers import compiled

import revcomp
from revcomp.ir.expression import Apply, Const, applied, replaced, walk
from revcomp.ir.model import translation_of
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import Block
from revcomp.ir.steps.modular import ModScale
from revcomp.ir.steps.updates import Update
from revcomp.ir.translation import translate
from revcomp.passes.pipelines import SIMPLIFIED
from revcomp.support.arrays import all_inputs
from revcomp.verify import check, rewrites
from revcomp.verify.cases import InOneCase
from revcomp.verify.integers.polynomials import ByPolynomials
from revcomp.verify.miters import counterexample
from revcomp.verify.solvers.graph import Unsupported


def narrow_rewrites(seeds):
    for program in map(generate, seeds):
        with contextlib.suppress(revcomp.InputError):
            written = translation_of(parsed(program))
            both = dict.fromkeys([*written.rewrites, *translate(written.program, SIMPLIFIED).rewrites])
            yield from (each for each in both if each.after.width <= 12 and each.after.parts)


def damaged(block, rng):
    """One step is lost, inverted, or has one part of its value changed."""
    at = rng.randrange(len(block.parts))
    part = block.parts[at]
    changed = rng.choice([[], [part.inverted()]])
    if isinstance(part.step, Update) and not isinstance(part.step, ModScale) and rng.random() < 0.7:
        value = part.step.value
        if sums := [node for node in walk(value) if isinstance(node, Apply) and node.op in (Op.ADD, Op.MUL, Op.NEG)]:
            node = rng.choice(sums)
            other = rng.choice([node.args[0], applied(Op.ADD, node, Const(rng.choice([1, 2, 4, 8])))])
            changed = [replace(part, step=replace(part.step, value=replaced(value, node, other)))]
    return Block(block.width, (*block.parts[:at], *changed, *block.parts[at + 1 :]))


def is_proved(before, after, kind):
    try:
        return all(counterexample(miter, 1) is None for miter in rewrites._miters(before, after, kind, 1))
    except Unsupported:
        return False


@pytest.mark.parametrize("kind", [ByPolynomials, InOneCase])
def test_only_true_rewrites_are_proved(kind):
    rng, true, false = random.Random(0), [], []
    for before, after in narrow_rewrites(range(2000, 2150)):
        for other in (after, damaged(after, rng)):
            try:
                rewrites.compare(before, other, all_inputs(before.width))
                true.append(is_proved(before, other, kind))
            except revcomp.VerificationError:
                false.append(is_proved(before, other, kind))
            except revcomp.InputError:  # The damage took a guard away.
                continue
    assert len(false) > 50 and not any(false)
    assert sum(true) > 0.75 * len(true)


@pytest.mark.parametrize(
    "body",
    [
        "x = (rotr(x, 7) + a) ^ 77",
        "x = 0x9E3779B97F4A7C15 * x + a * a",
        "m = m * pow(7, a, N) + 5",
        "m = (3 if a[0] else 5) * m - x",
        "if a < x { m *= 3; m += a; flip t }",
        "x = (7 * x + a) % N if x < N else x",
        "x += a * m; x += 77; x -= m * a",
    ],
)
def test_wide_rewrites_are_proved(body):
    source = f"const N = 2 ** 61 - 1\ngate f(x: 64, a: 64, m: mod N, t) {{ {body} }}"
    written = translation_of(revcomp.parse(source))
    assert rewrites.is_proved(written, 1) and rewrites.is_proved(translate(written.program, SIMPLIFIED), 1)


def test_an_unproved_split_makes_the_verdict_sampled(monkeypatch):
    monkeypatch.setattr(check.rewrites, "is_proved", lambda translation, effort: False)
    source = "gate f(x: 4, a: 4) { x = (x + a) ^ 5 }"
    verdict = compiled(source).verification
    assert not verdict.proved and "split into updates" in verdict.notes[-1]
    with pytest.raises(revcomp.ImpossibleError, match="no proof"):
        compiled(source, prove=True)


def test_a_fault_that_the_batch_evaluator_shares_with_a_table_meets_the_interpreter(monkeypatch):
    from revcomp.ir import evaluate

    monkeypatch.setitem(evaluate._BINARY, Op.BIT_OR, evaluate._BINARY[Op.XOR])
    with pytest.raises(revcomp.VerificationError, match="the program and its steps differ"):
        compiled("oracle f(a: 3, b: 3) -> (y: 3) { y = a | b }", route="esop")
