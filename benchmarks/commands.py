"""Time and peak memory of whole commands: start-up, growth at ten times the size, and refusals. Linux only.

python benchmarks/commands.py
"""

from __future__ import annotations

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from common import ROOT, print_table


def run(arguments: Sequence[object], code: int = 0, **variables: str) -> tuple[float, int]:
    """Seconds and peak megabytes."""
    command, start = [sys.executable, "-m", "revcomp", *map(str, arguments)], time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | variables
    )
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != code:
        raise SystemExit(f"{command} did not exit with {code}")
    return time.perf_counter() - start, usage.ru_maxrss // 1024


def compile_text(name: str, text: str, flags: str = "", code: int = 0) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, name)).write_text(text)
        return run(["compile", source, "-o", Path(folder, "out.json"), *flags.split()], code)


def start_up() -> Iterator[Sequence[object]]:
    sbox = ["compile", ROOT / "examples" / "present_sbox.rev"]
    yield "`--help`", *min(run(["--help"]) for _ in range(3))
    yield "4-bit S-box", *min(run(sbox) for _ in range(3))
    with tempfile.TemporaryDirectory() as empty:
        yield "4-bit S-box, first run ever", *run(sbox, NUMBA_CACHE_DIR=empty, REVCOMP_CACHE_DIR=empty)
    aes = ["compile", ROOT / "examples" / "aes_sbox.rev", "--gates", "clifford+t", "--clean", 1]
    with tempfile.TemporaryDirectory() as empty:
        first = run(aes, NUMBA_CACHE_DIR=empty, REVCOMP_CACHE_DIR=empty)
        yield "AES S-box, `--gates clifford+t --clean 1`", *run(aes, NUMBA_CACHE_DIR=empty, REVCOMP_CACHE_DIR=empty)
        yield "The same, first run ever", *first


def table(rows: int) -> str:
    return f"gate f(x: {rows.bit_length() - 1}) {{ perm {random.Random(0).sample(range(rows), rows)} }}"


def mcx(k: int) -> str:
    return f"gate f(c: {k}, t) {{ flip t when all(c) }}"


def cycle(states: int) -> str:
    rng = random.Random(0)
    return f"gate f(x: 64) {{ cycles ({' '.join(str(rng.getrandbits(64)) for _ in range(states))}) }}"


def triples(count: int) -> Iterator[list[int]]:
    rng = random.Random(0)
    return (rng.sample(range(50), 3) for _ in range(count))


def statements(count: int) -> str:
    return "gate f(x: 50) {\n" + "".join(f"flip x[{a}] when x[{b}] and x[{c}]\n" for a, b, c in triples(count)) + "}"


def real(gates: int) -> str:
    body = "".join(f"t3 w{a} w{b} w{c}\n" for a, b, c in triples(gates))
    return f".variables {' '.join(f'w{i}' for i in range(50))}\n.begin\n{body}.end\n"


JOBS: list[tuple[str, str, Callable[[int], str], str, tuple[int, int]]] = [
    ("rows of a random table", "f.rev", table, "--gates mct --effort fast", (2**16, 2**20)),
    ("controls", "f.rev", mcx, "", (10_000, 99_000)),
    ("controls", "f.rev", mcx, "--gates clifford+t --clean 1", (1000, 10_000)),
    ("controls", "f.rev", mcx, "--gates cx+u", (1000, 10_000)),
    ("bits of an adder", "f.rev", lambda n: f"gate f(a: {n}, b: {n}) {{ b += a }}", "", (1024, 10_240)),
    ("bits plus a constant", "f.rev", lambda n: f"gate f(a: {n}) {{ a += 3 ** {n} }}", "--effort fast", (1000, 10_000)),
    ("states in a 64-bit cycle", "f.rev", cycle, "--clean 1", (100, 1000)),
    ("statements", "f.rev", statements, "", (1000, 10_000)),
    ("gates of a `.real` file", "f.real", real, "", (10_000, 100_000)),
]


def growth() -> Iterator[Sequence[object]]:
    for unit, name, source, flags, sizes in JOBS:
        compile_text(name, source(sizes[0]), flags)  # Compiles the kernels.
        small, large = (compile_text(name, source(size), flags) for size in sizes)
        figures = f"{small[0]:.1f} → {large[0]:.1f}", f"{small[1]:,} → {large[1]:,}"
        yield f"{sizes[0]:,} → {sizes[1]:,} {unit}", flags and f"`{flags}`", *figures


def refusals() -> Iterator[Sequence[object]]:
    doubling = "gate g0(x) { flip x }\n" + "".join(f"gate g{i + 1}(x) {{ g{i}(x); g{i}(x) }}\n" for i in range(60))
    for what, name, text in (
        ("`x: 1000000000`", "f.rev", "gate f(x: 1000000000) { flip x }"),
        ("`2 ** 2 ** 99`", "f.rev", "gate f(x: 2) { x += 2 ** 2 ** 99 }"),
        ("100,000 open brackets", "f.rev", "gate f(x) { x = " + "(" * 100_000),
        ("calls that double 60 times", "f.rev", doubling),
        ("a loop of 10¹² turns", "f.rev", "gate f(x) { for i in range(10 ** 12) { x += i } }"),
        ("a random 20-bit table in `nct`", "f.rev", table(1 << 20)),
        ("a PLA of a billion inputs", "f.pla", ".i 1000000000\n.o 1\n"),
    ):
        yield f"refusing {what}", *compile_text(name, text, code=2)


if __name__ == "__main__":
    print_table(["Command", "Seconds", "MB"], (*start_up(), *refusals()))
    print_table(["Job", "Options", "Seconds", "MB"], growth())
