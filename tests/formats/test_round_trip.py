import json

import numpy as np
import pytest
from helpers import gates_of, unitary
from hypothesis import given, settings
from hypothesis import strategies as st

import revcomp
from revcomp.support.wires import ENDS, STARTS

NAMES = st.one_of(
    st.sampled_from(["x", "t", "in", "Key", "größe", 'a"b\n.end', "*/ <b>", "i 1 0"]), st.text(max_size=6)
)
SHAPES = {"x": 1, "swap": 2, "vt": 3, "h": 1, "s": 1, "sdg": 1, "t": 1, "tdg": 1, "z": 1, "u": 1}
ANGLES = st.one_of(st.integers(-64, 64).map(lambda k: k * np.pi / 32), st.floats(-7, 7))


@st.composite
def circuits(draw, quantum, widest):
    gates = []
    for op in draw(st.lists(st.sampled_from(list(SHAPES)[: None if quantum else 3]), max_size=8)):
        order = draw(st.permutations(range(5)))
        controls = order[SHAPES[op] : draw(st.integers(0, widest))] if op in ("x", "swap") else []
        negated = [c for c in controls if draw(st.booleans())]
        params = [draw(ANGLES) for _ in range(3 * (op == "u"))]
        gates.append(
            {"op": op, "targets": order[: SHAPES[op]], "controls": controls, "negated": negated, "params": params}
        )
    wires = [
        {"name": draw(NAMES), "start": draw(st.sampled_from(STARTS)), "end": draw(st.sampled_from(ENDS))}
        for _ in range(5)
    ]
    phase = draw(ANGLES) if quantum else 0
    document = {"format": "revcomp-netlist", "version": 1, "name": draw(NAMES), "global_phase": phase}
    return revcomp.parse(json.dumps(document | {"wires": wires, "gates": gates}), format="json")


@pytest.mark.parametrize("format", ["json", "qasm2", "qasm3", "real", "tfc"])
@settings(max_examples=60)
@given(data=st.data())
def test_what_is_written_reads_back(format, data):
    circuit = data.draw(circuits(quantum=format not in ("real", "tfc"), widest=3 if format == "qasm2" else 5))
    again = revcomp.parse(circuit.dumps(format), format=format)
    assert (again.name, again.wires) == (circuit.name, circuit.wires)
    assert np.allclose(unitary(gates_of(again), 5), unitary(gates_of(circuit), 5))


@pytest.mark.parametrize("format", ["json", "qasm2", "qasm3"])
def test_fine_angles_survive(format):
    circuit = revcomp.mcx(40, gates="cx+u")
    again = revcomp.parse(circuit.dumps(format), format=format)
    written, read = ([gate.angles for gate in gates_of(c) if gate.angles] for c in (circuit, again))
    assert read[: len(written)] == written  # A global phase may follow as gates.


@pytest.mark.parametrize(
    ("format", "gates", "remedy"),
    [("real", "cx+u", "--gates nct"), ("verilog", "clifford+t", "--gates nct"), ("qc", "cx+u", r"clifford\+t")],
)
def test_a_gate_that_a_format_lacks_is_refused(format, gates, remedy):
    with pytest.raises(revcomp.InputError, match=remedy):
        revcomp.mcx(3, gates=gates).dumps(format)
