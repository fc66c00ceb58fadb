"""Clifford+T counts for 3 to 6 controls, beside the best in Harrigan's "Multiple Control X Gate Synthesis" (2023).

python benchmarks/harrigan.py
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from common import print_table

import revcomp

# Controls, the kind and number of ancillas, and his T, CX and H.
HIS = [
    (3, "clean", 1, "15, 14, 6"),
    (3, "dirty", 1, "16, 18, 6"),
    (4, "clean", 1, "24, 26, 10"),
    (4, "dirty", 1, "32, 40, 14"),
    (4, "clean", 2, "23, 22, 10"),
    (4, "dirty", 2, "24, 30, 10"),
    (5, "clean", 1, "32, 38, 14"),
    (5, "dirty", 1, "52, 60, 20"),
    (5, "clean", 3, "31, 30, 14"),
    (5, "dirty", 3, "32, 42, 14"),
    (6, "clean", 1, "48, 58, 22"),
    (6, "dirty", 1, "68, –, –"),
    (6, "clean", 4, "39, 38, 18"),
    (6, "dirty", 4, "40, 54, 18"),
]


def rows() -> Iterator[Sequence[object]]:
    for k, kind, count, his in HIS:
        circuit = revcomp.mcx(k, gates="clifford+t", **{kind: count})
        hadamards = sum(gate["op"] == "h" for gate in json.loads(circuit.dumps())["gates"])
        yield k, f"{count} {kind}", f"{circuit.cost.t}, {circuit.cost.cx}, {hadamards}", his


if __name__ == "__main__":
    print_table(["Controls", "Ancillas", "T, CX, H", "Harrigan"], rows())
