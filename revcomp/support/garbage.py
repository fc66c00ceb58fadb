"""Keeps Python's collector from walking a large program again and again."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

NEW_OBJECTS = 200_000
"""Compiling makes many lasting objects and few cycles. Looking for those at the usual rate takes a quarter of a run."""


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A caller who has turned the collector off or down keeps it so."""
    before = gc.get_threshold()[0]
    if not 0 < before < NEW_OBJECTS:
        yield
        return
    gc.set_threshold(NEW_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(before)
