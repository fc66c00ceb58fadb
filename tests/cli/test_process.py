"""The command as a process: pipes, signals, terminals and full disks."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest
from helpers import COMMAND, EXAMPLES, PRESENT, command, images, shuffled

import revcomp

pty = pytest.importorskip("pty", reason="these tests need POSIX")
SBOX = EXAMPLES / "present_sbox.rev"


def as_in_a_terminal():
    """A job that a shell starts in the background ignores SIGINT, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextlib.contextmanager
def started(arguments, **streams):
    """A process that takes Ctrl-C, and that does not outlive a failing test."""
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(arguments, env=environment, preexec_fn=as_in_a_terminal, **streams) as process:
        try:
            yield process
        except BaseException:
            process.kill()
            raise


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "revcomp", "--help"], capture_output=True, text=True, check=True
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded and not loaded & {"numpy", "numba", "sympy", "lark"}


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = command("compile", SBOX, stdout=writer)
    os.close(writer)
    assert done.returncode == 141
    assert "Error" not in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        done = command("compile", SBOX, stdout=full)
    assert (done.returncode, done.stderr.splitlines()[-1][:53]) == (
        2,
        "error: cannot write the output: No space left on devi",
    )


def test_a_write_that_fails_half_way_keeps_the_old_file(tmp_path):
    import resource

    (path := tmp_path / "f.json").write_text("old")
    done = command(
        "compile", SBOX, "-o", path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
    )
    assert (done.returncode, path.read_text(), list(tmp_path.iterdir())) == (2, "old", [path])
    assert "cannot write" in done.stderr


def test_two_compiles_at_once_share_an_empty_cache_and_an_output(tmp_path):
    environment = os.environ | {"REVCOMP_CACHE_DIR": str(tmp_path / "cache")}
    both = [subprocess.Popen([*COMMAND, "compile", SBOX, "-o", tmp_path / "f.json"], env=environment) for _ in "ab"]
    assert [process.wait() for process in both] == [0, 0]
    assert images(revcomp.load(tmp_path / "f.json")) == PRESENT


@pytest.mark.parametrize("folder", ["damaged", "file/unwritable"])
def test_a_damaged_or_unwritable_cache_changes_nothing(folder, tmp_path):
    arguments, cache = ("compile", SBOX), tmp_path / "damaged"
    first = command(*arguments, env=os.environ | {"REVCOMP_CACHE_DIR": str(cache)})
    (tmp_path / "file").touch()
    for path in cache.iterdir():
        path.write_bytes(path.read_bytes()[:-99])
    second = command(*arguments, env=os.environ | {"REVCOMP_CACHE_DIR": str(tmp_path / folder)})
    assert (second.returncode, second.stdout) == (0, first.stdout)


