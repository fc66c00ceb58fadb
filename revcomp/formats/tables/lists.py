"""Lists of outputs: plain, bracketed or a C array. The bit count may come first."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revcomp.formats.document import Document
from revcomp.formats.tables import bits
from revcomp.formats.tables.numerals import NUMERAL, in_base, read_numbers, without_exponent
from revcomp.formats.tables.truth_table import from_list
from revcomp.ir import model, tables
from revcomp.ir.model import Function
from revcomp.python import bit_strings, matrices
from revcomp.python.values import look_up
from revcomp.support.arrays import integers
from revcomp.support.choices import choose
from revcomp.support.errors import InputError
from revcomp.support.wires import register

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_WORD = re.compile(r"""[^\s,;{}\[\]()"']+""")
_DECORATED = re.compile(r"(0x[0-9a-f]+|[0-9]+)(?:u?l{0,2}|\.0*)", re.IGNORECASE)


def read(document: Document) -> Function:
    text = _COMMENT.sub(lambda match: " " * len(match[0]), document.text)
    begin, end = 0, len(text)
    if declared := _chosen(text, document):
        begin, end = declared.end(), _closing(text, declared.end(), document)
    else:
        for line in re.finditer(r".+", text):  # Lines that start with a word are a title.
            words = _WORD.findall(line[0][:200])
            if words and (words[0][0] in "-0123456789" or all(NUMERAL.fullmatch(word) for word in words)):
                break
            begin = line.end()
    matches = list(document.followed(_WORD.finditer(text, begin, end), re.Match.start))
    words = [_plain(match[0]) for match in matches]
    if document.matrix or {*words[2:]} <= {"0", "1"}:
        rows = re.split(r"[]})]" if declared or "[" in text else "\n", text[begin:end])
        if found := as_matrix([[*map(_plain, cells)] for row in rows if (cells := _WORD.findall(row))], document):
            return found
    octal = declared and "{" in declared[0] and any(re.fullmatch("0[0-7]+", word) for word in words)
    return from_words(words, [match.start() for match in matches], document, 8 if octal else None)


def _plain(word: str) -> str:
    if word.isdigit():
        return word
    decorated = _DECORATED.fullmatch(word)
    return decorated[1] if decorated else without_exponent(word)


def _chosen(text: str, document: Document) -> re.Match[str] | None:
    """The start of the array that the file declares, or of the one that the user names."""
    arrays = {}
    for match in re.finditer(r"=[^{\[(=;]*[{\[(]", text):
        before = re.sub(r"\[[^]]*\]|:.*", "", text[max(0, match.start() - 200) : match.start()].rpartition("\n")[2])
        if not re.search(r"[(,]\s*\w+\s*$", before):  # A keyword argument declares nothing.
            arrays[(re.findall(r"\w+", before) or ["?"])[-1]] = match
    if document.function is not None:
        return arrays[choose(document.function, arrays, "array")]
    if len(arrays) > 1:
        raise document.error(
            f"this file has the arrays {', '.join(list(arrays)[:8])}; choose one with --function NAME",
            list(arrays.values())[1].start(),
        )
    return next(iter(arrays.values()), None)


def _closing(text: str, begin: int, document: Document) -> int:
    depth = 1
    for bracket in re.compile(r"[][{}()]").finditer(text, begin):
        depth += 1 if bracket[0] in "[{(" else -1
        if not depth:
            if re.compile(r"\s*[,+]?\s*[\[({0-9]").match(text, bracket.end()):
                raise document.error("the list goes on after this bracket; join its parts in one", bracket.start())
            return bracket.start()
    raise document.error("this bracket is never closed; is the file cut short?", begin - 1)


def as_matrix(rows: Sequence[Sequence[str]], document: Document) -> Function | None:
    """The rows as a matrix, if the user or a line of sizes says so, or they permute four states or more."""
    sizes, size = [cell for row in rows[:1] for cell in row if cell], str(len(rows) - 1)
    sized = len(rows) > 2 and (sizes == [size, size] or (sizes == [size] and bool(document.matrix)))
    rows = rows[1:] if sized else rows
    square = all(len(row) == len(rows) for row in rows) and all(cell in ("0", "1") for row in rows for cell in row)
    if document.matrix and not (square and rows):
        raise InputError(f"{document.file} is no square matrix of 0s and 1s; correct it, or leave out --matrix")
    if not square or not rows:
        return None
    bits = np.array(rows) == "1"
    likely = sized or (len(rows) > 2 and matrices.is_permutation(bits))
    wanted = document.matrix or (likely and not document.inputs)
    return matrices.from_matrix(document.name, bits, document.matrix) if wanted else None


def from_words(words: Sequence[str], offsets: Sequence[int], document: Document, likely: int | None = None) -> Function:
    if not words:
        raise InputError(f"{document.file} holds no numbers; list the output for each input, as in `0 2 1 3`")
    notes = []
    if len(words) == 1 and bit_strings.TRUTH_TABLE.fullmatch(words[0]):
        return bits.read(replace(document, data=words[0].encode(), encoding="utf-8"))
    if len(words) == 1 and (digits := _packed(words[0])):
        words, offsets = digits, [offsets[0]] * len(digits)
    if words[0] == str((len(words) - 1).bit_length() - 1) and (len(words) - 1).bit_count() == 1 and not document.inputs:
        notes.append(f"the first number, {words[0]}, is read as the bit count")
        words, offsets = words[1:], offsets[1:]
    values, base = read_numbers(words, offsets, document, likely)
    if base != 10 and not document.radix:
        notes.append(f"the numbers are read in base {base}")
    return from_values(values, document, offsets[0], *notes)


def _packed(word: str) -> list[str]:
    """The entries of a permutation that is written as one run of hexadecimal digits, as S-boxes often are."""
    size = 1 + (len(word) > 16)
    digits = [word[i : i + size] for i in range(0, len(word), size)]
    return digits if len(digits) >= 4 and sorted(in_base(digits, 16) or ()) == list(range(len(digits))) else []


def _is_damaged(values: Sequence[int]) -> bool:
    """Whether a list whose length is no power of two is nearly a permutation, with entries lost or added."""
    above, distinct = 1 << len(values).bit_length(), set(values)
    lost = len(distinct) == len(values) >= 3 * above // 4 and max(values) < above
    return lost or (distinct == set(range(above // 2)) and 8 * len(values) <= 5 * above and above > 8)


def from_values(values: list[int], document: Document, offset: int | None, *notes: str) -> Function:
    place = None if offset is None else document.at(offset)
    short = len(values).bit_count() > 1 and (document.inputs or not _is_damaged(values))
    if not short:
        tables.check_length(len(values), place, "give one per input, or pass --inputs N for a look-up that stops early")
    if document.inputs and (len(values) - 1).bit_length() > document.inputs:
        raise InputError(f"{len(values)} values are too many for --inputs {document.inputs}; leave it out", place)
    if min(values) < (document.count_from or 0):
        raise InputError(
            f"the list holds {min(values)}, but its values must be at least {document.count_from or 0}", place
        )
    if short or (document.inputs or 0) >= len(values).bit_length():
        step, ending = look_up([value - (document.count_from or 0) for value in values], document.inputs, None)
        wires = register("x", step.inputs) + register("y", step.outputs)
        return model.oracle(document.name, wires, step, *notes, *ending)
    entries = integers(values, max(values).bit_length())
    if document.count_from is None:
        tables.check_origin(
            entries, place, "pass --count-from 1, or --count-from 0 to keep the values and get an oracle"
        )
    return from_list(document.name, entries - (document.count_from or 0), *notes)
