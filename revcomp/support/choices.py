"""Tables of named choices. Their rows name code instead of importing it, so that `--help` starts fast."""

from __future__ import annotations

import difflib
import importlib
import operator
from collections.abc import Collection
from typing import Any

from revcomp.support.errors import InputError, show


def resolve(package: str, reference: str) -> Any:
    """The object that `reference`, written `module:name`, names in a subpackage of revcomp."""
    module, name = reference.split(":")
    return getattr(importlib.import_module(f"revcomp.{package}.{module}"), name)


def suggestion(name: str, known: Collection[str]) -> str:
    """The words "did you mean ...?" if a known name is close, else nothing."""
    close = [k for k in known if k.lower() == name.lower()] or difflib.get_close_matches(name[:80], list(known), 1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def choose(value: object, known: Collection[str], what: str) -> str:
    """Returns `value` if it is one of the `known` names of a `what`."""
    if isinstance(value, str) and value in known:
        return value
    hint = suggestion(value, known) if isinstance(value, str) else ""
    raise InputError(f"unknown {what} {show(value)}{hint}; choose one of {', '.join(known)}")


def whole_number(value: Any, what: str, least: int = 0) -> int:
    """Returns `value` as an int if it is an integer of at least `least`."""
    try:
        number = int(operator.index(value))
    except TypeError:
        raise InputError(f"{what} is {show(value)}, but must be an integer") from None
    if number < least:
        raise InputError(f"{what} is {show(number)}, but must be at least {least}")
    return number
