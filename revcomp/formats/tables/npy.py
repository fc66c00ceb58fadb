"""NumPy's .npy files: one row of integers. Pickled objects are never loaded."""

from __future__ import annotations

import io
import warnings

import numpy as np

from revcomp.formats.document import Document
from revcomp.formats.tables.lists import from_values
from revcomp.function import tables
from revcomp.function.model import Function
from revcomp.support.errors import InputError, show


def read(document: Document) -> Function:
    stream = io.BytesIO(document.data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first = np.lib.format.read_magic(stream) == (1, 0)
            shape, _, dtype = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(
                stream
            )
    except Exception:  # NumPy hands the header to Python's parser, which has many ways to fail.
        raise InputError(f"{document.file} is not a .npy file; write it with numpy.save") from None
    if len(shape) != 1 or dtype.kind not in "iubf" or dtype.shape:
        raise InputError(f"{document.file} holds {show(str(dtype))} in the shape {shape}; save one row of integers")
    tables.check_length(shape[0])
    if len(document.data) - stream.tell() < shape[0] * dtype.itemsize:
        raise InputError(f"{document.file} is shorter than its header says; write it again")
    values = np.frombuffer(document.data, dtype, shape[0], stream.tell()).tolist()
    if dtype.kind == "f" and not all(float(value).is_integer() for value in values):
        raise InputError(f"{document.file} holds fractions; save one row of integers")
    return from_values([int(value) for value in values], document, None)
