"""Ctrl-C ends any stage within a second, or asks a search for its best circuit so far.

Python runs a signal's handler only once the main thread is back from a kernel or a solver. So a second thread watches
for the signal, and ends the process if the main one has not stopped by itself.
"""

from __future__ import annotations

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

INTERRUPTED, TERMINATED = 130, 143
_PATIENCE_SECONDS = 0.4

finishers: list[Callable[[], bool]] = []
"""Each is asked to end its work early with a result, and says whether it will."""

written: list[str] = []
"""The files that this command has finished."""

_aborting = threading.RLock()


def message() -> str:
    return f"interrupted, after {written[0]} was written whole" if written else "interrupted; nothing was written"


@contextmanager
def watching() -> Iterator[None]:
    written.clear()
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    done, stopping, spared = threading.Event(), threading.Event(), threading.Semaphore(0)

    def handle(number: int, frame: object) -> None:
        spared.release()  # The main thread is awake, and will unwind by itself.
        if not any(finish() for finish in finishers):
            signal.signal(signal.SIGINT, lambda number, frame: abort())
            stopping.set()
            raise KeyboardInterrupt
        finishers.clear()
        print("finishing with the best circuit so far; press Ctrl-C again to abort", file=sys.stderr)

    def watch() -> None:
        with reader:
            while number := reader.recv(1):
                if number[0] == signal.SIGTERM and on_termination == signal.SIG_DFL:
                    abort(TERMINATED)
                if number[0] == signal.SIGINT and not spared.acquire(timeout=_PATIENCE_SECONDS) and not done.is_set():
                    abort()

    descriptor = signal.set_wakeup_fd(writer.fileno())
    on_interrupt, on_termination = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    if on_interrupt != signal.SIG_IGN:  # A shell's background jobs ignore it.
        signal.signal(signal.SIGINT, handle)
    if on_termination == signal.SIG_DFL:  # That would leave a half-written file behind.
        signal.signal(signal.SIGTERM, lambda number, frame: abort(TERMINATED))
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except Exception:
        if stopping.is_set():  # A library may have wrapped the KeyboardInterrupt, as numba does in a SystemError.
            raise KeyboardInterrupt from None
        raise
    finally:
        done.set()
        signal.set_wakeup_fd(descriptor)
        signal.signal(signal.SIGINT, on_interrupt)
        signal.signal(signal.SIGTERM, on_termination)
        writer.close()


def abort(code: int = INTERRUPTED) -> None:
    """Exits at once, without waiting for threads that are inside kernels."""
    _aborting.acquire()  # Both threads may come here, and only one should speak.
    for draft in list(getattr(sys.modules.get("revcomp.support.storage"), "DRAFTS", ())):
        with suppress(OSError):
            draft.unlink()
    show_cursor = "\x1b[?25h\n" if os.isatty(2) else ""
    os.write(2, f"{show_cursor}{message()}\n".encode())
    os._exit(code)
