"""Text as people save it, and integers as they write them."""

from __future__ import annotations

import codecs
import re
from decimal import Decimal

from revcomp.support import limits
from revcomp.support.errors import InputError, Place, show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000\f\v]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\x1a]")
_INTEGER = re.compile(
    r"0x_?[0-9a-f]+(_[0-9a-f]+)*|0o_?[0-7]+(_[0-7]+)*|0b_?[01]+(_[01]+)*|0+|[1-9][0-9]*(_[0-9]+)*", re.I
)


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    """Follows a byte-order mark. Without one, tries UTF-16, UTF-8 and then Windows-1252.

    The last guess can only misspell a name or a comment: every character with a meaning is ASCII.
    """
    head = data[:200]
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {show(encoding)}; use a name such as utf-8 or cp1251") from None
    except ValueError:
        if encoding:
            raise InputError(f"{file} is not valid {encoding}; save it as UTF-8, or name its --encoding") from None
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError(f"{file} is not a text file; export a spreadsheet as CSV, and save other files as UTF-8")
    return tidy(text)


def tidy(text: str) -> str:
    """Makes line ends LF and odd spaces plain."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _INVISIBLE.sub("", _SPACES.sub(" ", text))


def integer(text: str, place: Place | None = None) -> int:
    """An integer as Python writes one, of any length within the limit."""
    limits.INTEGER_SIZE.check(len(text) if text[:2].lower() == "0b" else 3 * len(text), "this number has over", place)
    if not _INTEGER.fullmatch(text):
        hint = (
            f"write 0b{text} for binary, or drop the leading zeros"
            if re.fullmatch("0[0-9]+", text)
            else "write it like 12, 0xC or 0b1100"
        )
        raise InputError(f"{show(text)} is not a number; {hint}", place)
    return int(text, 0) if text[0] == "0" or len(text) < 4000 else int(Decimal(text))


def printable(text: str) -> str:
    """The text with line ends and other invisible characters spelt as JSON escapes."""
    if text.isprintable():
        return text
    units = (c.encode("utf-16-be", "surrogatepass").hex() for c in text)
    return "".join(
        c if c.isprintable() else re.sub("(....)", r"\\u\1", unit) for c, unit in zip(text, units, strict=True)
    )
