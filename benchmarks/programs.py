"""Whole programs, compiled and checked with warm kernels.

python benchmarks/programs.py
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from common import ROOT, print_table, timed

import revcomp

MULTIPLIER = "gate f(c, x: mod 2 ** 256 - 189) { x *= 3 ** 159 when c }"
# An example, the options, and the record that docs/benchmarks.md credits.
ROWS: list[tuple[str, dict[str, Any], str]] = [
    ("speck32", {}, "1,247 on 98 wires"),
    ("speck32", {"clean": 15, "measure": True}, ""),
    ("aes128", {"clean": 1}, "264 wires"),
    ("aes128", {"clean": 60, "measure": True}, "5,800 ANDs"),
    ("sha256", {}, "768 wires"),
    ("sha256", {"clean": 32}, "45,392 on 1,057 wires"),
    ("sha256", {"clean": 64, "measure": True}, "22,573 ANDs"),
    ("keccak", {}, ""),
    ("shor", {}, ""),
    ("shor", {"clean": 55}, ""),
    ("256-bit controlled modular multiplier", {"clean": 800}, ""),
]


def rows() -> Iterator[Sequence[object]]:
    for name, options, record in ROWS:
        function = revcomp.parse(MULTIPLIER) if " " in name else revcomp.load(ROOT / "examples" / f"{name}.rev")
        circuit, seconds = timed(partial(revcomp.compile, function, **options))
        flags = " ".join(f"--{key} {value}".removesuffix(" True") for key, value in options.items())
        verdict = str(circuit.verification).split()[0].strip(",")
        yield name, flags and f"`{flags}`", len(circuit.wires), circuit.cost.toffoli, verdict, f"{seconds:.1f}", record


if __name__ == "__main__":
    revcomp.compile(revcomp.load(ROOT / "examples" / "preimage.rev"))  # Loads the kernels.
    print_table(["Program", "Options", "Wires", "Toffolis", "Verdict", "Seconds", "Record"], rows())
