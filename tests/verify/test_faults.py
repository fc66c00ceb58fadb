import json
import random

import pytest
from helpers import compiled, netlist, run_netlist

import revcomp

ADDER = "gate f(a: 32, b: 32) { b += a }"
SOURCES = [ADDER, "oracle f(a: 32, b: 32) -> (y) { y = a < b }", "gate f(c: 40, t) { flip t when all(c) }"]


def parsed(document):
    return revcomp.parse(json.dumps(document), format="json")


def assert_caught(document, gates, source):
    with pytest.raises(revcomp.VerificationError, match="differ"):
        revcomp.verify(parsed(document | {"gates": gates, "gate_set": "mixed"}), revcomp.parse(source))


def rare_not(document, at, rng, controls):
    """A NOT that fires on a pattern which the gates before it do make."""
    clean = sum(1 << i for i, wire in enumerate(document["wires"]) if wire["start"] == "zero")
    start = rng.getrandbits(len(document["wires"])) & ~clean
    (state,), _ = run_netlist(document | {"gates": document["gates"][:at]}, [start])
    target, *wires = rng.sample(range(len(document["wires"])), controls + 1)
    return {"op": "x", "targets": [target], "controls": wires, "negated": [w for w in wires if not state >> w & 1]}


@pytest.mark.parametrize("budget", [{"dirty": 1}, {"clean": 40}])
@pytest.mark.parametrize("source", SOURCES)
def test_no_planted_fault_passes_at_any_position(source, budget):
    document, rng = netlist(compiled(source, effort="fast", **budget)), random.Random(0)
    gates = document["gates"]
    for at in [0, len(gates) - 1, *rng.sample(range(len(gates)), 10)]:
        assert_caught(document, gates[:at] + gates[at + 1 :], source)
        assert_caught(document, [*gates[:at], rare_not(document, at, rng, rng.choice([24, 40])), *gates[at:]], source)


@pytest.mark.parametrize("source", SOURCES)
def test_no_planted_fault_passes_in_clifford_t(source):
    document, rng = netlist(compiled(source, gates="clifford+t", dirty=1, effort="fast")), random.Random(0)
    gates = document["gates"]
    for at in rng.sample([i for i, gate in enumerate(gates) if gate["op"] == "t"], 6):
        assert_caught(document, [*gates[:at], gates[at] | {"op": "tdg"}, *gates[at + 1 :]], source)
    for _ in range(3):
        fault = rare_not(document, 0, rng, 36)
        turn = {"op": "h", "targets": fault["targets"]}
        for faulty in ([fault, *gates], [*gates, fault], [turn, fault, turn, *gates]):
            assert_caught(document, faulty, source)


@pytest.mark.parametrize("length", [12, 20])
def test_an_adder_that_is_wrong_on_one_carry_chain(length):
    document = netlist(compiled(ADDER))
    chain = {"op": "x", "targets": [42 + length], "controls": [*range(10, 10 + length), *range(42, 42 + length)]}
    assert_caught(document, [chain | {"negated": list(range(43, 42 + length))}, *document["gates"]], ADDER)


@pytest.mark.parametrize(
    "test",
    [
        "a + 1 == 825057",
        "a[0:10] * b[0:10] == 271953",
        "a + b == 825057",
        "a ^ b == 77777",
        "a - b == 5555",
        "a >> 1 == 9 and b & 0xF0F == 3",
    ],
)
def test_an_empty_netlist_is_no_search_oracle(test):
    source = f"oracle g(a: 20, b: 20) -> (y) {{ y = {test} }}"
    wires = [{"name": f"w{i}", "start": "input", "end": "output"} for i in range(41)]
    assert_caught({"format": "revcomp-netlist", "version": 1, "wires": wires}, [], source)


def test_each_of_a_hundred_statements_counts():
    rng = random.Random(0)
    source = "gate f(x: 32, t) {" + "".join(f"flip t when x == {rng.getrandbits(32)};" for _ in range(100)) + "}"
    document = netlist(compiled(source, gates="mct", effort="fast"))
    for at in range(0, 100, 9):
        assert_caught(document, document["gates"][:at] + document["gates"][at + 1 :], source)


def test_a_small_leak_is_caught():
    document = netlist(revcomp.compile([0, 1]))
    assert_caught(document, [{"op": "u", "targets": [0], "params": [0.0028, 0, 0]}], "gate f(x) { }")


@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
def test_a_missing_phase_correction_is_caught(gates):
    document = netlist(compiled(ADDER, clean=31, measure=True, gates=gates))
    for at in [i for i, gate in enumerate(document["gates"]) if "if" in gate][::6]:
        assert_caught(document, document["gates"][:at] + document["gates"][at + 1 :], ADDER)
