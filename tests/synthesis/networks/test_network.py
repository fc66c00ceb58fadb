import random

import pytest
from helpers import assert_registers

import revcomp


class Ands:
    """Builds an AIGER file, in which XORs and majorities are hidden as ANDs."""

    def __init__(self, inputs):
        self.inputs, self.rows = [2 * i + 2 for i in range(inputs)], []

    def both(self, a, b):
        self.rows.append((2 * (len(self.inputs) + len(self.rows) + 1), a, b))
        return self.rows[-1][0]

    def either(self, a, b):
        return self.both(a ^ 1, b ^ 1) ^ 1

    def differ(self, a, b):
        return self.either(self.both(a, b ^ 1), self.both(a ^ 1, b))

    def function(self, outputs):
        n, m = len(self.inputs), len(self.rows)
        lines = [
            f"aag {n + m} {n} 0 {len(outputs)} {m}",
            *self.inputs,
            *outputs,
            *("{} {} {}".format(*row) for row in self.rows),
        ]
        return revcomp.parse("\n".join(map(str, lines)), format="aiger")

    def value(self, outputs, x):
        values = [0, *(x >> i & 1 for i in range(len(self.inputs)))]
        for _, a, b in self.rows:
            values.append((values[a >> 1] ^ a) & (values[b >> 1] ^ b) & 1)
        return sum((values[out >> 1] ^ out & 1) << i for i, out in enumerate(outputs))


def test_a_hidden_adder_takes_one_and_for_each_bit():
    net, carry, sums = Ands(48), 0, []
    for a, b in zip(net.inputs[:24], net.inputs[24:], strict=True):
        sums.append(net.differ(net.differ(a, b), carry))
        carry = net.either(net.both(a, b), net.both(carry, net.either(a, b)))
    circuit = revcomp.compile(net.function([*sums, carry]), clean=4, embed="fresh")
    assert_registers(circuit, lambda x, y: (x, x % 2**24 + (x >> 24)))
    assert (circuit.cost.toffoli, circuit.verification.proved) == (24, True) and circuit.cost.gates < 400


@pytest.mark.parametrize("seed", range(3))
def test_a_random_network_on_any_budget(seed):
    rng, net = random.Random(seed), Ands(24)
    signals = list(net.inputs)
    for _ in range(70):
        a, b = rng.choice(signals[-6:]) ^ rng.getrandbits(1), rng.choice(signals) ^ rng.getrandbits(1)
        signals.append(rng.choice([net.both, net.either, net.differ])(a, b))
    outputs, costs = [*signals[-4:], 1, signals[0] ^ 1, signals[-1] ^ 1], []
    for options in (
        {},
        {"clean": 24},
        {"clean": 99},
        {"clean": 99, "measure": True, "embed": "fresh", "effort": "normal"},
    ):
        circuit = revcomp.compile(net.function(outputs), **{"effort": "fast"} | options)
        assert_registers(circuit, lambda x, y: (x, y ^ net.value(outputs, x)))
        assert circuit.verification.proved
        costs.append(circuit.cost.toffoli)
    assert costs == sorted(costs, reverse=True) and costs[-1] < 50
