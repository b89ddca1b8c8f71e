"""Compiles the solver in the background, so that it is ready by the time the user is."""

import functools
import logging
import threading

from fmcsp.solver.solving import prepare


class WarmUp(threading.Thread):
    failure = ""

    def run(self) -> None:
        try:
            prepare("auto")
        except Exception as error:
            logging.getLogger(__name__).exception("The solver could not be prepared")
            self.failure = (
                f"The solver could not be prepared ({type(error).__name__}: {error}). "
                "The server's log has the details. Saved work still opens."
            )


@functools.cache
def start() -> WarmUp:
    """The one warm-up of this process."""
    thread = WarmUp(name="fmcsp-warm-up", daemon=True)
    thread.start()
    return thread
