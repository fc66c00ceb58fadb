"""Notes what a callable does with its symbols, since its result may not show it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from revcomp.ir.expression import Expr, negation

_MOST_OUTCOMES = 1024


class Watcher:
    def __init__(self) -> None:
        self.outcomes: dict[tuple[Expr, ...], None] = {}
        """Both outcomes of each test that was met, in order. Each comes after the conditions that lead to the test."""
        self.was_refused = False
        """Whether a symbol refused some operation. If the call still ends, a bare `except:` has hidden that."""
        self._path: list[Expr] = []

    def meet(self, test: Expr) -> None:
        if len(self.outcomes) < _MOST_OUTCOMES:
            self.outcomes.update({(*self._path, outcome): None for outcome in (test, negation(test))})

    @contextmanager
    def under(self, condition: Expr) -> Iterator[None]:
        self._path.append(condition)
        try:
            yield
        finally:
            self._path.pop()


_CURRENT: ContextVar[Watcher] = ContextVar("watcher")


def watcher() -> Watcher:
    """That of the call that is running. A symbol that outlives its call reports to one that nobody reads."""
    return _CURRENT.get(None) or Watcher()


@contextmanager
def watching() -> Iterator[Watcher]:
    token = _CURRENT.set(Watcher())
    try:
        yield _CURRENT.get()
    finally:
        _CURRENT.reset(token)
