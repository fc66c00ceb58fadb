"""A file to be read, with the user's answers to what it may leave unclear."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple, TypeVar

from revcomp.support.errors import InputError, Place
from revcomp.support.progress import followed
from revcomp.support.text import decode

T = TypeVar("T")


class Line(NamedTuple):
    """A line that is not blank, without its comment. `offset` is where its first word starts."""

    text: str
    offset: int


@dataclass(frozen=True)
class Document:
    file: str
    data: bytes
    encoding: str | None = None
    radix: int | None = None
    inputs: int | None = None
    count_from: int | None = None
    columns: tuple[str, ...] | None = None
    matrix: str | None = None
    function: str | None = None
    truth_order: str | None = None

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.file, self.encoding)

    @property
    def name(self) -> str:
        return "f" if self.file.startswith("<") else PurePath(self.file).stem

    @property
    def suffix(self) -> str:
        return PurePath(self.file).suffix.lower()

    def at(self, offset: int) -> Place:
        return Place(self.file, self.text, offset)

    def error(self, message: str, offset: int) -> InputError:
        return InputError(message, self.at(offset))

    def lines(self) -> Iterator[Line]:
        """The lines, with `#` comments outside double quotes removed."""
        matches = re.finditer(r'^[^\S\n]*+((?:[^#"\n]++|"[^"\n]*+"|")++)', self.text, re.MULTILINE)
        for match in self.followed(matches, re.Match.start):
            yield Line(match[1].rstrip(), match.start(1))

    def followed(self, items: Iterable[T], offset: Callable[[T], int]) -> Iterator[T]:
        """The items of a reader, whose progress is shown by their offsets."""
        return followed("reading characters", items, len(self.text), offset)

    def body(self) -> Iterator[Line]:
        """The lines from the first `.directive` on. Anything above that is a title."""
        lines = self.lines()
        for line in lines:
            if line.text.startswith("."):
                yield line
                yield from lines

    def count(self, words: list[str], line: Line) -> int:
        """The one number after a directive."""
        if len(words) != 2 or not re.fullmatch("[0-9]{1,30}", words[1]):
            raise self.error(f"{words[0]} takes one whole number, as in `{words[0]} 4`", line.offset)
        return int(words[1])
