"""Worker processes on this computer. Unlike those of multiprocessing, loky's do not run the main script again."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import psutil  # type: ignore[import-untyped]
from loky import BrokenProcessPool, ProcessPoolExecutor

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
WATCH_SECONDS = 0.5


class Processes:
    """Each process has an executor to itself: one that dies breaks its executor, and with it all that runs there."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._latest: dict[ProcessPoolExecutor, Future[Any]] = {}

    def capacity(self) -> int:
        return self._count

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        idle = (executor for executor, future in self._latest.items() if future.done())
        executor = next(idle, None) or ProcessPoolExecutor(
            1, initializer=_follow, initargs=(os.getpid(),), env=ONE_THREAD
        )
        try:
            self._latest[executor] = executor.submit(work)
        except BrokenProcessPool:
            del self._latest[executor]
            executor.shutdown(kill_workers=True)
            return self.submit(work)
        return self._latest[executor]

    def close(self) -> None:
        for executor in self._latest:
            executor.shutdown(kill_workers=True)


def _follow(parent_id: int) -> None:
    """Leaves Ctrl-C to the parent, and ends this process when the parent is gone, however it went."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
