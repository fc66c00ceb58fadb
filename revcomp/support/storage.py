"""Writing files without damaging them, and caching computed tables."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from revcomp.support.arrays import Array
from revcomp.support.errors import InputError

DRAFTS: set[Path] = set()
"""The files that are half written, which an abrupt exit must remove."""


def replace_file(path: Path, chunks: Iterable[bytes]) -> None:
    """Writes beside `path` and renames, so that readers see the old file or the whole new one."""
    if path.exists() and not path.is_file():  # A pipe or device cannot be replaced.
        with path.open("wb") as stream:
            stream.writelines(chunks)
        return
    path = Path(os.path.realpath(path))
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(13, "Permission denied")
    draft = path.with_name(f".revcomp-{secrets.token_hex(8)}.tmp")
    DRAFTS.add(draft)
    try:
        with draft.open("xb") as stream:
            stream.writelines(chunks)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
        DRAFTS.discard(draft)


def batched(chunks: Iterable[str]) -> Iterator[str]:
    """The same text in fewer pieces."""
    rest = iter(chunks)
    while batch := list(islice(rest, 4096)):
        yield "".join(batch)


def write_text(path: Path, chunks: Iterable[str]) -> None:
    try:
        replace_file(path, (chunk.encode() for chunk in batched(chunks)))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another output path") from None


def cache_folder() -> Path:
    if chosen := os.environ.get("REVCOMP_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "revcomp")


def cached_bytes(name: str, source: bytes, build: Callable[[], bytes]) -> bytes:
    """Keeps what `build` returns on disk.

    The file starts with a digest of its content and of the `source` that it was built from, so a damaged or outdated
    file is rebuilt. An unwritable cache only costs time.
    """
    path = cache_folder() / name
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == hashlib.sha256(source + stored[32:]).digest():
            return stored[32:]
    content = build()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, [hashlib.sha256(source + content).digest(), content])
    return content


def cached_table(build: Callable[[], Array]) -> Callable[[], Array]:
    """Keeps the array that `build` returns, in memory and on disk."""

    def saved() -> bytes:
        np.save(buffer := io.BytesIO(), build())
        return buffer.getvalue()

    @functools.cache
    def load() -> Array:
        source = Path(build.__code__.co_filename).read_bytes()
        return np.asarray(np.load(io.BytesIO(cached_bytes(f"{build.__name__.strip('_')}.table", source, saved))))

    return load
