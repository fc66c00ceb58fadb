"""Compiles permutations and truth tables to verified reversible and quantum circuits."""

import importlib
from typing import TYPE_CHECKING, Any

from revcomp.support.errors import ImpossibleError, InputError, RevcompError, VerificationError

__version__ = "1.1.0"
__all__ = [
    "Circuit",
    "Function",
    "ImpossibleError",
    "InputError",
    "RevcompError",
    "VerificationError",
    "compile",
    "count",
    "fixed",
    "info",
    "load",
    "mcx",
    "oracle",
    "parse",
    "tradeoff",
    "verify",
]

if TYPE_CHECKING:
    from revcomp.api.circuit import Circuit
    from revcomp.api.compiling import compile, count, fixed, info, mcx, oracle, tradeoff, verify
    from revcomp.api.loading import load, parse
    from revcomp.ir.model import Function
else:
    # Python binds a subpackage's name when it first loads it. Load this one now, so the function can have the name.
    importlib.import_module("revcomp.verify")
    del globals()["verify"]

_HOMES = {"Circuit": "api.circuit", "Function": "ir.model", "load": "api.loading", "parse": "api.loading"}


def __getattr__(name: str) -> Any:
    """Loads numpy and numba only when something needs them, which keeps `revcomp --help` quick."""
    if name not in __all__:
        raise AttributeError(f"module 'revcomp' has no attribute {name!r}")
    return getattr(importlib.import_module(f"revcomp.{_HOMES.get(name, 'api.compiling')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
