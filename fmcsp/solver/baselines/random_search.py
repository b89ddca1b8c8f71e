"""Random orders: the floor that any search must beat."""

from collections.abc import Iterator

import numpy as np

from fmcsp.solver.algorithm import Algorithm, Settings, Slices
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.keys.scorer import KeyScorer
from fmcsp.solver.own.orders import Orders
from fmcsp.solver.run import Worker
from fmcsp.solver.totals.run import TotalsRun

SLICE_OPERATIONS = 200_000


def search(run: FlowshopRun, settings: Settings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        scorer = KeyScorer(run, worker, worker.archive)
        count = 1 + SLICE_OPERATIONS // (run.shop.times.size + 10 * scorer.decoder.key_count)
        while True:
            scorer.sample(count)
            yield

    return run.in_parallel(work)


def search_line(run: TotalsRun, settings: Settings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        orders = Orders(run, worker, worker.archive)
        while True:
            orders.score(np.array([orders.drawn() for _ in range(1 + orders.a_slice // 20)], np.int64))
            if not worker.archive.count():  # The rules may leave so few schedules that chance finds none.
                run.offer_allowed_plan(worker.archive)
            yield

    return run.in_parallel(work)


RANDOM = Algorithm(
    "random", "Draws orders at random: the floor that any search must beat.", search, line_search=search_line
)
