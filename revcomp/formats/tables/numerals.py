"""Reads a column or list of numbers whose base is not written, and refuses to guess."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revcomp.formats.document import Document
from revcomp.support.errors import show
from revcomp.support.text import integer

NUMERAL = re.compile(r"0x[0-9a-f_]+|0b[01_]+|0o[0-7_]+|[0-9a-f]+", re.IGNORECASE)
_EXACT_IN_A_FLOAT = 14
_BASE_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hexadecimal"}


def read_numbers(
    words: Sequence[str], offsets: Sequence[int], document: Document, likely: int | None = None
) -> tuple[list[int], int]:
    """The values and their base.

    A base that makes them 0 to N-1, or 1 to N, is taken. Otherwise it is `likely` if that fits, hexadecimal if there
    are letters, binary if all are padded to one length, and decimal unless every digit is 0 or 1.
    """
    bases = [document.radix] if document.radix else list(_BASE_NAMES)
    readings = {}
    for base in sorted(bases, key=lambda base: base != 10):
        if (values := in_base(words, base)) is not None:
            readings[base] = values
            if document.radix or (
                min(values) in (0, 1) and max(values) - min(values) + 1 == len({*values}) == len(values)
            ):
                return values, base
    if not readings:
        bad = next(i for i, word in enumerate(words) if in_base([word], document.radix or 16) is None)
        if len(words[bad]) > 4000:
            integer(words[bad], document.at(offsets[bad]))
        if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+", words[bad], re.IGNORECASE):
            raise document.error(
                f"a spreadsheet has rounded {words[bad]}; format the column as text and enter it again", offsets[bad]
            )
        raise document.error(
            f"{show(words[bad])} is not a {_BASE_NAMES.get(document.radix or 0, 'whole')} number from 0 up; correct it",
            offsets[bad],
        )
    if 10 not in readings:
        return readings[max(readings)], max(readings)
    if likely in readings and likely != 10:
        return readings[likely], likely
    if readings.get(2, readings[10]) != readings[10]:
        if len({*map(len, words)}) == 1 and any(word[0] == "0" for word in words):
            return readings[2], 2
        at = next(i for i, value in enumerate(readings[2]) if value != readings[10][i])
        raise document.error(
            f"is {words[at]} binary or decimal? Every digit here is 0 or 1, as when a spreadsheet drops leading zeros; "
            "pass --radix 2 or --radix 10",
            offsets[at],
        )
    return readings[10], 10


def in_base(words: Sequence[str], base: int) -> list[int] | None:
    """A prefix such as 0x overrides the base, except that 0b is a pair of digits in hexadecimal."""
    prefixes = ("0x", "0o") if base == 16 else ("0x", "0o", "0b")
    try:
        values = [int(word, 0 if word.lstrip("+-")[:2].lower() in prefixes else base) for word in words]
    except ValueError:
        return None
    return values if min(values) >= 0 else None


def without_exponent(word: str) -> str:
    """A whole number such as 1.20e+01 in plain digits, if it shows every one of them."""
    match = re.fullmatch(r"([0-9])(?:\.([0-9]+))?e\+([0-9]{1,2})", word, re.IGNORECASE)
    if not match or (power := int(match[3])) > _EXACT_IN_A_FLOAT or len(decimals := match[2] or "") < power:
        return word
    return word if decimals[power:].strip("0") else match[1] + decimals[:power]
