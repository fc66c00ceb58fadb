"""Logic networks beside tweedledum's `optimize` and `xag_synth`, and growth with a network's size.

python benchmarks/networks.py --tweedledum PATH_TO_PYTHON_3_10 FILE.aig ...

The EPFL benchmarks are at github.com/lsils/benchmarks.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from common import print_table, timed

import revcomp

_SCRIPT = """
import json, sys, time
from tweedledum import classical, synthesis
network, start = classical.read_aiger(sys.argv[1]), time.perf_counter()
classical.optimize(network)
circuit = synthesis.xag_synth(network)
seconds, gates = time.perf_counter() - start, [(gate.kind(), gate.num_qubits()) for gate in circuit]
toffolis = sum(size > 2 and "parity" not in kind for kind, size in gates)
count = sum(size - 1 if "parity" in kind else 1 for kind, size in gates)
print(json.dumps([toffolis, circuit.num_qubits(), count, seconds]))
"""


def rows(python: str, paths: Sequence[Path]) -> Iterator[Sequence[object]]:
    for path in paths:
        toffolis, wires, gates, their_seconds = json.loads(subprocess.check_output([python, "-c", _SCRIPT, str(path)]))
        function = revcomp.load(path)
        ours, seconds = timed(partial(revcomp.compile, function, clean=9999, embed="fresh"))
        ands = revcomp.compile(function, clean=9999, embed="fresh", measure=True).cost.toffoli
        pairs = (ours.cost.toffoli, toffolis), (len(ours.wires), wires), (ours.cost.gates, gates)
        yield path.stem, ands, *(f"{a:,} / {b:,}" for a, b in pairs), f"{seconds:.1f} / {their_seconds:.1f}"


def random_network(ands: int) -> revcomp.Function | revcomp.Circuit:
    """Layers of 64 multiplexers, of three ANDs each, on signals of the layer before."""
    rng, layer, gates = random.Random(0), list(range(2, 130, 2)), list[tuple[int, int]]()
    while len(gates) < ands:
        before, layer = layer, []
        for i, own in enumerate(before):
            test, other = rng.sample(before[:i] + before[i + 1 :], 2)
            first = 130 + 2 * len(gates)
            gates += [(test, own ^ rng.getrandbits(1)), (test ^ 1, other), (first + 1, first + 3)]
            layer.append(first + 4)
    lines = [f"aag {64 + len(gates)} 64 0 64 {len(gates)}", *range(2, 130, 2), *layer]
    lines += [f"{130 + 2 * i} {a} {b}" for i, (a, b) in enumerate(gates)]
    return revcomp.parse("\n".join(map(str, lines)), format="aiger")


def growth() -> Iterator[Sequence[object]]:
    for ands, effort in ((1500, "fast"), (15_000, "fast"), (15_000, "normal")):
        circuit, seconds = timed(partial(revcomp.compile, random_network(ands), clean=20_000, effort=effort))
        yield ands, effort, circuit.cost.toffoli, str(circuit.verification).split()[0].strip(","), f"{seconds:.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tweedledum", metavar="PYTHON", help="an interpreter that has tweedledum 1.1.1")
    parser.add_argument("files", nargs="*", type=Path)
    arguments = parser.parse_args()
    print_table(
        ["Network", "ANDs", "Toffolis", "Wires", "Gates", "Seconds"], rows(arguments.tweedledum, arguments.files)
    )
    print_table(["ANDs given", "Effort", "Toffolis", "Verdict", "Seconds"], growth())
