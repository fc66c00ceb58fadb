"""Compares circuits for real formulas with mpmath, which shares no code with revcomp's own arithmetic."""

import random
from itertools import groupby

import mpmath
from helpers import netlist, run_netlist
from mpmath import mpf


def oracle(inputs, target, value):
    return f"oracle f({inputs}) -> (y: {target}) {{ y = {value} }}"


def assert_neighbours(circuit, rule, count=300):
    """The last register starts at zero, and must end within one unit of `rule` of the others. None skips an input."""
    document, rng = netlist(circuit), random.Random(1)
    data = list(enumerate(document["wires"][: circuit.width]))
    *inputs, output = [list(run) for _, run in groupby(data, lambda wire: wire[1]["name"].partition("[")[0])]
    width = output[0][0]
    spread = (rng.getrandbits(width) >> rng.choice([0, rng.randrange(width)]) for _ in range(count))
    ends = [end for state in spread for end in (state, (1 << width) - 1 - state)]
    states, compared = list(range(1 << width)) if width <= 11 else [0, (1 << width) - 1, *ends], 0
    images, signs = run_netlist(document, states)
    assert signs in (0, (1 << len(states)) - 1)
    with mpmath.workprec(300):
        for state, image in zip(states, images, strict=True):
            if (wanted := rule(*(_value(register, state) for register in inputs))) is not None:
                assert image % (1 << width) == state and not image >> circuit.width
                assert abs(_value(output, image) - wanted) * 2 ** output[0][1]["fraction"] < 1, state
                compared += 1
    assert compared


def _value(register, state):
    (first, wire), width = register[0], len(register)
    bits = state >> first & (1 << width) - 1
    return mpf(bits - (wire.get("signed", False) and bits >> width - 1 << width)) / 2 ** wire.get("fraction", 0)
