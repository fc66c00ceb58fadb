"""Compiles hot loops with numba, and keeps working when its cache is read-only, full or damaged."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger("revcomp.kernels")

widened = cast(Callable[[Any], int], np.int64)
"""A narrow integer as a signed word."""
unsigned = cast(Callable[[Any], int], np.uint32)
"""An index that cannot be negative, which spares a kernel the test for counting from the end."""


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba's own method first imports its whole library of operations, which only compiling needs.
            rtsys.initialize(target_context)
            loaded = self._load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            loaded = None
            with contextlib.suppress(OSError):
                self.flush()
        if loaded is None:
            log.info("compiling kernels for this machine; later runs reuse them")
        return loaded

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> None:
        log.info("compiling kernels; to keep them for later runs, set NUMBA_CACHE_DIR to a writable folder")


def kernel(function: F) -> F:
    """Compiles `function` at its first call. It releases the GIL, so threads run kernels side by side."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        compiled._cache = _ForgivingCache(function)
    except (RuntimeError, OSError, AttributeError):  # No folder is writable.
        compiled._cache = _NoCache()
    return cast(F, compiled)


def helper(function: F) -> F:
    """Marks a function that kernels inline. It cannot allocate, so passing it arrays costs no reference counting."""
    return cast(F, register_jitable(error_model="numpy", _nrt=False, forceinline=True)(function))


def _count_ones(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.int64), lambda context, builder, signature, args: builder.ctpop(args[0])


popcount: Callable[[int], int] = intrinsic(_count_ones)
"""The number of set bits in a 64-bit word, for kernels only."""


def _count_leading_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctlz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), generate


_leading_zeros: Callable[[int], int] = intrinsic(_count_leading_zeros)


@helper
def top_bit(word: int) -> int:
    """The highest set bit of a non-negative word, as a mask. For kernels only."""
    return word & 1 << 63 - _leading_zeros(word | 1)


@helper
def scramble(word: int) -> int:
    """The next value of a xorshift sequence. It is never negative, and a kernel's only source of chance."""
    word ^= (word & 0x3FFFFFFFFFFFF) << 13
    word ^= word >> 7
    word ^= (word & 0x3FFFFFFFFFFF) << 17
    return (word * 0x2545F4914F6CDD1D + 1) & 0x7FFFFFFFFFFFFFFF
