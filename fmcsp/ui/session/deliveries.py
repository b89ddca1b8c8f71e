"""Ties a run to the work it is for: its result is saved even if no page is open, and a reload finds it again."""

import threading
from contextlib import suppress
from dataclasses import dataclass

from fmcsp.errors import InputError
from fmcsp.io import store
from fmcsp.ui.session.runs import SolveTask

lock = threading.RLock()
"""Held while a result or a tab's change is saved, so that a tab never takes its own result for another tab's."""
_under_way: dict[str, "Delivery"] = {}


@dataclass(eq=False)
class Delivery:
    run: SolveTask
    over: store.Saved | None
    """The work as the run began. None where there is nothing to save to, or nothing more to do."""
    entry: store.Entry | None = None
    """Where the result was saved."""

    def settle(self) -> None:
        """Saves the result of a run that has ended, once."""
        with lock:
            over = self.over
            self.call_off()
            if over and self.run.outcome:
                # A tab that finds no entry saves the result itself, and says so if it cannot either.
                with suppress(InputError):
                    self.entry = store.save_result(over.work.solved(self.run.outcome), over)

    def call_off(self) -> None:
        with lock:
            if self.over and find(self.over.entry.id) is self:
                del _under_way[self.over.entry.id]
            self.over = None


def begin(run: SolveTask, over: store.Saved | None) -> Delivery:
    delivery = Delivery(run, over)

    def wait() -> None:
        run.done.wait()
        delivery.settle()

    if over:
        with lock:
            _under_way[over.entry.id] = delivery
        threading.Thread(target=wait, name=f"fmcsp-delivery-{run.id}", daemon=True).start()
    return delivery


def find(work_id: str) -> Delivery | None:
    return _under_way.get(work_id)
