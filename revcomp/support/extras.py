"""Imports an integration, or says which extra it needs."""

from __future__ import annotations

from typing import Any

from revcomp.support.choices import resolve
from revcomp.support.errors import MissingExtraError

_PACKAGES = {"cirq": "cirq-core", "dask": "dask[distributed]"}


def integration(module: str, name: str) -> Any:
    try:
        return resolve("integrations", f"{module}:{name}")
    except ImportError:
        extra = module.partition("_")[0]
        raise MissingExtraError.of(_PACKAGES.get(extra, extra), extra) from None
