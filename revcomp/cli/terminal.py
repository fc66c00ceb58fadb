"""Progress on a terminal, and Ctrl-C as a request to finish early."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from revcomp.compiler.options import Progress, Report
from revcomp.compiler.searches import Searches


class Display(NamedTuple):
    progress: Progress | None = None
    report: Report = lambda stage, done, total: None


@contextmanager
def progress_bar() -> Iterator[Display]:
    """Shows the stage and how far it has come, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield Display()
        return
    from rich import console, progress

    columns = progress.SpinnerColumn(), progress.TextColumn("{task.description}"), progress.TimeElapsedColumn()
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as display:
        task = display.add_task("compiling", total=None)

        def searching(done: int, total: int, best: int | None) -> None:
            so_far = "" if best is None else f", best cost so far {best:,}"
            display.update(task, description=f"{done} of {total} searches done{so_far}")

        def report(stage: str, done: int, total: int) -> None:
            count = f": {done:,} of {total:,}" if total else f": {done:,} done" if done else ""
            display.update(task, description=stage + count)

        yield Display(searching, report)


@contextmanager
def finishing_on_interrupt(searches: Searches) -> Iterator[None]:
    """The first Ctrl-C stops the searches, so that the best circuit so far is written. A second one aborts."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def finish(number: int, frame: object) -> None:
        searches.interrupt()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        print("finishing with the best circuit so far; press Ctrl-C again to abort", file=sys.stderr)

    before = signal.signal(signal.SIGINT, finish)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
