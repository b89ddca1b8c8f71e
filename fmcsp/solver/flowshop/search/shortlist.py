"""The orders of the families that lie on the surrogate's front or just behind it, and so deserve work on their jobs."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.archive import Archive, covers, offer
from fmcsp.solver.arrays import copy
from fmcsp.solver.flowshop.search.weighted_sum import flow_unit
from fmcsp.solver.flowshop.shop import FLOW, MAKESPAN
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.solver.thread_state import ThreadState, uniform

TURNS = 2
TRUST_IN_SURROGATE = 0.3
"""The weight of an order's depth against its miss, once it has had a turn."""


class Shortlist(NamedTuple):
    entries: Integers
    """A line an order: its MAKESPAN and FLOW by the surrogate, and how many TURNS of work it has had."""
    orders: Integers
    keys: Integers
    """A hash of each order."""
    depths: Floats
    """How far each lies behind the surrogate's front, in both objectives at once, in units of makespan."""
    misses: Floats
    """Likewise, how far its best turn ended behind the true front."""
    state: Record


def new_shortlist(families: int, jobs: int, capacity: int) -> Shortlist:
    """Its free lines are infinitely deep."""
    state = record(flow_unit=np.float64, deepest=np.int64, makespan_slack=np.int64, flow_slack=np.int64)
    state["flow_unit"], state["makespan_slack"] = flow_unit(jobs), 2**61 if capacity else 0
    entries, orders, keys = scratch((capacity, 3)), scratch((capacity, families)), scratch(capacity)
    return Shortlist(entries, orders, keys, np.full(capacity, np.inf), np.full(capacity, np.inf), state)


@inline
def is_close(shortlist: Shortlist, front: Archive, makespan: int, flow: int) -> bool:
    """Whether the point is less deep than the deepest on the list. With no room for any, whether it joins the front."""
    return not covers(front, makespan - shortlist.state.makespan_slack, flow - shortlist.state.flow_slack)


@inner
def enlist(shortlist: Shortlist, front: Archive, makespan: int, flow: int, order: Integers) -> None:
    """Offers the order to the front, and puts it in place of the deepest unless it is on the list."""
    entries, depths, state = shortlist.entries, shortlist.depths, shortlist.state
    front_moved, key, listed = offer(front, makespan, flow, order), 0, not len(entries)
    for family in order:
        key = (key + family + 1) * 0x5851F42D4C957F2D
    for other in shortlist.keys:
        listed |= other == key
    if listed:
        return
    taken, deepest = state.deepest, 0
    entries[taken, MAKESPAN], entries[taken, FLOW], entries[taken, TURNS] = makespan, flow, 0
    shortlist.keys[taken], shortlist.misses[taken] = key, np.inf
    copy(order, shortlist.orders[taken], len(order))
    for line in range(len(entries)):
        if line == taken or (front_moved and depths[line] < np.inf):
            depths[line] = _depth(front, entries[line, MAKESPAN], entries[line, FLOW], state.flow_unit)
        if (depths[line], entries[line, TURNS]) > (depths[deepest], entries[deepest, TURNS]):
            deepest = line
    state.deepest = deepest
    if depths[deepest] < np.inf:
        # With a little slack even at no depth, the points of a front longer than the list take turns on it.
        state.makespan_slack, state.flow_slack = depths[deepest], 1 + depths[deepest] / state.flow_unit


@kernel
def next_turn(shortlist: Shortlist, fatigue: float, thread: ThreadState) -> int:
    """Gives a turn to the most promising line, and returns it. `fatigue` weighs the turns that a line has had."""
    chosen, least = 0, np.inf
    for line, depth in enumerate(shortlist.depths):
        turns = shortlist.entries[line, TURNS]
        doubt = TRUST_IN_SURROGATE * depth + (1 - TRUST_IN_SURROGATE) * shortlist.misses[line] if turns else depth
        doubt += fatigue * np.log(turns + uniform(thread))
        if doubt < least:
            chosen, least = line, doubt
    shortlist.entries[chosen, TURNS] += 1
    return chosen


@kernel
def note_outcome(shortlist: Shortlist, line: int, archive: Archive, makespan: int, flow: int) -> None:
    shortlist.misses[line] = min(shortlist.misses[line], _depth(archive, makespan, flow, shortlist.state.flow_unit))


@inline
def _depth(front: Archive, makespan: int, flow: int, unit: float) -> float:
    depth = 0.0
    for line in front.entries[: front.state["count"]]:
        depth = max(depth, min(makespan - line[MAKESPAN], (flow - line[FLOW]) * unit))
    return depth
