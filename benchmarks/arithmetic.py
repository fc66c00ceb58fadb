"""Toffolis, wires and seconds beside Qualtran's circuits. Needs `pip install qualtran`.

python benchmarks/arithmetic.py

Qualtran's bloq is decomposed until its gates can be counted. It clears its ANDs by measuring, so we pass --measure.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from common import ROOT, print_table, timed
from qualtran import QMontgomeryUInt, QUInt
from qualtran.bloqs import arithmetic, mod_arithmetic
from qualtran.bloqs.arithmetic.comparison import LinearDepthGreaterThan
from qualtran.bloqs.cryptography.rsa import ModExp
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

import revcomp

P64, P256 = 2**64 - 59, 2**256 - 189
ROWS = [
    ("32-bit adder", "gate f(a: 32, b: 32) { b += a }", arithmetic.Add(QUInt(32))),
    ("32-bit comparator", "oracle f(a: 32, b: 32) -> (y) { y = a > b }", LinearDepthGreaterThan(32)),
    ("256-bit modular adder", f"gate f(a: mod {P256}, b: mod {P256}) {{ b += a }}", mod_arithmetic.ModAdd(256, P256)),
    (
        "64-bit controlled modular multiplier",
        f"gate f(c, x: mod {P64}) {{ x *= 3 ** 39 when c }}",
        mod_arithmetic.CModMulK(QMontgomeryUInt(64), 3**39, P64),
    ),
    ("`shor.rev`", (ROOT / "examples" / "shor.rev").read_text(), ModExp(7, 64507, 32, 16)),
]


def qualtran(bloq: Any) -> tuple[int, int]:
    counts = get_cost_value(bloq, QECGatesCost()).total_t_and_ccz_count(ts_per_rotation=0)
    return int(counts["n_ccz"] + counts["n_t"] // 4), int(get_cost_value(bloq, QubitCount()))


def rows() -> Iterator[Sequence[object]]:
    for name, source, bloq in ROWS:
        (toffolis, wires), their_seconds = timed(partial(qualtran, bloq))
        function = revcomp.parse(source)
        ours, seconds = timed(partial(revcomp.compile, function, clean=wires - function.width, measure=True))
        yield name, ours.cost.toffoli, toffolis, len(ours.wires), wires, f"{seconds:.1f}", f"{their_seconds:.1f}"


if __name__ == "__main__":
    revcomp.mcx(40, clean=9, measure=True)  # Loads the kernels.
    print_table(["Function", "Toffolis", "Qualtran", "Wires", "Qualtran", "Seconds", "Qualtran"], rows())
