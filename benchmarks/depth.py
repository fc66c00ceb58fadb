"""Toffoli depth for a budget, beside the published circuits. It also draws docs/aes_depth.svg.

python benchmarks/depth.py
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.pyplot as plt
from common import ROOT, print_table, timed

import revcomp

PUBLISHED_AES = [(2996, 76), (4068, 40), (8688, 30)]
"""Wires and Toffoli depth, from the scripts of Jang et al., ePrint 2022/683. They keep garbage, and do not measure."""

AES_BUDGETS = {False: [20, 400, 4000, "any"], True: [20, 150, 600, 2000, 4000, "any"]}
PROGRAMS = [
    ("Eight 32-bit additions", "gate f(a[8]: 32, b[8]: 32) { b += a }", {"clean": 480}),
    (
        "The total of eight words",
        "oracle f(a[8]: 32) -> (y: 35) { y = sum(a) }",
        {"clean": 600, "measure": True, "embed": "fresh"},
    ),
    (
        "A 32-bit product",
        "oracle f(a: 32, b: 32) -> (y: 64) { y = a * b }",
        {"clean": 3000, "measure": True, "embed": "fresh"},
    ),
    ("SHA-256", (ROOT / "examples" / "sha256.rev").read_text(), {"clean": 1000, "measure": True}),
    ("SHA-256", (ROOT / "examples" / "sha256.rev").read_text(), {"clean": "any", "measure": True}),
]


def row(name: str, source: str, options: dict[str, Any]) -> Sequence[Any]:
    circuit, seconds = timed(
        lambda: revcomp.compile(revcomp.parse(source, folder=ROOT / "examples"), minimize="toffoli-depth", **options)
    )
    assert circuit.verification and circuit.verification.proved
    flags = " ".join(f"--{key}" if value is True else f"--{key} {value}" for key, value in options.items() if value)
    return name, f"`{flags}`", len(circuit.wires), circuit.cost.toffoli_depth, circuit.cost.toffoli, f"{seconds:.0f}"


def rows() -> Iterator[Sequence[Any]]:
    yield from (row(*program) for program in PROGRAMS)
    aes = (ROOT / "examples" / "aes128.rev").read_text()
    for measure, budgets in AES_BUDGETS.items():
        found = [row("AES-128", aes, {"clean": clean, "measure": measure}) for clean in budgets]
        label = "revcomp with --measure" if measure else "revcomp"
        plt.step([each[2] for each in found], [each[3] for each in found], "o-", where="post", label=label)
        yield from found


if __name__ == "__main__":
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "revcomp"})
    plt.figure(figsize=(7, 4), layout="tight")
    print_table(["Program", "Options", "Wires", "Toffoli depth", "Toffolis", "Seconds"], rows())
    plt.plot(*zip(*PUBLISHED_AES, strict=True), "ks", label="Jang et al., with garbage")
    plt.gca().set(xscale="log", yscale="log", xlabel="wires", ylabel="Toffoli depth", title="AES-128")
    plt.grid(which="both", alpha=0.25)
    plt.legend()
    plt.savefig(ROOT / "docs" / "aes_depth.svg", metadata={"Date": None})
