"""Simulators and sample functions for the tests. They share no code with revcomp's own verification."""

import cmath
import itertools
import json
import math
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import revcomp
from revcomp.circuit.gate import EIGHTHS, SWAP, VT, H, P, U, X, Z, flip

ROOT = Path(__file__).parent.parent
EXAMPLES, FIXTURES = ROOT / "examples", ROOT / "tests" / "fixtures"
COMMAND = [sys.executable, "-m", "revcomp"]
PRESENT = [0xC, 5, 6, 0xB, 9, 0, 0xA, 0xD, 3, 0xE, 0xF, 8, 4, 7, 1, 2]


def run(gates, state):
    """The image of one state under classical gates."""
    for gate in gates:
        if all(state >> c & 1 if c >= 0 else not state >> ~c & 1 for c in gate.controls):
            bits = [state >> t & 1 for t in gate.targets]
            if gate.op == X:
                state ^= 1 << gate.targets[0]
            elif gate.op == SWAP:
                state ^= (bits[0] ^ bits[1]) * (1 << gate.targets[0] | 1 << gate.targets[1])
            else:
                assert gate.op == VT
                state ^= 1 << gate.targets[1] | (bits[0] & bits[1]) << gate.targets[2]
    return state


def table(gates, width):
    gates = list(gates)
    return [run(gates, x) for x in range(1 << width)]


def matrix(gate):
    if gate.op == H:
        return np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    theta, phi, lam = (math.pi * float(a) for a in (gate.angles if gate.op in (U, P) else (0, 0, EIGHTHS[gate.op] / 4)))
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    return np.array([[cos, -cmath.exp(1j * lam) * sin], [cmath.exp(1j * phi) * sin, cmath.exp(1j * (phi + lam)) * cos]])


def evolve(gates, vector):
    """A state vector, or the columns of a matrix, after the gates and their global phase."""
    states = np.arange(len(vector))
    vector = vector * cmath.exp(1j * math.pi * float(getattr(gates, "phase", 0)))
    for gate in gates:
        *_, target = gate.targets
        if gate.op in (SWAP, VT):
            vector = vector[np.argsort([run([gate], int(x)) for x in states])]
        elif gate.op == X:
            fires = np.ones(len(states), int)
            for c in gate.controls:
                fires &= states >> c if c >= 0 else ~states >> ~c
            vector = vector[states ^ fires << target]
        else:
            assert gate.op in (H, U) or gate.op >= Z
            vector = (matrix(gate) @ vector.reshape(len(states) >> target + 1, 2, -1)).reshape(vector.shape)
    return vector


def unitary(gates, width):
    return evolve(gates, np.eye(1 << width, dtype=complex))


def permutation_matrix(outputs):
    return np.eye(len(outputs))[:, outputs]


def gates_of(circuit):
    return circuit._netlist.gates


def assert_computes(circuit, function, states=None):
    """Checks the circuit on these data states, or on all, with every value (or a few) on the dirty ancillas."""
    function = function if callable(function) else function.__getitem__
    width, gates, rng = circuit.width, gates_of(circuit), random.Random(1)
    dirty = sum(1 << i for i, wire in enumerate(circuit.wires) if wire.start == "any")
    kept = sum(1 << i for i, wire in enumerate(circuit.wires) if wire.end != "garbage")
    extras = (
        range(1 << circuit.ancillas)
        if circuit.ancillas <= 3
        else [0, -1, *(rng.getrandbits(circuit.ancillas) for _ in range(2))]
    )
    inputs = sorted({x | a << width & dirty for x in states or range(1 << width) for a in extras})
    wanted = [s >> width << width | function(s % (1 << width)) for s in inputs]
    if gates.is_classical:
        listed = list(gates)
        assert [run(listed, s) & kept for s in inputs] == [s & kept for s in wanted]
        return
    vector = np.zeros(1 << len(circuit.wires), complex)
    vector[inputs] = [cmath.exp(1j * rng.random() * 6) * (1 + rng.random()) for _ in inputs]
    after = evolve(gates, vector)
    reached = {int(s) & kept: after[s] for s in np.flatnonzero(abs(after) > 1e-6)}
    if kept + 1 == len(vector) or not dirty:
        assert np.allclose([reached.get(s & kept, 0) for s in wanted], vector[inputs])
    else:
        assert set(reached) == {s & kept for s in wanted}


def is_odd(outputs):
    return sum(a > b for i, a in enumerate(outputs) for b in outputs[i + 1 :]) % 2 == 1


def shuffled(width, seed=0, odd=None):
    outputs = random.Random(seed * 100 + width).sample(range(1 << width), 1 << width)
    if odd is not None and is_odd(outputs) != odd:
        outputs[:2] = outputs[1::-1]
    return outputs


def conservative(width, seed=0):
    rng, outputs = random.Random(seed), list(range(1 << width))
    for weight in range(width + 1):
        layer = [x for x in range(1 << width) if x.bit_count() == weight]
        for x, y in zip(layer, rng.sample(layer, len(layer)), strict=True):
            outputs[x] = y
    return outputs


def near_all_ones(width, extra=8):
    """All ones, every single zero, and some random states."""
    rng, ones = random.Random(width), (1 << width) - 1
    return [ones, 0, *(ones ^ 1 << i for i in range(width)), *(rng.getrandbits(width) for _ in range(extra))]


def compiled(source, **options):
    return revcomp.compile(revcomp.parse(source), **options)


