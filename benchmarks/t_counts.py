"""T counts of given circuits, with no added ancilla, beside PyZX's `full_reduce`.

python benchmarks/t_counts.py FILE.qasm ...

The standard circuits are in the benchmarks of Amy's Feynman, at github.com/meamy/feynman.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import pyzx
from common import print_table, timed

import revcomp


def full_reduce(path: Path) -> tuple[int, int]:
    circuit = pyzx.Circuit.load(str(path)).to_basic_gates()
    pyzx.full_reduce(graph := circuit.to_graph())
    return circuit.tcount(), pyzx.tcount(graph)


def rows(paths: Sequence[Path]) -> Iterator[Sequence[object]]:
    for path in paths:
        ours, seconds = timed(partial(revcomp.compile, revcomp.load(path), gates="clifford+t", clean=0))
        (given, theirs), their_seconds = timed(partial(full_reduce, path))
        verdict = str(ours.verification).split()[0].strip(",")
        yield path.stem, given, ours.cost.t, theirs, verdict, f"{seconds:.1f}", f"{their_seconds:.1f}"


if __name__ == "__main__":
    revcomp.mcx(4, gates="clifford+t")  # Loads the kernels.
    print_table(["Circuit", "Given", "T", "PyZX", "Verdict", "Seconds", "PyZX"], rows([*map(Path, sys.argv[1:])]))
