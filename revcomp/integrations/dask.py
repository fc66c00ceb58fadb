"""A Dask cluster as an executor for searches. Its workers need the same revcomp installed."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from distributed import Client

from revcomp.support.errors import InputError

_PATIENCE_SECONDS = 10


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Dask runs a lost worker's searches again elsewhere, and they give the same result there."""
    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}; give its address as tcp://host:port"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler at {address} has no workers; start one with `dask worker {address}`"
            ) from None
        yield client.get_executor(pure=False)
