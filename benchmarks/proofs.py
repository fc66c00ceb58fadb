"""Proof time beside compile time, and beside MQT QCEC on pairs of circuits. Needs `pip install mqt.qcec`.

python benchmarks/proofs.py
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from common import print_table, timed

import revcomp

PATIENCE_SECONDS = 30
SOURCES = {
    "adder": "gate f(a: N, b: N) { b += a }",
    "NOT": "gate f(c: N, t) { flip t when all(c) }",
    "comparator": "oracle f(a: N, b: N) -> (y) { y = a < b }",
}
_QCEC = """
import sys, time
from mqt import qcec
start = time.perf_counter()
verdict = qcec.verify(*sys.argv[1:]).equivalence.name
print(f"{time.perf_counter() - start:.2f}" if verdict.startswith("equivalent") else verdict.replace("_", " "))
"""


def qcec(circuits: Sequence[revcomp.Circuit]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{i}.qasm") for i in range(2)]
        for circuit, path in zip(circuits, paths, strict=True):
            circuit.save(path)
        try:
            command = [sys.executable, "-c", _QCEC, *map(str, paths)]
            done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, check=False)
        except subprocess.TimeoutExpired:
            return f"over {PATIENCE_SECONDS}"
    return "failed" if done.returncode else done.stdout.strip()


def rows() -> Iterator[Sequence[object]]:
    for name, sizes in (("adder", (32, 1024)), ("NOT", (32, 1024)), ("comparator", (32, 256))):
        for size in sizes:
            function, circuits, cells = revcomp.parse(SOURCES[name].replace("N", str(size))), [], []
            for gates in ("nct", "clifford+t"):
                circuit, compiling = timed(partial(revcomp.compile, function, gates=gates, verify=False))
                _, proving = timed(partial(revcomp.verify, circuit, function, prove=True), 2)
                circuits.append(circuit)
                cells.append(f"{compiling:.2f} + {proving:.2f}")
            _, pair = timed(partial(revcomp.verify, *circuits[::-1], prove=True))
            yield f"{size:,}-bit {name}", *cells, f"{pair:.2f}", qcec(circuits)


if __name__ == "__main__":
    revcomp.mcx(40, gates="clifford+t")  # Loads the kernels.
    print_table(["Function", "`nct`", "`clifford+t`", "One against the other", "QCEC on that pair"], rows())
