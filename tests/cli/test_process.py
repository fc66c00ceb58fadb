"""The command as a process: pipes, signals, terminals and full disks."""

import os
import signal
import subprocess
import sys

import pytest
from helpers import COMMAND, EXAMPLES, PRESENT, command, images

import revcomp

pty = pytest.importorskip("pty", reason="these tests need POSIX")
SBOX, AES = EXAMPLES / "present_sbox.rev", EXAMPLES / "aes_sbox.rev"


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
    screen, terminal = pty.openpty()
    arguments = [
        *COMMAND,
        "compile",
        AES,
        "--clean",
        "1",
        "--effort",
        "high",
        "--restarts",
        "99",
        "-o",
        tmp_path / "f.json",
    ]
    with subprocess.Popen(arguments, stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"}) as process:
        os.close(terminal)
        shown = b""
        while b"best cost so far" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted; this is the best" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 0
    assert revcomp.verify(revcomp.load(tmp_path / "f.json"), revcomp.load(AES)).exhaustive
