"""Times `--effort fast`, verification included, beside tweedledum and pytket.

python benchmarks/speed.py --tweedledum PATH_TO_PYTHON_3_10
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from functools import partial

from common import print_table, random_permutation, timed
from peers import toffoli_box, tweedledum

import revcomp


def against_tweedledum(python: str) -> Iterator[Sequence[object]]:
    for width in (12, 14, 16):
        images = random_permutation(width)
        ours, seconds = timed(partial(revcomp.compile, images, gates="mct", effort="fast"), 3)
        theirs = tweedledum(python, images)
        yield width, ours.cost.gates, len(theirs.controls), seconds, theirs.seconds, theirs.seconds / seconds


def against_pytket() -> Iterator[Sequence[object]]:
    for width in (8, 10):
        images = random_permutation(width)
        ours, seconds = timed(partial(revcomp.compile, images, gates="cx+u", effort="fast"), 3)
        theirs, their_seconds = timed(partial(toffoli_box, images), 3)
        yield width, ours.cost.cx, theirs, seconds, their_seconds, their_seconds / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tweedledum", metavar="PYTHON", help="an interpreter that has tweedledum 1.1.1")
    if python := parser.parse_args().tweedledum:
        print_table(
            ["Bits", "mct gates", "tweedledum", "Seconds", "tweedledum", "Times faster"], against_tweedledum(python)
        )
    print_table(["Bits", "CX", "pytket", "Seconds", "pytket", "Times faster"], against_pytket())


if __name__ == "__main__":
    main()
