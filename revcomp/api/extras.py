"""Imports an integration, or says which extra it needs."""

from __future__ import annotations

from typing import Any

from revcomp.support.choices import resolve
from revcomp.support.errors import RevcompError


class MissingExtraError(RevcompError, ImportError):
    """An optional dependency is not installed."""


def integration(extra: str, name: str) -> Any:
    try:
        return resolve("integrations", f"{extra}:{name}")
    except ImportError as error:
        raise MissingExtraError(
            f'this needs {error.name}; from revcomp\'s folder, run: pip install ".[{extra}]"'
        ) from None
