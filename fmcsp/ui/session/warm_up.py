"""Compiles the solver in the background, so that it is ready by the time the user is."""

import functools
import logging
import threading

from fmcsp.model.objectives import CHANGEOVER_TIME, DEFAULT_AXES, TOTAL_TARDINESS, Axes
from fmcsp.planning.work.work import Work
from fmcsp.solver.solving import prepare


class WarmUp(threading.Thread):
    failure = ""
    axes = DEFAULT_AXES

    def run(self) -> None:
        try:
            prepare("auto", None, self.axes)
        except Exception as error:
            logging.getLogger(__name__).exception("The solver could not be prepared")
            self.failure = (
                f"The solver could not be prepared ({type(error).__name__}: {error}). "
                "The server's log has the details. Saved work still opens."
            )


@functools.cache
def start() -> WarmUp:
    """The warm-up for plain flow lines, once a process."""
    thread = WarmUp(name="fmcsp-warm-up", daemon=True)
    thread.start()
    return thread


def anticipate(work: Work) -> None:
    """The line engine is compiled only for work that needs it, since that takes a core from any run under way."""
    if work.instance.rules or work.axes != DEFAULT_AXES:
        _start_line_engine()


@functools.cache
def _start_line_engine() -> None:
    """A failure is logged here, and shown by the first run that meets it."""
    thread = WarmUp(name="fmcsp-warm-up-line", daemon=True)
    thread.axes = Axes(TOTAL_TARDINESS, CHANGEOVER_TIME)
    thread.start()
