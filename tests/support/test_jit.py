import os
import subprocess
import sys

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
