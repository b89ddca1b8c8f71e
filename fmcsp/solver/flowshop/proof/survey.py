"""Finds, once, which steps from family to family lie on any order that could add a point to the front.

It tries all orders depth first, as the lookahead does for one label. On a line with long changeovers few orders are
left, and every later lookahead keeps to those.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.solver.flowshop.proof.lookahead import DONE, JOBS, LAST, UNTRIED, Lookahead, at_least, run_rest
from fmcsp.solver.flowshop.proof.relaxation import DEAD_END, SIZE, Relaxation, RestNumbering, whole_family
from fmcsp.solver.flowshop.shop import Shop, outside
from fmcsp.solver.jit.compiling import Record, kernel, record
from fmcsp.solver.jit.lanes import lane_of, lowest_bit, rows_of
from fmcsp.solver.thread_state import ThreadState, exhausted


class Survey(NamedTuple):
    """One thread's part. It borrows the stack of that thread's lookahead, whose lanes then all hold the same."""

    found: NDArray[np.int32]
    """Like `Lookahead.nexts`."""
    state: Record


def new_survey(lookahead: Lookahead) -> Survey:
    return Survey(np.zeros(lookahead.nexts.shape, np.int32), record(depth=np.int64, tried=np.int64))


def allow_all(shop: Shop, tables: Relaxation, nexts: NDArray[np.int32]) -> None:
    """Every step that is not forbidden, and after which the other families can still be run."""
    sets = np.arange(len(nexts))
    for family in range(len(shop.setups) - 1):
        possible = (sets >> family & 1 == 0) & (tables.makespans[:, family, 0] != DEAD_END)
        np.bitwise_or(nexts, 1 << family, out=nexts, where=np.outer(possible, ~shop.forbidden[:, family]))


def begin(shop: Shop, layout: RestNumbering, lookahead: Lookahead, survey: Survey, first: int) -> None:
    """With the orders in which that family is the first."""
    lookahead.stack[0, [DONE, LAST, UNTRIED, JOBS]] = 0, len(shop.setups) - 1, 1 << first, len(shop.times)
    lookahead.clocks[: len(shop.ready)], lookahead.flows[0] = shop.ready[:, None] >> layout.shift, 0
    survey.state["depth"] = 0


@kernel
def advance(
    shop: Shop,
    layout: RestNumbering,
    tables: Relaxation,
    lookahead: Lookahead,
    survey: Survey,
    thread: ThreadState,
    work: int,
) -> bool:
    """Goes on for about `work`. Returns whether it is through. Each family that is run counts as an evaluation."""
    machines, stack, depth, limit = len(shop.ready), lookahead.stack, survey.state.depth, thread.work + work
    flows = rows_of(lookahead.flows, np.int32, 0)
    while depth >= 0 and thread.work < limit and not exhausted(thread):
        line, clocks = stack[depth], rows_of(lookahead.clocks, np.int16, depth * machines)
        if not line[UNTRIED]:
            depth -= 1
            continue
        done, before, family = line[DONE], line[LAST], lowest_bit(line[UNTRIED])
        line[UNTRIED] ^= 1 << family
        thread.work += 4 * machines
        makespan, more = at_least(shop, layout, tables, done, before, family, line[JOBS], clocks)
        if lane_of(flows[depth] + more, 0) >= lookahead.ceilings[lane_of(makespan, 0)]:
            continue
        thread.evaluations += 1
        survey.state.tried += 1
        thread.work += machines * machines
        size, after = layout.families[family, SIZE], rows_of(lookahead.clocks, np.int16, (depth + 1) * machines)
        ends = run_rest(shop, layout, tables, before, family, whole_family(layout, family), size, clocks, after)
        flows[depth + 1] = flow = flows[depth] + ends
        depth, done = depth + 1, done | 1 << family
        stack[depth, DONE], stack[depth, LAST], stack[depth, JOBS] = done, family, line[JOBS] - size
        stack[depth, UNTRIED] = lookahead.nexts[done, family]
        if depth == outside(shop) and lane_of(flow, 0) < lookahead.ceilings[lane_of(after[machines - 1], 0)]:
            for level in range(depth):
                survey.found[stack[level, DONE], stack[level, LAST]] |= 1 << stack[level + 1, LAST]
    survey.state.depth = depth
    return depth < 0
