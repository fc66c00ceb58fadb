"""Whole commands beside an earlier release, in one run. Linux only.

python benchmarks/releases.py FOLDER FILE.aig ...

FOLDER is a checkout of that release. The EPFL benchmarks are at github.com/lsils/benchmarks.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from commands import run
from common import print_table

import revcomp

_FOR_NETWORKS = ["--clean", 9999, "--embed", "fresh", "--measure"]


def compared(earlier: str, job: Sequence[object], output: Path) -> tuple[int, int, float, float]:
    """Our Toffolis and theirs, then our seconds and theirs."""
    costs, times = [], []
    for variables in ({}, {"PYTHONPATH": earlier}):
        times.append(run(["compile", *job, "-o", output], PYTHONSAFEPATH="1", **variables)[0])
        costs.append(revcomp.load(output).cost.toffoli)
    return costs[0], costs[1], times[0], times[1]


def rows(earlier: str, networks: Sequence[Path]) -> Iterator[Sequence[object]]:
    with tempfile.TemporaryDirectory() as folder:
        output, source, found = Path(folder, "out.json"), Path(folder, "f.rev"), []
        compared(earlier, [networks[0], *_FOR_NETWORKS], output)  # Compiles the kernels.
        for path in networks:
            found.append(compared(earlier, [path, *_FOR_NETWORKS], output))
            yield path.stem, *found[-1]
        yield "all of those", *map(sum, zip(*found, strict=True))
        for width in (200, 1000):  # The first compiles the kernels.
            source.write_text(f"gate f(a: {width}) {{ a += 3 ** {width} }}")
            found.append(compared(earlier, [source, "--effort", "fast"], output))
        yield "1,000 bits plus a constant", *found[-1]


if __name__ == "__main__":
    print_table(["Job", "Toffolis", "Earlier", "Seconds", "Earlier"], rows(sys.argv[1], [*map(Path, sys.argv[2:])]))
