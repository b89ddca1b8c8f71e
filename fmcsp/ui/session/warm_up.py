"""Compiles the solver in the background, so that it is ready by the time the user is."""

import functools
import logging
import threading

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import CHANGEOVER_TIME, DEFAULT_AXES, TOTAL_TARDINESS, Axes
from fmcsp.planning.work.work import Work
from fmcsp.solver.solving import prepare

_anticipated: set[str] = set()


class WarmUp(threading.Thread):
    failure = ""
    axes = DEFAULT_AXES
    instance: Instance | None = None

    def run(self) -> None:
        try:
            prepare("auto", self.instance, self.axes)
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
    """The other engines are compiled only for work that needs them, since that takes a core from any run under way.

    A failure is logged, and shown by the first run that meets it.
    """
    name = "plant" if work.instance.plant_rules else "line"
    if name not in _anticipated and (work.instance.rules or work.axes != DEFAULT_AXES):
        _anticipated.add(name)
        thread = WarmUp(name=f"fmcsp-warm-up-{name}", daemon=True)
        thread.instance, thread.axes = work.instance, Axes(TOTAL_TARDINESS, CHANGEOVER_TIME)
        thread.start()
