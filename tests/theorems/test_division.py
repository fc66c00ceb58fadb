"""Division modulo a prime rests on a theorem that the prover does not check, so it is tried on every input."""

import random

import numpy as np
import pytest
from helpers import assert_registers, compiled
from sympy import primerange

import revcomp
from revcomp.passes import quotients
from revcomp.planner.budgets.building import Builder
from revcomp.support.arrays import from_bits, to_bits
from revcomp.synthesis import tabulate
from revcomp.theorems.division import LAYOUTS, Balance, GcdStep, stages


def division(prime, sign="/=", **options):
    source = f"gate f(x: mod {prime}, y: mod {prime}) {{ y {sign} x when x != 0 }}"
    return compiled(source, effort="fast", **options)


def quotient(prime, power=-1):
    return lambda x, y: (x, y * pow(x or 1, power, prime) % prime)


@pytest.mark.parametrize("prime", list(primerange(3, 256)))
def test_every_input_of_every_small_prime(prime, monkeypatch):
    monkeypatch.setattr(quotients, "_WIDEST_TABLE", 0)
    monkeypatch.setattr(tabulate, "route", lambda *_: ())
    monkeypatch.setattr(Builder, "front", lambda self, step, first, share: [first])  # A narrow table is cheaper.
    circuit = division(prime, clean=80)
    assert circuit.verification.exhaustive and "division" in circuit.summary()
    assert_registers(circuit, quotient(prime), [(x, prime // 2) for x in range(prime)])


@pytest.mark.long(every=3)
@pytest.mark.parametrize(
    ("sign", "options"),
    [
        ("/=", {"clean": 112, "measure": True}),
        ("*=", {"clean": 112, "measure": True}),
        ("/=", {"clean": 112}),
        ("/=", {"clean": 78, "measure": True}),
    ],
    ids=["measured", "product", "unitary", "packed"],
)
def test_sixteen_bits(sign, options):
    circuit = division(65521, sign, nested=True, **options)
    assert circuit.verification.proved and "theorem" in circuit.summary()
    assert_registers(circuit, quotient(65521, -1 if sign == "/=" else 1))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("prime", [3, 5, 13, 31, 131])
def test_each_layout_on_every_input(prime, layout):
    """The stages themselves are run, and each must find zeros wherever it says that it is not busy."""
    n, listed = prime.bit_length(), stages(prime, layout)
    xs, ys = np.divmod(np.arange(prime * prime), prime)
    state = np.zeros((max(stage.busy.bit_length() for stage in listed), len(xs)), np.uint8)
    state[: 2 * n] = to_bits(xs | ys << n, 2 * n)
    done = []
    for part, busy in listed:
        rows = list(part.wires)
        assert not any(state[wire].any() for wire in range(len(state)) if not busy >> wire & 1)
        if part.inverse and isinstance(part.step, Balance):  # A formula says nothing of its inverse.
            values = from_bits(state[rows])
            state[rows] = to_bits((values - (values >> n - 1 << n)) % prime, n)
        elif part.inverse and isinstance(part.step, GcdStep):
            before, after = done.pop()
            assert np.array_equal(state[rows], after)
            state[rows] = before
        else:
            before, state[rows] = state[rows], part.step.run(state[rows], part.inverse)
            done += [(before, state[rows])] if isinstance(part.step, GcdStep) else []
    wanted = [x | quotient(prime)(x, y)[1] << n for x, y in zip(xs.tolist(), ys.tolist(), strict=True)]
    assert from_bits(state).tolist() == wanted


def test_the_cost_is_about_16_n_squared():
    assert division(65521, clean=112, measure=True, verify=False).cost.toffoli <= 4403


def test_the_inputs_that_take_the_most_steps():
    prime = 2**61 - 1
    values = [1, 2, 2**60, prime - 1, prime - 2, prime // 2, prime // 3, *(prime - 2**i for i in range(2, 61, 3))]
    cases = [(x, random.Random(x).randrange(prime)) for x in values]
    assert_registers(division(prime, clean=400, measure=True, nested=True, verify=False), quotient(prime), cases)


def test_an_inverse_and_a_half():
    source = "oracle f(x: mod 524287) -> (y: mod 524287) { y = pow(x, -1, 524287) if x != 0 else 0 }"
    circuit = compiled(source, clean=140, measure=True, embed="fresh", effort="fast", nested=True)
    assert_registers(circuit, lambda x, y: (x, pow(x, 524285, 524287)))
    assert_registers(compiled("gate f(x: mod 8191) { x /= 2 }", clean=14), lambda x: [x * 4096 % 8191])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("gate f(x: mod 65535, y: mod 65535) { y /= x when x != 0 }", "prime"),
        ("gate f(x: mod 65521, y: mod 65521) { y /= x }", "when x != 0"),
        ("gate f(x: mod 65521, y: mod 65521) { y *= x }", "when x != 0"),
        ("gate f(x: 8, y: 8) { y /= x when x != 0 }", "mod"),
    ],
)
def test_mistakes(source, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.parse(source)
