"""Tells whoever is listening which stage is running, and how far it has come."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, int, int], None]
"""Told a stage, how many of its pieces are done, and how many there are, or 0 if that is not known."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_STRIDE = 1 << 10


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, done: int = 0, total: int = 0) -> None:
    if listener := _listener.get():
        listener(stage, done, total)


def followed(stage: str, items: Iterable[T], total: int, position: Callable[[T], int] | None = None) -> Iterator[T]:
    """The same items. Now and then it reports how many have passed, or the `position` of the last."""
    if not _listener.get():
        yield from items
        return
    for i, item in enumerate(items):
        if not i % _STRIDE:
            report(stage, min(position(item) if position else i, total or sys.maxsize), total)
        yield item
