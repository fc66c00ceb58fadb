"""Multi-controlled NOT beside Qiskit: CX counts and times for 4 to 1024 controls.

python benchmarks/mcx.py --plot docs/mcx.svg
"""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from common import print_table, timed
from qiskit import synthesis, transpile

import revcomp
from revcomp.lowering import planner

SIZES = (4, 8, 16, 32, 64, 128, 256, 512, 1024)
BUDGETS = {
    "1 clean": (lambda k: {"clean": 1}, ["1_clean_kg24", "1_clean_b95"]),
    "k-2 clean": (lambda k: {"clean": k - 2}, ["n_clean_m15"]),
    "1 dirty": (lambda k: {"dirty": 1}, ["1_dirty_kg24"]),
    "k-2 dirty": (lambda k: {"dirty": k - 2}, ["n_dirty_i15", "n_dirty_m15"]),
    "none": (lambda k: {"dirty": 0}, ["noaux_hp24", "noaux_v24", "noaux_sp22"]),
}


def ours(k: int, budget: dict[str, Any]) -> revcomp.Circuit:
    planner.template.cache_clear()
    return revcomp.mcx(k, gates="cx+u", verify=False, **budget)


def theirs(k: int, method: str) -> tuple[int, float, float]:
    """CX, the time to synthesise, and that time plus translation to cx and u."""
    circuit, building = timed(partial(getattr(synthesis, f"synth_mcx_{method}"), k), 3)
    translate = partial(transpile, circuit, basis_gates=["cx", "u"], optimization_level=1, qubits_initially_zero=False)
    translated, translating = timed(translate, 3)
    return translated.count_ops()["cx"], building, building + translating


def measure(name: str, k: int) -> tuple[int, int, float, float, float]:
    budget, methods = BUDGETS[name]
    circuit, seconds = timed(partial(ours, k, budget(k)), 3)
    cx, building, total = min(
        theirs(k, method) for method in (methods if k <= 64 else methods[: 1 if name == "none" else None])
    )
    return circuit.cost.cx, cx, 1000 * seconds, 1000 * total, 1000 * building


def plot(results: dict[tuple[str, int], tuple[int, int, float, float, float]], path: str) -> None:
    import matplotlib

    matplotlib.use("svg")
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "revcomp"})
    figure, (counts, times) = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for i, name in enumerate(("1 clean", "1 dirty", "k-2 dirty", "none")):
        for column, (tool, style) in enumerate((("revcomp", "o-"), ("Qiskit", "x--"))):
            counts.loglog(SIZES, [results[name, k][column] / k for k in SIZES], f"C{i}{style}", label=f"{tool}, {name}")
            times.loglog(SIZES, [results[name, k][2 + column] for k in SIZES], f"C{i}{style}")
    counts.set(xlabel="controls", ylabel="CX per control")
    times.set(xlabel="controls", ylabel="milliseconds to cx and u gates")
    figure.legend(loc="outside right center")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="OUT.svg", help="needs matplotlib")
    arguments = parser.parse_args()
    results = {(name, k): measure(name, k) for name in BUDGETS for k in SIZES}
    header = ["Ancillas", "Controls", "CX", "Qiskit CX", "ms", "Qiskit ms", "Qiskit ms, untranslated"]
    print_table(header, ((*key, *row) for key, row in results.items()))
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
