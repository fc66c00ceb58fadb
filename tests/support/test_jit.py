import copy
import functools
import importlib
import os
import pkgutil
import subprocess
import sys
from collections import Counter

import numpy as np
from helpers import EXAMPLES, command, conservative, shuffled

import revcomp
from revcomp.verify.solvers.graph import TRUE, Graph
from revcomp.verify.solvers.sweeping import sweep

SCRIPT = """
import logging
from revcomp.support.jit import kernel

@kernel
def double(x):
    return 2 * x

logging.basicConfig()
logging.getLogger("revcomp.kernels").setLevel(logging.INFO)
print(double(21))
"""


def compiles_anew(script, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | variables
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment, check=True)
    assert done.stdout == "42\n"
    return "compiling kernels" in done.stderr


def test_kernels_are_cached_and_a_damaged_cache_is_rebuilt(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    assert (compiles_anew(script), compiles_anew(script)) == (True, False)
    for path in (tmp_path / "__pycache__").iterdir():
        path.write_bytes(path.read_bytes()[:50])
    assert (compiles_anew(script), compiles_anew(script)) == (True, False)


def test_kernels_run_when_no_folder_is_writable(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    (blocked := tmp_path / "__pycache__").touch()  # A file in a folder's place stops even root.
    assert compiles_anew(script, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))


def test_a_lazy_kernel_gives_the_same_results_as_plain_python(monkeypatch):
    """Every lazy kernel runs both ways, on the arguments that real jobs give it."""
    for module in pkgutil.walk_packages(revcomp.__path__, "revcomp."):
        if "integrations" not in module.name and "__main__" not in module.name:
            importlib.import_module(module.name)
    lazy, calls = [], Counter()
    for module in [module for name, module in sys.modules.items() if name.startswith("revcomp.")]:
        lazy += [
            (module, name, value)
            for name, value in vars(module).items()
            if hasattr(value, "compiled") and hasattr(value, "__wrapped__")
        ]

    def both_ways(kernel, *arguments):
        copies, size = copy.deepcopy(arguments), kernel.turns(*arguments)
        result = kernel.compiled(*arguments)
        if size < 20_000 and calls[kernel] < 60_000:
            calls[kernel] += size + 100
            with np.errstate(over="ignore"):
                np.testing.assert_equal([kernel.__wrapped__(*copies), copies], [result, arguments])
        return result

    for module, name, kernel in lazy:
        monkeypatch.setattr(module, name, functools.partial(both_ways, kernel))
    revcomp.compile(revcomp.parse("gate f(a: 4, b: 4) { b += a }"), clean=3, measure=True).summary()
    for gates in ("nct", "clifford+t", "mct"):
        revcomp.compile(revcomp.oracle([x % 3 for x in range(16)]), gates=gates, route="esop", effort="fast")
        for route in ("transformation", "young", "auto"):
            revcomp.compile(shuffled(4, 7, odd=True), gates=gates, route=route).summary()
    revcomp.compile(conservative(4), gates="mcf")
    revcomp.compile(revcomp.parse("gate f(x: mod 11, e: 2) { x += tabled(e * e) }"), clean=12, measure=True)
    graph = Graph(100)
    sweep(graph, [graph.majority(*graph.inputs(3))], TRUE, 1000)
    assert {kernel for *_, kernel in lazy} == calls.keys() and len(calls) > 10


def test_a_small_job_compiles_only_the_kernels_that_it_needs(tmp_path):
    done = command("compile", EXAMPLES / "present_sbox.rev", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert done.stdout == revcomp.compile(revcomp.load(EXAMPLES / "present_sbox.rev")).dumps()
    assert len(list(tmp_path.rglob("*.nbi"))) == 2
