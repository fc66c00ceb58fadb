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
from formats.test_saved_as import FILES
from helpers import EXAMPLES, FIXTURES
from language.test_errors import MISTAKES
from language.test_statements import STATEMENTS

import revcomp
from revcomp.api.loading import read
from revcomp.formats.detect import detect
from revcomp.formats.document import Document

FORMAT, CORPUS = sys.argv[1], Path(sys.argv[2])
failures = set()


def seeds():
    files = {name: text.encode() for name, text in FILES.items()}
    files |= {path.name: path.read_bytes() for path in (*EXAMPLES.iterdir(), *FIXTURES.glob("*/*"))}
    files |= {f"{i}.rev": text.replace("«", "").encode() for i, text in enumerate(MISTAKES)}
    files |= {f"s{i}.rev": f"gate f(x: 4) {{ {text} }}".encode() for i, text in enumerate(STATEMENTS)}
    for gates, suffix in (("mct", "real"), ("mct", "tfc"), ("mct", "qasm3"), ("cx+u", "qasm2"), ("vt", "qasm2")):
        files[f"{gates}.{suffix}"] = revcomp.mcx(3, negated=[1], gates=gates).dumps(suffix).encode()
    np.save(buffer := io.BytesIO(), np.array([0, 2, 3, 1], np.uint8))
    files["f.npy"] = buffer.getvalue()
    return {name: data for name, data in files.items() if detect(Document(name, data))[:4] == FORMAT[:4]}


def trace_readers():
    """numba cannot compile traced code, so only packages without kernels are traced."""
    for package in map(import_module, ("revcomp.formats", "revcomp.language")):
        for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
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
    trace_readers()
    atheris.Setup([sys.argv[0], *sys.argv[2:]], try_input)
    atheris.Fuzz()
