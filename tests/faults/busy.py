import threading
from contextlib import contextmanager

from fmcsp.ui.session.background import Task


@contextmanager
def busy_server(**about):
    """A task holds the cores until the block ends."""
    task, over = Task(**about), threading.Event()
    task.begin(over.wait)
    try:
        yield task
    finally:
        over.set()
        assert task.done.wait(120)
