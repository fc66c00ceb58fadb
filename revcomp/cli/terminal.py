"""Progress on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from revcomp.support.progress import listening


@contextmanager
def progress_bar(stage: str) -> Iterator[None]:
    """Shows the stage and how far it has come, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich import console, progress

    columns = progress.SpinnerColumn(), progress.TextColumn("{task.description}"), progress.TimeElapsedColumn()
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as display:
        task = display.add_task(stage, total=None)

        def show(stage: str, done: int, total: int) -> None:
            if total:
                stage += f": {done:,} of {total:,}"
            elif done:
                stage += f": {done:,} done"
            display.update(task, description=stage)

        with listening(show):
            yield
