"""What the benchmarks share: timing, tables and the functions that they measure."""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import revcomp

T = TypeVar("T")
ROOT = Path(__file__).resolve().parent.parent


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The result, and the least time that it took."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row at a time."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        cells = (f"{c:.3g}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c) for c in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def random_permutation(width: int, even: bool = False) -> list[int]:
    images = random.Random(width).sample(range(1 << width), 1 << width)
    if even and revcomp.info(images).parity == "odd":
        images[:2] = images[1::-1]
    return images


def example(name: str) -> list[int]:
    circuit = revcomp.compile(revcomp.load(ROOT / "examples" / f"{name}.rev"), gates="mct", effort="fast")
    return [circuit(x) for x in range(1 << circuit.width)]
