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
    try:
        with draft.open("xb") as stream:
            stream.writelines(chunks)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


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


def grammar(name: str) -> str:
    """A wheel carries the grammars inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    return ((package if (package / "grammar").is_dir() else package.parent) / "grammar" / name).read_text("utf-8")


def cache_folder() -> Path:
    if chosen := os.environ.get("REVCOMP_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "revcomp")


def cached_table(build: Callable[[], Array]) -> Callable[[], Array]:
    """Keeps the array that `build` returns, in memory and on disk.

    The file starts with a digest of its content and of the source file that built it, so a damaged or outdated
    file is rebuilt. An unwritable cache only costs time.
    """

    def digest(content: bytes) -> bytes:
        return hashlib.sha256(Path(build.__code__.co_filename).read_bytes() + content).digest()

    @functools.cache
    def load() -> Array:
        path = cache_folder() / f"{build.__name__.strip('_')}.table"
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if stored[:32] == digest(stored[32:]):
                return np.asarray(np.load(io.BytesIO(stored[32:])))
        table, buffer = build(), io.BytesIO()
        np.save(buffer, table)
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, [digest(buffer.getvalue()), buffer.getvalue()])
        return table

    return load
