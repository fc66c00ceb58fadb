"""Circuits that stay nested: their costs beside Qualtran's, and their times beside an earlier release. Linux only.

python benchmarks/public_key.py [FOLDER]

FOLDER is a checkout of the release to compare with. Needs `pip install qualtran`.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import sympy
from commands import run
from common import ROOT, print_table, timed
from qualtran.bloqs.cryptography.ecc import ECAdd
from qualtran.bloqs.cryptography.rsa import ModExp
from qualtran.resource_counting import QECGatesCost, get_cost_value

import revcomp

SECP256K1, P256 = 2**256 - 2**32 - 977, 2**256 - 2**224 + 2**192 + 2**96 - 1
RSA = 6 * (2**2048 // 7) + 1
POWER, LOGARITHM, SHOR = (ROOT / "examples" / f"{name}.rev" for name in ("power", "discrete_log", "shor"))


def point_addition(prime: int) -> Any:
    """The cost does not depend on whether the addend lies on the curve."""
    call = f"add_by_chord[{prime}, {pow(3, 999, prime)}, {pow(5, 999, prime)}](on, x, y)"
    return revcomp.parse(f'import "revcomp/curves.rev"\ngate f(on, x: mod {prime}, y: mod {prime}) {{ {call} }}')


def toffolis(bloq: Any) -> int:
    counts = get_cost_value(bloq, QECGatesCost()).total_t_and_ccz_count(ts_per_rotation=0)
    return int(counts["n_ccz"] + counts["n_t"] // 4)


def qualtran_point_addition() -> int:
    """Its bloq takes no 256-bit prime, so it is counted with symbols."""
    n, prime = sympy.symbols("n p", positive=True, integer=True)
    counts = get_cost_value(ECAdd(n, prime, 4), QECGatesCost()).total_t_and_ccz_count(ts_per_rotation=0)
    return int((counts["n_ccz"] + counts["n_t"] / 4).subs(n, 256))


def counts() -> Iterator[Sequence[object]]:
    rows = [
        ("Point addition, P-256", partial(point_addition, P256), 1560, qualtran_point_addition),
        ("Point addition, secp256k1", partial(point_addition, SECP256K1), 1560, qualtran_point_addition),
        ("The same, with its GCD's record packed", partial(point_addition, SECP256K1), 1130, None),
        ("`discrete_log.rev -D REAL=1`", partial(revcomp.load, LOGARITHM, constants={"REAL": 1}), 1900, None),
        (
            "`power.rev -D BITS=2048`",
            partial(revcomp.load, POWER, constants={"BITS": 2048}),
            6400,
            partial(toffolis, ModExp(3, RSA, 3072, 2048)),
        ),
    ]
    for name, load, clean, peer in rows:
        ours, seconds = timed(lambda: revcomp.count(load(), clean=clean, measure=True))  # noqa: B023
        yield name, clean, ours.wires, ours.toffoli, peer() if peer else "", f"{seconds:.1f}"


def times(earlier: str) -> Iterator[Sequence[object]]:
    with tempfile.TemporaryDirectory() as folder:
        (multiplier := Path(folder, "f.rev")).write_text(f"gate f(c, x: mod {2**256 - 189}) {{ x *= 3 ** 160 when c }}")
        for name, job in (
            ("Shor, 32 bits", [SHOR, "-D", f"N={65521 * 65519}", "-D", "BITS=32", "--clean", 131]),
            ("256-bit controlled modular multiplier", [multiplier, "--clean", 800]),
        ):
            command = ["compile", *job, "--measure", "-o", Path(folder, "out.json")]
            now = run([*command, "--nested", "--prove"], PYTHONSAFEPATH="1")
            before = run(command, PYTHONPATH=earlier, PYTHONSAFEPATH="1")
            yield name, f"{now[0]:.1f}", f"{before[0]:.1f}"


if __name__ == "__main__":
    revcomp.count(revcomp.load(POWER), clean=60, measure=True)  # Loads the kernels.
    print_table(["Circuit", "`--clean`", "Wires", "Toffolis", "Qualtran", "Seconds"], counts())
    if sys.argv[1:]:
        print_table(["Job", "Seconds", "Earlier"], times(sys.argv[1]))
