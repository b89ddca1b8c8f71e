"""Scoring whole orders one at a time."""

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.flowshop.shop import Shop, score, violations
from fmcsp.solver.jit.compiling import kernel
from fmcsp.solver.thread_state import ThreadState


@kernel
def consider(shop: Shop, archive: Archive, thread: ThreadState, order: Integers, clocks: Integers) -> tuple[int, int]:
    """Scores an allowed order, counts it and offers it to the archive."""
    makespan, flow = score(shop, order, clocks)
    thread.evaluations += 1
    thread.work += shop.times.size
    offer(archive, makespan, flow, order)
    return makespan, flow


@kernel
def consider_orders(
    shop: Shop, clocks: Integers, archive: Archive, thread: ThreadState, orders: Integers, outcomes: Integers
) -> None:
    """See `Run.order_scorer`."""
    for index in range(len(orders)):
        makespan, flow = score(shop, orders[index], clocks)
        thread.evaluations += 1
        outcomes[index, 0], outcomes[index, 1], outcomes[index, 2] = makespan, flow, violations(shop, orders[index])
        if not outcomes[index, 2]:
            offer(archive, makespan, flow, orders[index])
