"""The exceptions that revcomp raises, and places in a source file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_SHOWN_COLUMNS = 100
_MOST_LINES = 14


@dataclass(frozen=True)
class Place:
    """A position in a text. `offset` counts characters from its start."""

    file: str
    text: str = field(repr=False)
    offset: int

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self.offset) + 1

    @property
    def column(self) -> int:
        return self.offset - self.text.rfind("\n", 0, self.offset)

    def excerpt(self) -> str:
        """The line, cut to a readable length, with a caret under the position."""
        skipped = max(0, self.column - 1 - _SHOWN_COLUMNS // 2)
        begin = self.offset - (self.column - 1) + skipped
        line = self.text[begin : begin + _SHOWN_COLUMNS].split("\n")[0]
        shown = "".join(c if c.isprintable() else " " for c in line)
        return f"    {shown}\n    {' ' * (self.offset - begin)}^"


class RevcompError(Exception):
    """The root of every error that revcomp raises on purpose."""

    exit_code = 2


class InputError(RevcompError, ValueError):
    """A file, value or option breaks a rule. `file`, `line` and `column` say where, if it came from a text."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        self.file = place.file if place else None
        self.line = place.line if place else None
        self.column = place.column if place else None
        if place:
            message = f"{self.file}:{self.line}:{self.column}: {message}\n{place.excerpt()}"
        super().__init__(message)

    def add_context(self, what: str, place: Place) -> None:
        """Adds a line that says what was being read when this happened, such as a turn of a loop, or a call."""
        lines = self.args[0].split("\n")
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = ["  ..."]
        self.args = ("\n".join([*lines, f"  {what}, at {place.file}:{place.line}"]),)


class ImpossibleError(RevcompError):
    """The gate set and budget cannot express the function, or revcomp knows no way to."""

    exit_code = 3


class MissingExtraError(RevcompError, ImportError):
    """An optional dependency is not installed."""

    @classmethod
    def of(cls, package: str, extra: str) -> MissingExtraError:
        return cls(f'this needs {package}, from revcomp\'s extra {extra!r}; run: pip install "{package}"')


class VerificationError(RevcompError):
    """A circuit and a function differ. `counterexample` is an input that shows it, where one does."""

    exit_code = 1

    def __init__(self, message: str, counterexample: int | None = None) -> None:
        super().__init__(message)
        self.counterexample = counterexample


def show(value: object) -> str:
    """A value as an error message quotes it: short, on one line, and with long integers in hexadecimal."""
    text = hex(value) if isinstance(value, int) and abs(value) >= 1 << 32 else repr(value)
    return text if len(text) <= 70 else f"{text[:45]}...{text[-20:]}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@contextmanager
def unwrapping_interrupts() -> Iterator[None]:
    """numba reports a Ctrl-C that came during a kernel as a SystemError, or a chain of them."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise
