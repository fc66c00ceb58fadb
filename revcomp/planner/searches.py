"""Runs independent searches on threads or on an executor, and stops them early on Ctrl-C."""

from __future__ import annotations

import hashlib
import pickle
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from revcomp.circuit.gates import Gates
from revcomp.planner.options import Options
from revcomp.support.errors import RevcompError
from revcomp.synthesis.request import Search, never


class Searches:
    """Each distinct search runs once. Once `interrupted`, none starts, and the compiler finishes with what it has."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._stop = threading.Event()
        self._results: dict[bytes, Gates | None] = {}
        self._leaving_out = False
        self.can_finish = False
        """Whether a search is running, and a circuit would soon follow if it stopped."""

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    def interrupt(self) -> None:
        self._stop.set()

    def leave_out(self) -> None:
        """From now on, no new search starts."""
        self._leaving_out = True

    def finish_early(self) -> bool:
        """Interrupts the searches if that soon gives a circuit, and says whether it did."""
        if self.can_finish:
            self.interrupt()
        return self.can_finish

    def run(self, searches: Sequence[Search], start_new: bool) -> Iterator[tuple[int, Gates | None]]:
        """Each search's index and result, as they finish. Without `start_new`, only those that have run before."""
        keys = [hashlib.sha256(pickle.dumps(search)).digest() for search in searches]
        yield from ((index, self._results[key]) for index, key in enumerate(keys) if key in self._results)
        new = [index for index, key in enumerate(keys) if key not in self._results]
        if self.interrupted or not new or not start_new or self._leaving_out:
            return
        given = self._options.executor
        executor = given or ThreadPoolExecutor(min(self._options.jobs, len(new)))
        stop = never if given else self._stop.is_set
        pending = {executor.submit(searches[index], stop): index for index in new}
        try:
            while pending and not self.interrupted:
                for future in wait(pending, 0.1, FIRST_COMPLETED).done:
                    try:
                        result = future.result()
                    except Exception as error:
                        if not given:
                            raise
                        raise RevcompError(f"a search failed on the executor: {error!r}; check its workers") from error
                    self._results[keys[pending[future]]] = result
                    yield pending.pop(future), result
        finally:
            if pending:
                self.interrupt()
            for future in pending:
                future.cancel()
            if not given:
                executor.shutdown(wait=False)
