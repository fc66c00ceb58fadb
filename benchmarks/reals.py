"""Real functions, right to the last place, beside Qualtran's cost formulas. Needs `pip install qualtran`.

python benchmarks/reals.py
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from common import print_table, timed
from public_key import toffolis
from qualtran.bloqs.arithmetic import InvertRealNumber, MultiplyTwoReals
from qualtran.bloqs.arithmetic.trigonometric import ArcSin

import revcomp

ROWS = [
    ("sin(x)", "x: fixed(0, 16)", "fixed(0, 16)", 100, None),
    ("sin(x)", "x: fixed(0, 32)", "fixed(0, 32)", 200, None),
    ("asin(x)", "x: fixed(0, 16)", "fixed(1, 15)", 120, ArcSin(16, 15)),
    ("asin(x)", "x: fixed(0, 24)", "fixed(1, 23)", 160, ArcSin(24, 23)),
    ("sqrt(x)", "x: fixed(0, 24)", "fixed(1, 23)", 120, None),
    ("1 / (1 + x)", "x: fixed(0, 24)", "fixed(1, 23)", 120, InvertRealNumber(24, 23)),
    ("exp(-x * x / 2)", "x: signed fixed(3, 13)", "fixed(1, 15)", 100, None),
    ("a * b", "a: fixed(0, 32), b: fixed(0, 32)", "fixed(0, 32)", 120, MultiplyTwoReals(32)),
    ("1 / sqrt(a * a + b * b + c * c) if a + b + c else 0", "a: 8, b: 8, c: 8", "fixed(1, 19)", 160, None),
]


def rows() -> Iterator[Sequence[object]]:
    for value, inputs, target, clean, peer in ROWS:
        function = revcomp.parse(f"oracle f({inputs}) -> (y: {target}) {{ y = {value} }}")
        ours, seconds = timed(partial(revcomp.compile, function, clean=clean, measure=True, embed="fresh", prove=True))
        theirs = toffolis(peer) if peer else ""
        yield (
            f"`{value}`",
            f"`{inputs}`",
            f"`{target}`",
            clean,
            len(ours.wires),
            ours.cost.toffoli,
            theirs,
            f"{seconds:.0f}",
        )


if __name__ == "__main__":
    print_table(["Value", "Inputs", "Output", "`--clean`", "Wires", "Toffolis", "Qualtran", "Seconds"], rows())
