"""Cost and time beside tweedledum, pytket and the published records. Takes about three minutes.

python benchmarks/costs.py --tweedledum PATH_TO_PYTHON_3_10
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from common import example, print_table, random_permutation, timed
from peers import toffoli_box, tweedledum

import revcomp


def hexadecimal(digits: str) -> list[int]:
    return [int(digit, 16) for digit in digits]


def hidden_weighted_bit(n: int) -> list[int]:
    return [(x << x.bit_count() | x >> n - x.bit_count()) % 2**n for x in range(2**n)]


def chi(x: int) -> int:
    doubled = x << 5 | x
    return (x ^ ~doubled >> 1 & doubled >> 2) & 31


FUNCTIONS = {
    "3_17": hexadecimal("71430265"),
    "hwb4": hidden_weighted_bit(4),
    "PRESENT": example("present_sbox"),
    "GIFT": hexadecimal("1A4C6F392DB7508E"),
    "PRINCE": hexadecimal("BF32AC916780E5D4"),
    "Keccak χ": [chi(x) for x in range(32)],
    "ASCON": list(bytes.fromhex("040b1f141a1509021b0508121d03061c1e13070e000d1118100c0119160a0f17")),
    "hwb6": hidden_weighted_bit(6),
    "AES": example("aes_sbox"),
    **{f"even, {n} bits": random_permutation(n, even=True) for n in (8, 10, 12)},
}
# A function, a metric, the options, and the record that docs/benchmarks.md credits.
ROWS: list[tuple[str, str, dict[str, Any], int | str]] = [
    ("3_17", "gates", {}, 6),
    ("hwb4", "gates", {"gates": "mct", "effort": "high"}, 11),
    ("PRESENT", "toffoli", {}, 4),
    ("GIFT", "toffoli", {}, 4),
    ("PRINCE", "toffoli", {}, 5),
    ("Keccak χ", "toffoli", {"effort": "high"}, 7),
    ("ASCON", "toffoli", {"effort": "high"}, 7),
    ("hwb6", "toffoli", {"clean": 1, "effort": "high"}, ""),
    ("AES", "toffoli", {"clean": 1, "effort": "fast"}, 833),
    ("AES", "toffoli", {"clean": 1}, 833),
    ("AES", "toffoli", {"clean": 5}, ""),
    ("AES", "toffoli", {"dirty": 1}, 1070),
    ("AES", "t", {"gates": "clifford+t", "clean": 1}, 3447),
    ("AES", "gates", {"gates": "mct"}, ""),
    ("AES", "cx", {"gates": "cx+u"}, ""),
    ("even, 8 bits", "toffoli", {}, ""),
    ("even, 8 bits", "toffoli", {"clean": 1}, ""),
    ("even, 10 bits", "toffoli", {"clean": 1}, ""),
    ("even, 12 bits", "toffoli", {"clean": 1}, ""),
]


def charge(k: int, metric: str, clean: bool) -> int:
    """What one of tweedledum's gates with k controls counts for, lowered alone by the best known construction."""
    if metric == "gates" or k < 2:
        return metric == "gates"
    if metric == "t":
        return 8 * k - 9
    return 2 * k - 3 if clean or k == 2 else 4 * k - 8


def peer(python: str, images: list[int], metric: str, clean: bool) -> tuple[int, float]:
    if metric == "cx":
        return timed(partial(toffoli_box, images))
    found = tweedledum(python, images)
    return sum(charge(k, metric, clean) for k in found.controls), found.seconds


def rows(python: str) -> Iterator[Sequence[object]]:
    for name, metric, options, record in ROWS:
        images = FUNCTIONS[name]
        circuit, seconds = timed(partial(revcomp.compile, images, minimize=metric, **options))
        theirs, their_seconds = peer(python, images, metric, "clean" in options)
        flags = " ".join(f"--{key} {value}" for key, value in options.items())
        cost = getattr(circuit.cost, metric)
        yield name, flags and f"`{flags}`", metric, cost, theirs, record, f"{seconds:.1f}", f"{their_seconds:.3f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tweedledum", metavar="PYTHON", required=True, help="an interpreter that has tweedledum")
    header = ["Function", "Options", "Metric", "revcomp", "Peer", "Record", "Seconds", "Peer's seconds"]
    print_table(header, rows(parser.parse_args().tweedledum))
