"""Other tools. tweedledum runs in an interpreter of its own, since it installs only on Python 3.10 and older."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Sequence
from typing import NamedTuple

from pytket import Circuit, OpType
from pytket.circuit import ToffoliBox, ToffoliBoxSynthStrat
from pytket.passes import DecomposeBoxes

_SCRIPT = """
import json, sys, time
from tweedledum import synthesis
images, start = json.load(sys.stdin), time.perf_counter()
circuit = synthesis.transform_synth(images)
seconds = time.perf_counter() - start
print(json.dumps([seconds, [gate.num_qubits() - 1 for gate in circuit]]))
"""


class Result(NamedTuple):
    seconds: float
    controls: list[int]


def tweedledum(python: str, images: Sequence[int]) -> Result:
    """The time of `transform_synth` alone, and each gate's number of controls."""
    done = subprocess.run([python, "-c", _SCRIPT], input=json.dumps(images), capture_output=True, text=True, check=True)
    return Result(*json.loads(done.stdout))


def toffoli_box(images: Sequence[int]) -> int:
    """The CX count of pytket's circuit for the permutation."""
    width = len(images).bit_length() - 1
    states = [tuple(bool(x >> i & 1) for i in range(width)) for x in range(len(images))]
    box = ToffoliBox([(states[x], states[y]) for x, y in enumerate(images)], ToffoliBoxSynthStrat.Matching)
    circuit = Circuit(width).add_gate(box, list(range(width)))
    DecomposeBoxes().apply(circuit)
    return int(circuit.n_gates_of_type(OpType.CX))
