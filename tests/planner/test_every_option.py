"""Any function with any options gives a correct circuit within its budget, or a truthful refusal."""

import random

import numpy as np
from helpers import assert_computes, conservative, gates_of, is_odd, netlist, shuffled, unitary
from hypothesis import given, settings
from hypothesis import strategies as st

import revcomp
from revcomp.circuit.gatesets import GATE_SETS, METRICS
from revcomp.planner.names import LOWERING_NAMES, ROUTE_NAMES

ALLOWED = {
    "mct": {"x": 99},
    "mcf": {"swap": 99},
    "nct": {"x": 2},
    "vt": {"vt": 0},
    "fredkin": {"swap": 1},
    "clifford+t": {"x": 1, **dict.fromkeys(["h", "s", "sdg", "t", "tdg", "z"], 0)},
    "cx+u": {"x": 1, "u": 0},
}
STATEMENTS = {
    "x += 1": lambda x, y, c: ((x + 1) % 8, y, c),
    "x -= y": lambda x, y, c: ((x - y) % 8, y, c),
    "y += x * 3 + 1 when c": lambda x, y, c: (x, (y + (3 * x + 1) * c) % 4, c),
    "x += 3 when y == 2 and not c": lambda x, y, c: ((x + 3 * (y == 2 and not c)) % 8, y, c),
    "flip c when x < y": lambda x, y, c: (x, y, c ^ (x < y)),
    "flip c when all(x) and all(y)": lambda x, y, c: (x, y, c ^ (x == 7 and y == 3)),
    "flip y when any(x) or c": lambda x, y, c: (x, y ^ 3 * bool(x or c), c),
    "swap y[0], y[1] when x == 4": lambda x, y, c: (x, [0, 2, 1, 3][y] if x == 4 else y, c),
    "swap y[0], c when not any(x)": lambda x, y, c: (x, y, c) if x else (x, y & 2 | c, y & 1),
    "x = rotl(x, 1) when y >= c": lambda x, y, c: ((x << 1 | x >> 2) % 8 if y >= c else x, y, c),
    "y ^= x * x >> 2": lambda x, y, c: (x, y ^ x * x >> 2 & 3, c),
    "inverse g(x) when y != 1": lambda x, y, c: (G.index(x) if y != 1 else x, y, c),
    "cycles (0 5 6) on x when c": lambda x, y, c: ({0: 5, 5: 6, 6: 0}.get(x, x) if c else x, y, c),
}
G = [3, 0, 6, 1, 7, 2, 4, 5]


def program(rng):
    chosen = rng.sample(sorted(STATEMENTS), rng.randint(1, 3))

    def apply(state):
        values = state & 7, state >> 3 & 3, state >> 5
        for statement in chosen:
            values = STATEMENTS[statement](*values)
        return values[0] | values[1] << 3 | values[2] << 5

    source = f"gate g(x: 3) {{ perm {G} }}\ngate f(x: 3, y: 2, c) {{ {'; '.join(chosen)} }}"
    return revcomp.parse(source), [apply(state) for state in range(64)]


def function_of(kind, seed):
    """Something to compile, and its table with None where it is free."""
    rng = random.Random(seed)
    width = rng.randint(1, 5)
    if kind == "program":
        return program(rng)
    if kind == "oracle":
        outputs = rng.randint(1, 2)
        values = [rng.getrandbits(outputs) for _ in range(1 << width)]
        images = [s ^ values[s % len(values)] << width for s in range(len(values) << outputs)]
        return revcomp.oracle(values, outputs=outputs), images
    images = conservative(width, seed) if kind == "conservative" else shuffled(width, seed)
    if kind == "partial":
        images = [y if rng.random() < 0.6 else None for y in images]
    if kind == "sparse":
        moved = rng.sample(range(64), rng.randint(2, 9))
        images = [dict(zip(moved, moved[1:] + moved[:1], strict=True)).get(x, x) for x in range(64)]
        return revcomp.parse(f"gate f(x: 6) {{ cycles ({' '.join(map(str, moved))}) }}"), images
    return images, images


def sometimes(names):
    return st.sampled_from(["auto"] * len(names) + list(names))


budgets = st.dictionaries(st.sampled_from(["clean", "dirty", "burnable", "garbage"]), st.integers(0, 2), max_size=2)


@settings(max_examples=200)
@given(
    st.sampled_from(["table", "conservative", "program", "oracle", "partial", "sparse"]),
    st.integers(0, 999),
    st.sampled_from(list(GATE_SETS)),
    budgets,
    sometimes(ROUTE_NAMES),
    sometimes(LOWERING_NAMES),
    st.sampled_from([None, *METRICS]),
)
def test_a_correct_circuit_or_a_truthful_refusal(kind, seed, gates, budget, route, lowering, metric):
    function, images = function_of(kind, seed)
    options = {"gates": gates, "route": route, "lowering": lowering, "minimize": metric, "effort": "fast", **budget}
    try:
        circuit = revcomp.compile(function, **options)
    except revcomp.ImpossibleError as error:
        assert_truthful(str(error), images, gates, budget, route, lowering)
        return
    if specified := [x for x, y in enumerate(images) if y is not None]:
        assert_computes(circuit, images, specified)
    for gate in netlist(circuit)["gates"]:
        assert len(gate.get("controls", [])) <= ALLOWED[gates][gate["op"]]
        assert gates in ("mct", "mcf") or "negated" not in gate
    if budget:
        used = [wire.ancilla for wire in circuit.wires[circuit.width :]]
        assert len(used) <= sum(budget.values())
        assert used.count("burnable") <= budget.get("burnable", 0)
        assert used.count("burnable") + used.count("clean") <= budget.get("burnable", 0) + budget.get("clean", 0)
        assert used.count("burnable") + used.count("garbage") <= budget.get("burnable", 0) + budget.get("garbage", 0)


def assert_truthful(message, images, gates, budget, route, lowering):
    rows = [(x, y) for x, y in enumerate(images) if y is not None]
    if "keep the number of ones" in message:
        assert any(x.bit_count() != y.bit_count() for x, y in rows)
    elif message.startswith("impossible") and gates == "fredkin":
        assert budget and not budget.get("clean") and not budget.get("burnable")
    elif message.startswith("impossible") and len(images) < 8:
        assert gates == "vt" and len(images) << sum(budget.values()) < 8
    elif message.startswith("impossible"):
        assert budget and not sum(budget.values()) and is_odd(images) and gates in ("nct", "vt", "clifford+t")
    elif "--route" in message or "--lowering" in message or (route == "xag" and "--clean" in message):
        assert (route, lowering) != ("auto", "auto")
    else:
        assert "no construction within this budget" in message
        assert budget and (gates in ("fredkin", "vt") or None in images)


@settings(max_examples=60)
@given(st.integers(0, 999), st.sampled_from(["clifford+t", "cx+u"]), budgets)
def test_phase_oracles_have_exact_signs(seed, gates, budget):
    rng = random.Random(seed)
    values = [rng.getrandbits(1) for _ in range(1 << rng.randint(1, 5))]
    budget = {kind: count for kind, count in budget.items() if kind in ("clean", "dirty") and count}
    circuit = revcomp.compile(revcomp.oracle(values), gates=gates, embed="phase", **budget)
    size = len(values)
    assert np.allclose(
        unitary(gates_of(circuit), len(circuit.wires))[:size, :size], np.diag([(-1) ** v for v in values])
    )
    if not budget:
        assert circuit.ancillas == (gates == "clifford+t" and size >= 16 and sum(values) % 2)
