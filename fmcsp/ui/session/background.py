"""Work that goes on while the user changes page. It belongs to the server, and takes its turn on the cores."""

import logging
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fmcsp.errors import InputError
from fmcsp.solver.solving import is_compiling
from fmcsp.ui.session.task_queue import TaskQueue

Outcome = TypeVar("Outcome")
COMPILING = "Compiling the solver for this computer: about half a minute, once."
STARTING = "Starting."
ABANDONED_SECONDS = 60.0
"""Long enough for a reload, or for a network that drops out."""
LOOK_SECONDS = 0.1

_cores: TaskQueue["Task[Any]"] = TaskQueue()
"""Tasks take turns; otherwise a second of budget would mean nothing."""


@dataclass(eq=False)
class Task(Generic[Outcome]):
    """It is stopped once every tab that followed it is closed, since nobody else could stop it."""

    kind: str = "a comparison of algorithms"
    """What those who wait for it are told that it is. They may be other people, so it names no data."""
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    status: str = STARTING
    share: float = 0.0
    outcome: Outcome | None = None
    error: str = ""
    _tabs: set[str] = field(default_factory=set, init=False)

    def begin(self, work: Callable[[], Outcome]) -> None:
        """Waits for the cores and does `work`, on a thread of its own."""
        try:
            _cores.join(self)
        except InputError as refusal:
            self.error = str(refusal)
            self.done.set()
            return
        self.follow_from_this_tab()
        name = f"fmcsp-task-{self.id}"
        threading.Thread(target=self._carry_out, args=(work,), name=name, daemon=True).start()
        threading.Thread(target=self._stop_if_abandoned, name=f"{name}-tabs", daemon=True).start()

    def follow_from_this_tab(self) -> None:
        if tab := current_tab():
            self._tabs.add(tab)

    def is_waiting(self) -> bool:
        return bool(_cores.ahead_of(self))

    def in_words(self) -> str:
        """What it is doing, or what it is waiting for."""
        if ahead := _cores.ahead_of(self):
            running = ahead[0]
            return (
                f"Waiting: number {len(ahead)} in line. The server is running {running.kind}, {running.share:.0%} done."
            )
        return COMPILING if self.status == STARTING and is_compiling() else self.status

    def _carry_out(self, work: Callable[[], Outcome]) -> None:
        try:
            while not _cores.wait_for_turn(self, LOOK_SECONDS):
                if self.stop.is_set():
                    return
            self.outcome = work()
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A run failed")
            self.error = f"The run failed ({type(error).__name__}: {error}). The server's log has the details."
        finally:
            _cores.leave(self)
            self.done.set()

    def _stop_if_abandoned(self) -> None:
        last_seen = time.monotonic()
        while not self.done.wait(LOOK_SECONDS):
            if any(map(tab_is_open, self._tabs.copy())):
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > ABANDONED_SECONDS:
                self.stop.set()


def current_tab() -> str | None:
    """The tab whose page this thread is drawing, if any."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else None


def tab_is_open(tab: str) -> bool:
    """One in the background, or on another page, keeps its connection. Without a server, nothing can close a tab."""
    return not runtime.exists() or runtime.get_instance().is_active_session(tab)
