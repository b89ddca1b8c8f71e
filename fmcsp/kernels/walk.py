"""An order of the jobs under search, with the tables that let a move be judged without its unchanged start and end."""

from typing import NamedTuple

import numpy as np

from fmcsp.kernels.compiling import Record, inline, inner, record, scratch
from fmcsp.kernels.lanes import (
    WIDTH,
    Lanes,
    Rows,
    lane_bits,
    maximum,
    replace_lane,
    rows_of,
    spread,
    spread_lane,
    widen,
)
from fmcsp.kernels.shop import Shop, family_at, schedule_job
from fmcsp.ticks import Integers

MOST_TAILS = 2**17
"""Rows times machines. Beyond it, tails are kept for every second position only, or every fourth, and so on."""


class Walk(NamedTuple):
    """A few jobs, spread over the order, serve as probes: one a lane.

    Whatever the machine clocks before some position, a later probe ends at the latest of `clock + tail`. Probe 0 is
    the last job, so makespans are exact. For the flow, each probe stands for the jobs since the probe before it.
    """

    order: Integers
    heads: Integers
    """Row i: the machine clocks before position i, then the flow so far. They hold up to row `state.heads_to`."""
    probes: Integers
    """Their positions, from the last to the first, and then -1."""
    tails: Integers
    """As Rows, m + 1 a position: the longest path to each probe's end from each machine, and from time 0."""
    leads: Integers
    """By position: how much sooner the jobs from there on end, in sum, than their probes."""
    state: Record


def new_walk(shop: Shop, horizon: int) -> Walk:
    jobs, machines = shop.times.shape
    heads = scratch((jobs + 1, machines + 1))
    heads[0, :machines] = shop.ready
    state = record(heads_to=np.int64, bits=np.int64, thinning=np.int64)
    bits, thinning = lane_bits(horizon), (jobs * machines // MOST_TAILS).bit_length()
    state["bits"], state["thinning"] = bits, thinning
    tails = scratch(((jobs >> thinning) + 1) * (machines + 1) * WIDTH * bits // 64)
    return Walk(scratch(jobs), heads, scratch(WIDTH + 1), tails, scratch(jobs + 1), state)


def load(walk: Walk, order: Integers) -> None:
    walk.order[:] = order
    walk.state["heads_to"] = 0


@inline
def extend_heads(shop: Shop, walk: Walk, row: int) -> None:
    """Makes the heads hold up to `row`."""
    machines = len(shop.ready)
    for position in range(walk.state.heads_to, row):
        clocks, new_clocks = walk.heads[position], walk.heads[position + 1]
        before = family_at(shop, walk.order, position - 1)
        end = schedule_job(shop, before, walk.order[position], clocks[:machines], new_clocks)
        new_clocks[machines] = clocks[machines] + end
    walk.state.heads_to = max(walk.state.heads_to, row)


@inner
def renew_tails(shop: Shop, walk: Walk, spacing: int, phase: int) -> None:
    """Takes every `spacing`-th job as a probe, from `phase` jobs before the last. The heads must all hold."""
    jobs, machines = shop.times.shape
    for probe in range(WIDTH + 1):
        walk.probes[probe] = max(-1, jobs - 1 - (phase + (probe - 1) * spacing if probe else 0))
    walk.probes[WIDTH] = -1
    probe = probe_end = 0
    for position in range(jobs - 1, -1, -1):
        end = walk.heads[position + 1, machines - 1]
        if position == walk.probes[probe]:
            probe, probe_end = probe + 1, end
        walk.leads[position] = walk.leads[position + 1] + probe_end - end
    if walk.state.bits == 16:
        _renew_tails(shop, walk, np.int16)
    elif walk.state.bits == 32:
        _renew_tails(shop, walk, np.int32)
    else:
        _renew_tails(shop, walk, np.int64)


@inline
def _tails_at(shop: Shop, walk: Walk, position: int, integer: type) -> Rows:
    return rows_of(walk.tails, integer, (position >> walk.state.thinning) * (len(shop.ready) + 1))


@inline
def _renew_tails(shop: Shop, walk: Walk, integer: type) -> None:
    """A lane holds nonsense until the pass, going backwards, reaches its probe."""
    jobs, machines = shop.times.shape
    probe = 0
    for position in range(jobs - 1, -1, -1):
        later, tails = _tails_at(shop, walk, position + 1, integer), _tails_at(shop, walk, position, integer)
        if position == walk.probes[probe]:
            for machine in range(machines + 1):
                later[machine] = replace_lane(later[machine], probe, 0)
            probe += 1
        job = walk.order[position]
        times, setup = shop.times[job], shop.setups[family_at(shop, walk.order, position - 1), shop.family[job]]
        tail = spread(tails, 0)
        for step in range(machines):
            row = np.uint64(machines - 1 - step)  # unsigned, or numba tests every index for being negative
            tail = maximum(tail, later[row]) + times[row]
            tails[row] = tail + setup[row]
        tails[machines] = maximum(later[machines], tail + shop.release[job])


@inline
def next_stop(walk: Walk, position: int) -> int:
    """The first position from `position` on that has tails, or the end."""
    thinning = walk.state["thinning"]
    return min(len(walk.order), -(-position >> thinning) << thinning)


@inline
def finish_by_probes(
    shop: Shop, walk: Walk, stop: int, clocks: Rows, flow: Lanes, integer: type
) -> tuple[Lanes, Lanes]:
    """The makespans and estimated flows that follow from `clocks` and `flow` at `stop`."""
    machines, tails = len(shop.ready), _tails_at(shop, walk, stop, integer)
    makespan, probe = clocks[machines - 1], 0
    while walk.probes[probe] >= stop:
        end = spread_lane(tails, machines, probe)
        for machine in range(machines):
            end = maximum(end, clocks[machine] + spread_lane(tails, machine, probe))
        flow = flow + widen(end) * (walk.probes[probe] - max(walk.probes[probe + 1], stop - 1))
        makespan = makespan if probe else end
        probe += 1
    return makespan, flow - walk.leads[stop]
