"""Compiles hot loops with numba, and keeps working when its cache is read-only, full or damaged.

Compiling a kernel takes about a second. So one that has not been compiled on this machine yet may run as plain Python,
for as long as that is the quicker way. Both give the same results.
"""

from __future__ import annotations

import contextlib
import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic, overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger("revcomp.kernels")

PLAIN_TURNS = 150_000
"""How many turns of its inner loop a kernel may take as plain Python, in one process."""

widened = cast(Callable[[Any], int], np.int64)
"""A narrow integer as a signed word."""
unsigned = cast(Callable[[Any], int], np.uint32)
"""An index that cannot be negative, which spares a kernel the test for counting from the end."""


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    def is_stored(self) -> bool:
        with contextlib.suppress(Exception):
            return bool(self._cache_file._load_index())
        return False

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
    def is_stored(self) -> bool:
        return False

    def load_overload(self, sig: Any, target_context: Any) -> None:
        log.info("compiling kernels; to keep them for later runs, set NUMBA_CACHE_DIR to a writable folder")


def kernel(function: F, allocates: bool = True) -> F:
    """Compiles `function` at its first call. It releases the GIL, so threads run kernels side by side."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates)(function)
    try:
        compiled._cache = _ForgivingCache(function)
    except (RuntimeError, OSError, AttributeError):  # No folder is writable.
        compiled._cache = _NoCache()
    return cast(F, compiled)


def bare_kernel(function: F) -> F:
    """A kernel that makes no array. It counts no references, and so compiles in about half the time."""
    return kernel(function, allocates=False)


def _sizes(*arguments: Any) -> int:
    return sum(getattr(argument, "size", 0) for argument in arguments)


def lazy_kernel(turns: Callable[..., int] = _sizes) -> Callable[[F], F]:
    """A kernel that is compiled only once it has real work. `turns` estimates a call's, from its arguments.

    It must give the same results when NumPy's scalars keep their own widths, and it cannot be called by a kernel.
    """

    def decorate(function: F) -> F:
        compiled: Any = kernel(function)
        is_stored, spent = functools.cache(compiled._cache.is_stored), 0

        @functools.wraps(function)
        def run(*arguments: Any) -> Any:
            nonlocal spent
            if not is_stored() and spent < PLAIN_TURNS and (spent := spent + turns(*arguments)) < PLAIN_TURNS:
                with np.errstate(over="ignore"):
                    return function(*arguments)
            return compiled(*arguments)

        run.__dict__.update(compiled=compiled, turns=turns)
        return cast(F, run)

    return decorate


def helper(function: F) -> F:
    """Marks a function that kernels inline. It cannot allocate, so passing it arrays costs no reference counting."""
    return cast(F, register_jitable(error_model="numpy", _nrt=False, forceinline=True)(function))


def _count_ones(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.int64), lambda context, builder, signature, args: builder.ctpop(args[0])


def _count_leading_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctlz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), generate


_ones, _leading_zeros = intrinsic(_count_ones), intrinsic(_count_leading_zeros)


def popcount(word: int) -> int:
    """The number of set bits in a 64-bit word."""
    return (int(word) % (1 << 64)).bit_count()


def top_bit(word: int) -> int:
    """The highest set bit of a non-negative word, as a mask."""
    return 1 << int(word).bit_length() >> 1


_INLINED = {"_nrt": False, "forceinline": True}
overload(popcount, _INLINED)(lambda word: lambda word: _ones(word))
overload(top_bit, _INLINED)(lambda word: lambda word: word & 1 << 63 - _leading_zeros(word | 1))


@helper
def scramble(word: int) -> int:
    """The next value of a xorshift sequence. It is never negative, and a kernel's only source of chance."""
    word ^= (word & 0x3FFFFFFFFFFFF) << 13
    word ^= word >> 7
    word ^= (word & 0x3FFFFFFFFFFF) << 17
    return (word * 0x2545F4914F6CDD1D + 1) & 0x7FFFFFFFFFFFFFFF
