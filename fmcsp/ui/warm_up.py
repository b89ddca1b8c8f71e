"""Compiles the solver in the background, so that it is ready by the time the user is."""

import functools
import threading

from fmcsp.solving import prepare


@functools.cache
def start() -> threading.Thread:
    thread = threading.Thread(target=prepare, args=("auto",), name="fmcsp-warm-up", daemon=True)
    thread.start()
    return thread


def under_way() -> bool:
    return start().is_alive()
