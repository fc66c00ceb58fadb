"""NumPy's .npy files: one row of integers, or a square matrix. Pickled objects are never loaded."""

from __future__ import annotations

import io
import math
import warnings

import numpy as np

from revcomp.formats.document import Document
from revcomp.formats.tables.lists import from_values
from revcomp.ir.model import Function
from revcomp.python import matrices
from revcomp.support import limits
from revcomp.support.errors import InputError, show


def read(document: Document) -> Function:
    stream = io.BytesIO(document.data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first = np.lib.format.read_magic(stream) == (1, 0)
            shape, by_column, dtype = (
                np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
            )(stream)
    except Exception:  # NumPy hands the header to Python's parser, which has many ways to fail.
        raise InputError(f"{document.file} is not a .npy file; write it with numpy.save") from None
    square = len(shape) == 2 and shape[0] == shape[1]
    if (
        not (len(shape) == 1 or square)
        or dtype.kind not in "iubf" + ("c" if square else "")
        or dtype.shape
        or min(shape) < 1
    ):
        raise InputError(f"{document.file} holds {show(str(dtype))} in the shape {shape}; save one row of integers")
    limits.TABLE_WIDTH.check((shape[0] - 1).bit_length(), "this table has")
    if len(document.data) - stream.tell() < math.prod(shape) * dtype.itemsize:
        raise InputError(f"{document.file} is shorter than its header says; write it again")
    array = np.frombuffer(document.data, dtype, math.prod(shape), stream.tell())
    if square or document.matrix:
        return matrices.from_matrix(
            document.name, array.reshape(shape, order="F" if by_column else "C"), document.matrix
        )
    values = array.tolist()
    if dtype.kind == "f" and not all(float(value).is_integer() for value in values):
        raise InputError(f"{document.file} holds fractions; save one row of integers")
    return from_values([int(value) for value in values], document, None)
