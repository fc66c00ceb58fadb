"""Square matrices of 0s and 1s, which users mean in one of two ways.

A permutation matrix has a row and a column for each state, and the 1 of column x stands in row f(x), as in a unitary.
A linear map over GF(2) has a row and a column for each bit, and row i marks the bits whose parity becomes bit i.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from revcomp.algebra import linear
from revcomp.ir import model
from revcomp.ir.model import Function
from revcomp.ir.steps.permutations import Affine, Table
from revcomp.support import limits
from revcomp.support.arrays import Array, mask_of, width_of
from revcomp.support.choices import choose
from revcomp.support.errors import InputError, show
from revcomp.support.wires import MATRIX_KINDS, register

_ROUNDING = 1e-9


def as_bits(rows: Any) -> Array:
    """The matrix as an array of booleans."""
    try:
        values = np.asarray(rows)
        values = values if values.dtype.kind in "biufc" else values.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{show(rows)} is no matrix; give rows of equal length, of 0s and 1s") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
        raise InputError(f"the array has the shape {values.shape}; give one row of integers, or a square matrix")
    limits.WIRES.check(len(values), "this matrix would take")
    bits = np.abs(values - 1.0) < _ROUNDING
    if len(wrong := np.argwhere(~bits & ~(np.abs(values) < _ROUNDING))):
        i, j = wrong[0]
        raise InputError(
            f"the matrix holds {values[i, j]} in row {i}, column {j}; give only 0s and 1s, "
            "or a list of outputs as one flat row"
        )
    return np.asarray(bits)


def is_permutation(bits: Array) -> bool:
    return len(bits).bit_count() == 1 < len(bits) and all((bits.sum(axis) == 1).all() for axis in (0, 1))


def from_matrix(name: str, rows: Any, kind: str | None) -> Function:
    """With no `kind`, only a permutation matrix is taken."""
    bits = as_bits(rows)
    if choose(kind or "permutation", MATRIX_KINDS, "kind of matrix") == "linear":
        masks = tuple(mask_of(np.flatnonzero(row).tolist()) for row in bits)
        if lost := linear.null_vector(masks):
            raise InputError(f"not reversible: the matrix sends both 0 and {show(lost)} to 0; give an invertible one")
        note = "the matrix is read as a linear map: row i marks the bits whose parity becomes x[i]"
        return model.in_place(name, register("x", len(bits)), Affine(masks, 0), note)
    if not is_permutation(bits):
        raise InputError(
            f"this {len(bits)} by {len(bits)} matrix permutes no states, for which it needs 2**n rows and one 1 in "
            'each row and column; for a linear map over GF(2), pass --matrix linear, or matrix="linear"'
        )
    table = bits.argmax(axis=0).astype(np.int64)
    note = "the matrix is read as a permutation: the 1 of column x is in row f(x); --matrix linear changes that"
    return model.in_place(name, register("x", width_of(table)), Table(table), note)
