"""Fuzzes one reader with atheris. Only a RevcompError may escape, and what is accepted must compile and verify.

    pip install atheris
    python tests/fuzz.py pla CORPUS_FOLDER -max_total_time=600

Further arguments go to libFuzzer. Each kind of failure is printed once, and its input is saved beside the folder.
"""

import inspect
import io
import pkgutil
import sys
import traceback
from importlib import import_module
from pathlib import Path

import atheris
import numpy as np
from formats.circuits import test_qasm_reader
from formats.networks import test_aiger, test_bench, test_blif, test_bristol, test_slp, test_verilog
from formats.tables import test_xlsx
from formats.test_saved_as import FILES
from helpers import EXAMPLES, FIXTURES
from language.test_errors import MISTAKES
from language.test_statements import STATEMENTS

import revcomp
from revcomp.api.loading import read
from revcomp.formats.detect import detect
from revcomp.formats.document import Document
from revcomp.formats.networks import yosys
from revcomp.formats.registry import FORMATS

FORMAT, CORPUS = sys.argv[1], Path(sys.argv[2])
failures = set()


def seeds():
    files = {name: text.encode() for name, text in FILES.items()}
    files |= {path.name: path.read_bytes() for path in (*EXAMPLES.iterdir(), *FIXTURES.glob("*/*.*"))}
    files |= {f"{i}.rev": text.replace("«", "").encode() for i, text in enumerate(MISTAKES)}
    files |= {f"s{i}.rev": f"gate f(x: 4) {{ {text} }}".encode() for i, text in enumerate(STATEMENTS)}
    for gates, suffix in (
        ("mct", "real"),
        ("mct", "tfc"),
        ("mct", "qasm3"),
        ("cx+u", "qasm2"),
        ("vt", "qasm2"),
        ("clifford+t", "qc"),
        ("nct", "verilog"),
    ):
        files[f"{gates}.{FORMATS[suffix].suffixes[0]}"] = (
            revcomp.mcx(3, negated=[1], gates=gates).dumps(suffix).encode()
        )
    texts = {
        "f.aag": test_aiger.HALF_ADDER,
        "f.aig": "aig 3 2 0 1 1\n6\n\x02\x02i0 a\n",
        "f.blif": test_blif.ADDER,
        "f.bristol": test_bristol.ADDER,
        "f.bench": test_bench.ADDER,
        "f.slp": test_slp.ADDER,
        "f.v": test_verilog.STRUCTURAL,
        "f.cnf": "c text\np cnf 3 2\n1 -3 0\n2 3 0\n",
        "f.tt": "01-0\n0001\n",
        "rows.csv": "x,0,1,2,3\nS(x),2,0,3,1\n",
        "grid.csv": ",0,1,2,3\n0,7,4,1,6\n1,0,5,2,3\n",
        "matrix.csv": "1,0,0,0\n0,1,0,0\n0,0,0,1\n0,0,1,0\n",
        "matrix.json": "[[0, 1], [1, 0]]",
        "two.c": "int a[] = {0, 1}; int b[][2] = {{0, 1}, {1, 0}};",
        "modifiers.qasm": test_qasm_reader.THREE + "const int n = 1; negctrl(n) @ pow(2) @ inv @ sx q[0], q[1:2];",
    }
    files |= {name: text.encode() for name, text in texts.items()} | {"f.xlsx": test_xlsx.BOOK}
    np.save(buffer := io.BytesIO(), np.eye(2))
    files["matrix.npy"] = buffer.getvalue()
    np.save(buffer := io.BytesIO(), np.array([0, 2, 3, 1], np.uint8))
    files["f.npy"] = buffer.getvalue()
    return {name: data for name, data in files.items() if detect(Document(name, data))[:4] == FORMAT[:4]}


def trace_readers():
    """numba cannot compile traced code, so only packages without kernels are traced."""
    for package in map(import_module, ("revcomp.formats", "revcomp.language")):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            own = [v for v in vars(import_module(found.name)).values() if getattr(v, "__module__", "") == found.name]
            for value in (*own, *(v for kind in own if inspect.isclass(kind) for v in vars(kind).values())):
                if inspect.isfunction(value):
                    atheris.instrument_func(value)


def try_input(data):
    try:
        loaded = read(data, "f", {"format": FORMAT})
        if len(loaded.wires) <= 5 and len(data) % 4 == 0:
            str(revcomp.compile(loaded, gates="mct", effort="fast"))
    except Exception as error:
        kind = type(error), traceback.extract_tb(error.__traceback__)[-1][:2]
        bug = isinstance(error, revcomp.VerificationError) or not isinstance(error, revcomp.RevcompError)
        if bug and kind not in failures:
            failures.add(kind)
            CORPUS.with_name(f"{CORPUS.name}-failure-{len(failures)}").write_bytes(data)
            traceback.print_exception(error, limit=-3)


if __name__ == "__main__":
    CORPUS.mkdir(exist_ok=True)
    for name, data in seeds().items():
        (CORPUS / name).write_bytes(data)
    yosys.program = lambda: None  # It is not ours to fuzz.
    trace_readers()
    atheris.Setup([sys.argv[0], *sys.argv[2:]], try_input)
    atheris.Fuzz()
