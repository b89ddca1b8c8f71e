"""What the terminal shows during long work, and what Ctrl-C does to it."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import progress as bars

from fmcsp.cli import terminal
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.results.result import Progress
from fmcsp.solver import solving

if TYPE_CHECKING:
    from fmcsp.solver.algorithm import Algorithm

INTERRUPTED = 130
PATIENCE_SECONDS = 2.5
"""A shorter wait needs no explanation."""


def prepare(algorithm: "str | Algorithm", instance: Instance | None = None, axes: Axes = DEFAULT_AXES) -> None:
    """Compiles an algorithm, and says so if that takes long. Ctrl-C ends the process."""
    ready = threading.Event()
    threading.Thread(target=_announce_compiling, args=(ready,), daemon=True).start()
    try:
        with _on_ctrl_c(_exit_at_once):
            solving.prepare(algorithm, instance, axes)
    finally:
        ready.set()


def _announce_compiling(ready: threading.Event) -> None:
    while not ready.wait(PATIENCE_SECONDS):
        if solving.is_compiling():
            terminal.tell(
                "Compiling the solver for this computer. This takes about half a minute, the first time only."
            )
            return


@contextmanager
def stop_on_ctrl_c() -> Iterator[threading.Event]:
    """An event that Ctrl-C sets. Pressed again a while later it interrupts, as a user's algorithm may never look."""
    stop, presses = threading.Event(), []

    def pressed() -> None:
        stop.set()
        presses.append(time.monotonic())
        if presses[-1] - presses[0] > PATIENCE_SECONDS:
            raise KeyboardInterrupt

    with _on_ctrl_c(pressed):
        yield stop


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """An `on_progress` for `solve` that draws a bar."""
    with share_bar() as show:
        yield lambda now: show(now.share, f"{now.phase}  {now.seconds:.1f} s  points: {len(now.front)}")


@contextmanager
def share_bar() -> Iterator[Callable[[float, str], None]]:
    """Takes the share that is done and a status. It draws only where somebody watches."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    columns = (
        bars.BarColumn(bar_width=20),
        bars.TaskProgressColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=terminal.console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, status: bar.update(
            task, completed=share, description=f"{terminal.printable(status)}  (Ctrl-C stops)"
        )


@contextmanager
def _on_ctrl_c(action: Callable[[], None]) -> Iterator[None]:
    usual = signal.signal(signal.SIGINT, lambda *_: action())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _exit_at_once() -> None:
    # A KeyboardInterrupt raised in one of the compiler's callbacks would be printed and then ignored.
    terminal.tell("Stopped before the search began.")
    os._exit(INTERRUPTED)
