"""Lists of outputs: plain, bracketed or a C array. The bit count may come first."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revcomp.formats.document import Document
from revcomp.formats.tables.numerals import NUMERAL, read_numbers
from revcomp.formats.tables.truth_table import from_list
from revcomp.function import tables
from revcomp.function.model import Function
from revcomp.support.arrays import integers
from revcomp.support.errors import InputError

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_WORD = re.compile(r"""[^\s,;{}\[\]()"']+""")
_DECORATED = re.compile(r"(0x[0-9a-f]+|[0-9]+)(?:u?l{0,2}|\.0+)", re.IGNORECASE)


def read(document: Document) -> Function:
    text = _COMMENT.sub(lambda match: " " * len(match[0]), document.text)
    begin, end = 0, len(text)
    if declared := re.search(r"=[^{\[(=]*[{\[(]", text):
        begin, end = declared.end(), max(text.rfind(bracket) for bracket in "}])")
        if end < begin:
            raise document.error("this bracket is never closed; is the file cut short?", begin - 1)
    else:
        for line in re.finditer(r".+", text):  # Lines that start with a word are a title.
            words = _WORD.findall(line[0][:200])
            if words and (words[0][0] in "-0123456789" or all(NUMERAL.fullmatch(word) for word in words)):
                break
            begin = line.end()
    matches = list(_WORD.finditer(text, begin, end))
    words = [m[0] if m[0].isdigit() or not (plain := _DECORATED.fullmatch(m[0])) else plain[1] for m in matches]
    octal = declared and "{" in declared[0] and any(re.fullmatch("0[0-7]+", word) for word in words)
    return from_words(words, [match.start() for match in matches], document, 8 if octal else None)


def from_words(words: Sequence[str], offsets: Sequence[int], document: Document, likely: int | None = None) -> Function:
    if not words:
        raise InputError(f"{document.file} holds no numbers; list the output for each input, as in `0 2 1 3`")
    notes = []
    if words[0] == str((len(words) - 1).bit_length() - 1) and (len(words) - 1).bit_count() == 1:
        notes.append(f"the first number, {words[0]}, is read as the bit count")
        words, offsets = words[1:], offsets[1:]
    values, base = read_numbers(words, offsets, document, likely)
    notes += [f"the numbers are read in base {base}"] * (base != 10 and not document.radix)
    return from_values(values, document, offsets[0], *notes)


def from_values(values: list[int], document: Document, offset: int | None, *notes: str) -> Function:
    place = None if offset is None else document.at(offset)
    tables.check_length(len(values), place)
    if min(values) < (document.count_from or 0):
        raise InputError(
            f"the list holds {min(values)}, but its values must be at least {document.count_from or 0}", place
        )
    entries = integers(values, max(values).bit_length())
    if document.count_from is None:
        tables.check_origin(
            entries, place, "pass --count-from 1, or --count-from 0 to keep the values and get an oracle"
        )
    return from_list(document.name, entries - (document.count_from or 0), *notes)
