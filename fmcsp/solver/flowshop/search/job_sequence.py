"""An order of the jobs under search, with the tables that let a move be judged without its unchanged start and end."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.flowshop.shop import Shop, family_at, schedule_job
from fmcsp.solver.jit.compiling import Record, inline, inner, record, scratch
from fmcsp.solver.jit.lanes import (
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

MAX_TAILS = 2**17
"""Rows times machines. Beyond it, tails are kept for every second position only, or every fourth, and so on."""


class JobSequence(NamedTuple):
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


def new_job_sequence(shop: Shop, horizon: int) -> JobSequence:
    jobs, machines = shop.times.shape
    heads = scratch((jobs + 1, machines + 1))
    heads[0, :machines] = shop.ready
    state = record(heads_to=np.int64, bits=np.int64, thinning=np.int64)
    bits, thinning = lane_bits(horizon), (jobs * machines // MAX_TAILS).bit_length()
    state["bits"], state["thinning"] = bits, thinning
    tails = scratch(((jobs >> thinning) + 1) * (machines + 1) * WIDTH * bits // 64)
    return JobSequence(scratch(jobs), heads, scratch(WIDTH + 1), tails, scratch(jobs + 1), state)


def load(sequence: JobSequence, order: Integers) -> None:
    sequence.order[:] = order
    sequence.state["heads_to"] = 0


@inline
def extend_heads(shop: Shop, sequence: JobSequence, row: int) -> None:
    """Makes the heads hold up to `row`."""
    machines = len(shop.ready)
    for position in range(sequence.state.heads_to, row):
        clocks, new_clocks = sequence.heads[position], sequence.heads[position + 1]
        before = family_at(shop, sequence.order, position - 1)
        end = schedule_job(shop, before, sequence.order[position], clocks[:machines], new_clocks)
        new_clocks[machines] = clocks[machines] + end
    sequence.state.heads_to = max(sequence.state.heads_to, row)


@inner
def renew_tails(shop: Shop, sequence: JobSequence, spacing: int, phase: int) -> None:
    """Takes every `spacing`-th job as a probe, from `phase` jobs before the last. The heads must all hold."""
    jobs, machines = shop.times.shape
    for probe in range(WIDTH + 1):
        sequence.probes[probe] = max(-1, jobs - 1 - (phase + (probe - 1) * spacing if probe else 0))
    sequence.probes[WIDTH] = -1
    probe = probe_end = 0
    for position in range(jobs - 1, -1, -1):
        end = sequence.heads[position + 1, machines - 1]
        if position == sequence.probes[probe]:
            probe, probe_end = probe + 1, end
        sequence.leads[position] = sequence.leads[position + 1] + probe_end - end
    if sequence.state.bits == 16:
        _renew_tails(shop, sequence, np.int16)
    elif sequence.state.bits == 32:
        _renew_tails(shop, sequence, np.int32)
    else:
        _renew_tails(shop, sequence, np.int64)


@inline
def _tails_at(shop: Shop, sequence: JobSequence, position: int, integer: type) -> Rows:
    return rows_of(sequence.tails, integer, (position >> sequence.state.thinning) * (len(shop.ready) + 1))


@inline
def _renew_tails(shop: Shop, sequence: JobSequence, integer: type) -> None:
    """A lane holds nonsense until the pass, going backwards, reaches its probe."""
    jobs, machines = shop.times.shape
    probe = 0
    for position in range(jobs - 1, -1, -1):
        later, tails = _tails_at(shop, sequence, position + 1, integer), _tails_at(shop, sequence, position, integer)
        if position == sequence.probes[probe]:
            for machine in range(machines + 1):
                later[machine] = replace_lane(later[machine], probe, 0)
            probe += 1
        job = sequence.order[position]
        times, setup = shop.times[job], shop.setups[family_at(shop, sequence.order, position - 1), shop.family[job]]
        tail = spread(tails, 0)
        for step in range(machines):
            row = np.uint64(machines - 1 - step)  # unsigned, or numba tests every index for being negative
            tail = maximum(tail, later[row]) + times[row]
            tails[row] = tail + setup[row]
        tails[machines] = maximum(later[machines], tail + shop.release[job])


@inline
def next_stop(sequence: JobSequence, position: int) -> int:
    """The first position from `position` on that has tails, or the end."""
    thinning = sequence.state["thinning"]
    return min(len(sequence.order), -(-position >> thinning) << thinning)


@inline
def finish_by_probes(
    shop: Shop, sequence: JobSequence, stop: int, clocks: Rows, flow: Lanes, integer: type
) -> tuple[Lanes, Lanes]:
    """The makespans and estimated flows that follow from `clocks` and `flow` at `stop`."""
    machines, tails = len(shop.ready), _tails_at(shop, sequence, stop, integer)
    makespan, probe = clocks[machines - 1], 0
    while sequence.probes[probe] >= stop:
        end = spread_lane(tails, machines, probe)
        for machine in range(machines):
            end = maximum(end, clocks[machine] + spread_lane(tails, machine, probe))
        flow = flow + widen(end) * (sequence.probes[probe] - max(sequence.probes[probe + 1], stop - 1))
        makespan = makespan if probe else end
        probe += 1
    return makespan, flow - sequence.leads[stop]
