"""Work that goes on while the user changes page. It belongs to the server, and takes its turn on the cores."""

import logging
import secrets
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from fmcsp.errors import InputError
from fmcsp.solving import prepare

Outcome = TypeVar("Outcome")
COMPILING = "Compiling the solver for this computer: about half a minute, once."

_cores = threading.Lock()
"""Tasks take turns; otherwise a second of budget would mean nothing."""


@dataclass
class Task(Generic[Outcome]):
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    status: str = COMPILING
    share: float = 0.0
    outcome: Outcome | None = None
    error: str = ""

    def begin(self, algorithms: Iterable[str], work: Callable[[], Outcome]) -> None:
        """Compiles `algorithms`, waits for the cores and does `work`, on a thread of its own."""
        name = f"fmcsp-task-{self.id}"
        threading.Thread(target=self._carry_out, args=(algorithms, work), name=name, daemon=True).start()

    def _carry_out(self, algorithms: Iterable[str], work: Callable[[], Outcome]) -> None:
        try:
            for algorithm in algorithms:
                prepare(algorithm)
            self.status = "Waiting for another run to end."
            while not _cores.acquire(timeout=0.1):
                if self.stop.is_set():
                    return
            try:
                self.status = "Starting."
                self.outcome = work()
            finally:
                _cores.release()
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A run failed")
            self.error = f"The run failed ({type(error).__name__}: {error}). The server's log has the details."
        finally:
            self.done.set()
