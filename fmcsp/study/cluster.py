"""The workers of a Dask cluster."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from fmcsp.errors import InputError

ANSWER_SECONDS = 4
"""How long the scheduler may take to answer, and a first worker to appear."""
RETURN_SECONDS = 60
"""How long a study waits for a worker after it has lost them all."""


class Cluster:
    """The scheduler itself hands the run of a lost worker to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import resolve_address
        except ImportError:
            raise InputError(
                'a cluster needs Dask. In the project\'s folder, run: python -m pip install ".[cluster]"'
            ) from None
        self._address = address
        try:
            resolve_address(address)  # a client that is given a malformed one hangs when the program ends
            self._client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"no Dask scheduler answers at '{address}'. Start one with `dask scheduler` "
                "and give the address that it prints, such as tcp://127.0.0.1:8786."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        try:
            self._client.wait_for_workers(1, timeout=ANSWER_SECONDS)
        except TimeoutError:
            self.close()
            raise self._no_workers() from None
        self._worker_seen = time.monotonic()

    def capacity(self) -> int:
        """Asked anew each time, because workers come and go."""
        connected = self._client.status == "running"
        try:
            count = len(self._client.nthreads(callback_timeout=RETURN_SECONDS)) if connected else None
        except OSError:
            count = None
        if count is None:
            raise InputError(
                f"the scheduler at '{self._address}' no longer answers. "
                "The finished runs are saved: start it and the study again."
            )
        if count:
            self._worker_seen = time.monotonic()
        elif time.monotonic() - self._worker_seen > RETURN_SECONDS:
            raise self._no_workers()
        return count

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        return self._executor.submit(work)

    def close(self) -> None:
        # Closing a client that has lost its scheduler logs a traceback, which would bury our own message.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled

    def _no_workers(self) -> InputError:
        return InputError(
            f"the scheduler at '{self._address}' has no workers. "
            f"Start some with `dask worker {self._address} --nthreads 1`, then try again."
        )
