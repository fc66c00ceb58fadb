import json
from dataclasses import replace

import pytest
from helpers import PRESENT, compiled, netlist, shuffled

import revcomp
from revcomp.planner.attempts import lower
from revcomp.planner.budgets import building

MCX = "gate f(c: 60, t) { flip t when all(c) }"


def edited(circuit, change):
    data = netlist(circuit)
    change(data)
    return revcomp.parse(json.dumps(data), format="json")


@pytest.mark.parametrize("gates", ["mct", "nct", "vt", "clifford+t", "cx+u"])
def test_every_dropped_gate_is_caught(gates):
    circuit = revcomp.compile(PRESENT, gates=gates)
    assert revcomp.verify(circuit, PRESENT).exhaustive
    for index in range(circuit.cost.gates):
        with pytest.raises(revcomp.VerificationError):
            revcomp.verify(edited(circuit, lambda data, i=index: data["gates"].pop(i)), PRESENT)


def test_the_counterexample_is_real():
    circuit = revcomp.compile([0, 1, 2, 3, 4, 5, 7, 6])
    with pytest.raises(revcomp.VerificationError, match="input x=6 gives x=7, not x=6") as caught:
        revcomp.verify(circuit, list(range(8)))
    assert caught.value.counterexample == 6


@pytest.mark.parametrize(
    "change",
    [lambda data: data["gates"].append({"op": "t", "targets": [1]}), lambda data: data.update(global_phase=1.0)],
)
def test_a_wrong_phase_is_caught(change):
    with pytest.raises(revcomp.VerificationError, match="gets the phase"):
        revcomp.verify(edited(revcomp.compile(PRESENT, gates="clifford+t"), change), PRESENT)


@pytest.mark.parametrize("kind", ["clean", "dirty"])
def test_an_ancilla_that_is_not_restored_is_caught(kind):
    extra = {"op": "x", "targets": [61], "controls": [0, 1]}
    with pytest.raises(revcomp.VerificationError, match=r"leaves the ancilla anc\[0\] changed"):
        revcomp.verify(edited(compiled(MCX, **{kind: 1}), lambda d: d["gates"].append(extra)), revcomp.parse(MCX))


def test_a_clean_ancilla_called_dirty_is_caught():
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(edited(compiled(MCX, clean=1), lambda d: d["wires"][-1].update(start="any")), revcomp.parse(MCX))


@pytest.mark.parametrize(
    "body",
    [
        "flip t when all(x)",
        "flip t when x == 0x123456789ABC",
        "x += 1",
        "cycles (0xF00D 0xBEEF00 77) on x",
        "x += 0x9E3779B9; flip t when x == 12345; x[0:30] ^= x[30:60]",
    ],
)
def test_rare_events_are_reached(body):
    source = f"gate f(x: 60, t) {{ {body} }}"
    circuit = compiled(source, gates="mct")
    assert str(circuit.verification).startswith("proved")
    widest = max(netlist(circuit)["gates"], key=lambda gate: len(gate.get("controls", [])))
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(edited(circuit, lambda data: data["gates"].remove(widest)), revcomp.parse(source))


def test_free_bits_are_not_checked():
    circuit = revcomp.compile([1, 0, 3, 2])
    assert revcomp.verify(circuit, [1, None, None, 2]).exhaustive
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(circuit, [1, None, 2, None])


def test_compiling_verifies_by_default(monkeypatch):
    monkeypatch.setattr(building, "lower", lambda *a: replace(found := lower(*a), gates=found.gates.slice(0, 3)))
    with pytest.raises(revcomp.VerificationError, match="bug in revcomp"):
        revcomp.compile(shuffled(4))
