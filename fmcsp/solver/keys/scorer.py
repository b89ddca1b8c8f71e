"""One worker's means to score keys, on any engine."""

import numpy as np

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.archive import Archive
from fmcsp.solver.jit.compiling import kernel
from fmcsp.solver.keys.decoding import decode_rows, new_decoder
from fmcsp.solver.run import Run, Worker
from fmcsp.solver.thread_state import ThreadState, uniform

BROKEN = 2**62
"""Both values of an order that breaks a rule: worse than any other."""


class KeyScorer:
    def __init__(self, run: Run, worker: Worker, archive: Archive) -> None:
        self.run, self.worker, self.archive = run, worker, archive
        self.decoder = new_decoder(run.instance, run.instance.line.family[run.allowed_sequence()].tolist())
        self._consider = run.order_scorer(archive, worker.thread)

    def score(self, keys: Floats) -> Integers:
        """For each row its two values, as the archive counts. Each is an evaluation, and is offered to the archive.

        Rows past the budget are BROKEN.
        """
        return self._orders_and_values(keys)[1]

    def sample(self, count: int) -> Integers:
        """Scores so many random keys. Returns those of their orders that are allowed."""
        keys = np.empty((count, self.decoder.key_count))
        _draw(self.worker.thread, keys.ravel())
        orders, values = self._orders_and_values(keys)
        return orders[values[:, 0] != BROKEN]

    def _orders_and_values(self, keys: Floats) -> tuple[Integers, Integers]:
        orders, outcomes = np.empty((len(keys), len(self.decoder.family)), np.int64), np.ones((len(keys), 3), np.int64)
        affordable = orders[: self.worker.thread["allowance"] - self.worker.evaluations]
        decode_rows(self.decoder, keys, affordable)
        self._consider(affordable, outcomes[: len(affordable)])
        if not self.archive.count():  # The rules may leave so few schedules that chance finds none.
            self.run.offer_allowed_plan(self.archive)
        return orders, np.where(outcomes[:, 2:], BROKEN, outcomes[:, :2])


@kernel
def _draw(thread: ThreadState, keys: Floats) -> None:
    for index in range(len(keys)):
        keys[index] = uniform(thread)