def compiled_as_advised(source, **options):
    """Compiles, and if that is refused, grants the clean ancillas that the error asks for."""
    try:
        return compiled(source, **options)
    except revcomp.ImpossibleError as error:
        return compiled(source, **options | {"clean": int(re.search(r"grant --clean (\d+)", str(error))[1])})


def images(function):
    """The table of a circuit, or of a function once it is compiled."""
    if not isinstance(function, revcomp.Circuit):
        function = revcomp.compile(function, gates="mct", effort="fast")
    return table(gates_of(function), function.width)


def command(*arguments, **options):
    """Runs the command in a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", "timeout": 300} | options
    return subprocess.run([*COMMAND, *map(str, arguments)], check=False, **options)


def netlist(circuit):
    return json.loads(circuit.dumps("json", nested=False))


def random_gates(width, count, seed, most_controls=3):
    rng = random.Random(seed)
    picks = (rng.sample(range(width), rng.randint(1, min(width, most_controls + 1))) for _ in range(count))
    return [flip(wires[0], *(w if rng.random() < 0.7 else ~w for w in wires[1:])) for wires in picks]


def run_netlist(document, states, seed=0):
    """Runs a JSON netlist of NOTs, SWAPs and measurements on many states, one to a bit. Returns images and signs."""
    width, full, rng = len(document["wires"]), (1 << len(states)) - 1, random.Random(seed)
    wires = [sum((s >> w & 1) << i for i, s in enumerate(states)) for w in range(width)]
    signs, outcomes = 0, {}
    for gate in document["gates"]:
        fires, target = full, gate["targets"][0]
        for c in gate.get("controls", ()):
            fires &= ~wires[c] if c in gate.get("negated", ()) else wires[c]
        if gate["op"] == "x":
            wires[target] ^= fires
        elif gate["op"] == "swap":
            fires &= wires[target] ^ wires[gate["targets"][1]]
            wires[target] ^= fires
            wires[gate["targets"][1]] ^= fires
        elif gate["op"] == "erase":
            outcomes[gate["bit"]] = rng.getrandbits(1)
            signs, wires[target] = signs ^ wires[target] * outcomes[gate["bit"]], 0
        else:
            assert gate["op"] == "z"
            signs ^= (fires & wires[target]) * outcomes[gate["if"]]
    return [sum((wires[w] >> i & 1) << w for w in range(width)) for i in range(len(states))], signs


def assert_registers(circuit, meaning, cases=None, count=64):
    """Checks `meaning`, from all the registers' values to their new ones, with phases and ancillas.

    With no `cases` it tries every value in range if there are at most 2048, and otherwise corners and random ones.
    """
    document, rng = netlist(circuit), random.Random(circuit.width)
    data = circuit.wires[: circuit.width]
    groups = [list(g) for _, g in itertools.groupby(data, lambda wire: re.sub(r"\[\d+\]$", "", wire.name))]
    starts = [0, *itertools.accumulate(map(len, groups))]
    limits = [1 if g[0].start == "zero" else g[0].modulus or 1 << len(g) for g in groups]
    if cases is None and math.prod(limits) <= 2048:
        cases = itertools.product(*map(range, limits))
    elif cases is None:
        cases = [[rng.choice([0, n - 1, n // 2, *[rng.randrange(n)] * 5]) for n in limits] for _ in range(count)]

    def packed(values):
        return sum(int(v) % (1 << len(g)) << at for v, g, at in zip(values, groups, starts[:-1], strict=True))

    def read(values):
        return [v - (v >> len(g) - 1 << len(g)) * g[0].signed for v, g in zip(values, groups, strict=True)]

    dirty = [i for i, wire in enumerate(circuit.wires) if wire.start == "any"]
    settings = range(1 << len(dirty)) if len(dirty) <= 2 else [0, -1, rng.getrandbits(len(dirty))]
    extras = [sum((setting >> i & 1) << wire for i, wire in enumerate(dirty)) for setting in settings]
    pairs = [(packed(case) | e, packed(meaning(*read(case))) | e) for case in cases for e in extras]
    for seed in range(3 if circuit.cost.measurements else 1):
        reached, signs = run_netlist(document, [before for before, _ in pairs], seed)
        assert reached == [after for _, after in pairs]
        assert signs in (0, (1 << len(pairs)) - 1)


def checked(source, meaning, **options):
    """The circuit for some source, once it has passed `assert_registers`."""
    assert_registers(circuit := compiled(source, **options), meaning)
    return circuit


def field_product(a, b, polynomial):
    """The product of binary polynomials, modulo a third."""
    product, top = 0, 1 << polynomial.bit_length() - 1
    while b:
        product, a, b = product ^ a * (b & 1), a << 1, b >> 1
        a ^= polynomial * bool(a & top)
    return product


def field_power(x, exponent, polynomial):
    result = 1
    for bit in bin(exponent)[2:]:
        result = field_product(field_product(result, result, polynomial), x if bit == "1" else 1, polynomial)
    return result


def random_affine(width, seed):
    """The table of a random invertible affine map."""
    rng = random.Random(seed)
    while True:
        table = [rng.getrandbits(width)]
        for column in [rng.getrandbits(width) for _ in range(width)]:
            table += [y ^ column for y in table]
        if len(set(table)) == len(table):
            return table


def outputs_of(function, inputs):
    """An oracle's value on each of its inputs."""
    circuit = revcomp.compile(function, gates="mct", effort="fast", embed="xor")
    return [state >> inputs for state in run_netlist(netlist(circuit), range(1 << inputs))[0]]
