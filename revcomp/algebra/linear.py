"""Linear algebra over GF(2). A vector is an integer, and a matrix is a sequence of rows."""

from __future__ import annotations

from collections.abc import Sequence

from revcomp.support.arrays import ones


def factor(rows: Sequence[int]) -> tuple[list[int], list[int]]:
    """A basis picked from the rows, and each row as a combination (a mask) of that basis."""
    basis: list[int] = []
    combinations = []
    reduced: dict[int, tuple[int, int]] = {}
    for row in rows:
        rest, combination = row, 0
        while rest.bit_length() in reduced:
            vector, made_of = reduced[rest.bit_length()]
            rest, combination = rest ^ vector, combination ^ made_of
        if rest:
            reduced[rest.bit_length()] = rest, combination | 1 << len(basis)
            combination = 1 << len(basis)
            basis.append(row)
        combinations.append(combination)
    return basis, combinations


def invert(rows: Sequence[int]) -> list[int]:
    """The inverse of an invertible matrix."""
    return factor([*rows, *(1 << i for i in range(len(rows)))])[1][len(rows) :]


def transpose(rows: Sequence[int], columns: int) -> list[int]:
    result = [0] * columns
    for i, row in enumerate(rows):
        for j in ones(row):
            result[j] |= 1 << i
    return result


def null_vector(rows: Sequence[int]) -> int:
    """A non-zero vector that the square matrix sends to zero, or 0 if it is invertible."""
    for j, combination in enumerate(factor(transpose(rows, len(rows)))[1]):
        if combination != 1 << j:
            return combination | 1 << j
    return 0