def test_output_is_utf8_in_any_locale():
    done = command("draw", "-", input="gate größe(ä) { flip ä }", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.stdout == "ä ──⊕──\n"


def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_so_far(tmp_path):
    (table := tmp_path / "f.lst").write_text(str(shuffled(8)))
    screen, terminal = pty.openpty()
    arguments = [
        *COMMAND,
        "compile",
        table,
        "--clean",
        "1",
        "--effort",
        "high",
        "--restarts",
        "99",
        "-o",
        tmp_path / "f.json",
    ]
    with started(arguments, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best cost so far" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted; this is the best" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 0
    assert revcomp.verify(revcomp.load(tmp_path / "f.json"), shuffled(8)).exhaustive


def interrupted_at(text, *arguments):
    """The exit code and the screen, when Ctrl-C comes as soon as the text is shown."""
    screen, terminal = pty.openpty()
    with started([*COMMAND, *arguments], stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while text not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):
            while piece := os.read(screen, 4096):
                shown += piece
    os.close(screen)
    return process.returncode, shown


@pytest.mark.parametrize(
    ("stage", "source", "flags"),
    [
        (b"reading lines: ", "gate f(x: 9) {" + "flip x[1] when x[2]\n" * 200_000 + "}", []),
        (b"compiling: ", "gate f(a: 9000) { a += 3 ** 5000 }", []),
        (b"proving: ", "gate f(a: 300) { a += 3 ** 180 }", []),
        (b"writing gates: ", "gate f(a: 999, b: 999) { for i in range(200) { b += a; a += b } }", ["--effort", "fast"]),
    ],
    ids=["reading", "compiling", "proving", "writing"],
)
def test_one_ctrl_c_stops_any_stage_and_writes_nothing(stage, source, flags, tmp_path):
    (path := tmp_path / "f.rev").write_text(source)
    code, shown = interrupted_at(stage, "compile", path, "-o", tmp_path / "f.json", *flags)
    assert (code, list(tmp_path.iterdir()), b"nothing was written" in shown, b"Traceback" in shown) == (
        130,
        [path],
        True,
        False,
    )


def test_ctrl_c_ends_the_process_even_inside_a_kernel():
    script = (
        "import os, signal, threading; from revcomp.cli import interrupt; from revcomp.support.jit import kernel\n"
        "def spin(n):\n  while n: n = n * 3 % 7\n  return n\n"
        "spin = kernel(spin); spin(0)\n"
        "with interrupt.watching(): threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start(); print(spin(1))"
    )
    assert subprocess.run([sys.executable, "-c", script], preexec_fn=as_in_a_terminal, check=False).returncode == 130


HARD_QUESTION = """
import os, signal, sys, threading
from revcomp.cli import main
from revcomp.verify.integers import words
from revcomp.verify.solvers.graph import Graph
from revcomp.verify.solvers.sat import Solver

graph = Graph(1 << 20)
a, b = (words.unsigned(graph.inputs(24)) for _ in "ab")
differ = graph.xor(words.multiply(graph, a, b)[24], words.multiply(graph, b, a)[24])
solver = Solver(graph, 1 << int(sys.argv[1]))
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
"""


def test_ctrl_c_inside_the_sat_solver_ends_the_command():
    script = HARD_QUESTION + "with main._reporting(): solver.satisfy([differ])"
    done = subprocess.run([sys.executable, "-c", script, "50"], preexec_fn=as_in_a_terminal, capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"interrupted; nothing was written\n")


def test_ctrl_c_inside_the_sat_solver_reaches_python_as_an_interrupt():
    script = (
        HARD_QUESTION + "while True:\n  try: Solver(graph, 1 << 22).satisfy([differ])\n  except words.Unsupported: pass"
    )
    done = subprocess.run([sys.executable, "-c", script, "0"], preexec_fn=as_in_a_terminal, capture_output=True)
    assert done.stderr.splitlines()[-1] == b"KeyboardInterrupt"


def test_an_interrupt_that_a_library_wraps_is_still_an_interrupt():
    script = (
        "import signal; from revcomp.cli import interrupt\n"
        "with interrupt.watching():\n"
        "  try: signal.raise_signal(signal.SIGINT)\n"
        "  except KeyboardInterrupt as error: raise SystemError from error"
    )
    done = subprocess.run([sys.executable, "-c", script], preexec_fn=as_in_a_terminal, capture_output=True)
    assert done.stderr.splitlines()[-1] == b"KeyboardInterrupt"


def test_an_interrupted_tradeoff_says_that_it_is_partial(tmp_path):
    (path := tmp_path / "f.lst").write_text(str(shuffled(9)))
    code, shown = interrupted_at(b"best cost so far", "tradeoff", path)
    assert code == 130 and b"the front is partial" in shown


@pytest.mark.parametrize("on_interrupt", ["default_int_handler", "SIG_IGN"])
def test_sigterm_leaves_no_half_written_file(tmp_path, on_interrupt):
    script = (
        "import os, pathlib, signal, time; from revcomp.cli import interrupt; from revcomp.support import storage\n"
        f"signal.signal(signal.SIGINT, signal.{on_interrupt})\n"
        "def chunks(): yield b'half'; os.kill(os.getpid(), signal.SIGTERM); time.sleep(60)\n"
        "with interrupt.watching(): storage.replace_file(pathlib.Path('f.json'), chunks())"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, list(tmp_path.iterdir())) == (143, [])


def test_ctrl_c_inside_a_kernel_reaches_python_as_an_interrupt():
    script = (
        "import os, signal, threading, numpy, revcomp; from revcomp.support.jit import kernel\n"
        "def spin(n):\n  x = 1\n  for _ in range(n): x = x * 3 % 1000003\n  return numpy.full(1, x), numpy.zeros(1)\n"
        "spin = kernel(spin); spin(0)\n"
        "def progress(*_): threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start(); spin(3 * 10**8)\n"
        "revcomp.compile([x * x * x % 59 if x < 59 else x for x in range(64)], clean=1, progress=progress)"
    )
    done = subprocess.run([sys.executable, "-c", script], preexec_fn=as_in_a_terminal, capture_output=True)
    assert done.stderr.splitlines()[-1] == b"KeyboardInterrupt"
