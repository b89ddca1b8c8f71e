"""Scores all variants of a schedule at once, from the first position that any of them changes.

This is a fast path of `place` that follows only the first batch and the last, so it may fall short where others count.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.feasibility import ANY_MACHINE
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.compiled.placing import LOST, REOPEN, SHUT, next_closure
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import Record, inline, inner, record, scratch
from fmcsp.solver.jit.lanes import (
    ALL_LANES,
    WIDTH,
    Lanes,
    below_bits,
    equal_bits,
    lane_of,
    lowest_bit,
    maximum,
    replace_lanes,
    rows_of,
    spread,
    widen,
    write,
)
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import (
    ATTACHED,
    BATCHES,
    CLOSED_FROM,
    DUE,
    FAMILY,
    FIRST,
    LANE_HORIZON,
    LAST,
    PAUSES,
    READY,
    SKIPPED,
    WEIGHT,
    Tables,
    closed_at,
)
from fmcsp.solver.line.variants import JOB, LANE, NEXT, NO_ENTRY, Small, Variants
from fmcsp.solver.totals.run import CHANGEOVER, FAULTS, FLOW, LATE, MAKESPAN, NO_LIMIT, TARDINESS, TOTALS

Sums = tuple[Lanes, Lanes, Lanes, Lanes]
"""Makespan, flow, tardiness and late jobs."""


class LaneScorer(NamedTuple):
    clocks: Small
    """Lanes for each machine: when it is free. Then likewise its family."""
    arrivals: Small
    """Lanes for each job: when its first batch may go on, and its last."""
    has_run: Small
    """`[machine, family]`: lanes, as bits."""
    closures: Integers
    """By machine: no lane is concerned with its earlier rows of `closed`."""
    ends: Small
    """`[job, stage]`, noted of lane 0 so that scoring can begin anywhere. So are the next three."""
    used: NDArray[np.int16]
    noted_arrivals: Small
    makespans: Small
    """By position of the last section: that of the jobs before it."""
    starts: Integers
    """By section: where scoring began."""
    totals: Integers
    """`[total, lane]`."""
    state: Record


def new_lane_scorer(tables: Tables) -> LaneScorer:
    (machines, families, _), (jobs, stages) = tables.setups.shape, tables.routes.shape
    scorer = LaneScorer(
        clocks=scratch(2 * machines * WIDTH, np.int32),
        arrivals=scratch(2 * jobs * WIDTH, np.int32),
        has_run=scratch((machines, families), np.int32),
        closures=scratch(machines + 1) + tables.machines[:, CLOSED_FROM] + 1,
        ends=scratch((jobs + 1, stages), np.int32),
        used=scratch((jobs + 1, stages), np.int16),
        noted_arrivals=scratch((stages, jobs + 1, 2), np.int32),
        makespans=scratch(jobs + 1, np.int32),
        starts=scratch(stages),
        totals=scratch((TOTALS, WIDTH)),
        state=record(operations=np.int64, keeps_machines=np.bool_),
    )
    scorer.used[:-1], scorer.makespans[0] = tables.routes, tables.rules["floor"]
    return scorer


@inner
def score_variants(tables: Tables, variants: Variants, scorer: LaneScorer) -> None:
    """Fills `scorer.totals`, but for the makespan only with what the jobs that were scored add.

    With `keeps_machines`, an entry that asked for ANY_MACHINE is then given the one that it got.
    """
    jobs, sections, clocks = len(tables.jobs), variants.row[0], rows_of(scorer.clocks, np.int32, 0)
    zero = spread(clocks, 0)
    changeover, faults, sums = widen(zero), zero, (zero, widen(zero), widen(zero), zero)
    for section in range(sections):
        low, high = stages_of(tables, sections, section)
        position = _begin_section(tables, variants, scorer, section)
        order, entry, ends_line = (
            variants.row[order_at(tables, section) :],
            variants.arriving[section, position],
            section == sections - 1,
        )
        sums = spread(clocks, scorer.makespans[position]), sums[1], sums[2], sums[3]
        scorer.state.operations += (jobs - position + variants.state.entries // sections) * (high - low + 1)
        while entry != NO_ENTRY or position < jobs:
            if entry != NO_ENTRY:
                job, lane, noted = int(variants.entries[entry, JOB]), int(variants.entries[entry, LANE]), jobs
                lanes, asked, entry = 1 << lane, variants.machines[entry], variants.entries[entry, NEXT]
                asked = asked if tables.rules.choices else tables.routes[job]
            else:
                job, lane, noted = int(order[position]), 0, int(order[position])
                lanes, asked = ALL_LANES ^ variants.absent[section, position], variants.row[machines_at(tables, job) :]
                position += 1
                entry = variants.arriving[section, position]
            first, last = _arrival(tables, scorer, section, job)
            if tables.rules.plain and sections == 1 and not _changing(tables, scorer, 0, job) & lanes:
                last = _run_plainly(tables, scorer, job, noted, lanes, first)
            else:
                first, last, setups, faults = _run(
                    tables, scorer, job, noted, lanes, lane, asked, low, high, first, last, faults
                )
                changeover = changeover + widen(setups)
            if ends_line:
                sums = _complete(tables, scorer, job, replace_lanes(zero, lanes, last), lanes, sums)
                scorer.makespans[position] = lane_of(sums[0], 0)
            else:
                _pass_on(scorer, section, job, noted, lanes, first, last)
        variants.timed_to[section] = jobs
    write(scorer.totals, MAKESPAN * WIDTH, sums[0])
    write(scorer.totals, FLOW * WIDTH, sums[1])
    write(scorer.totals, TARDINESS * WIDTH, sums[2])
    write(scorer.totals, LATE * WIDTH, sums[3])
    write(scorer.totals, CHANGEOVER * WIDTH, changeover)
    write(scorer.totals, FAULTS * WIDTH, faults)


@inline
def _begin_section(tables: Tables, variants: Variants, scorer: LaneScorer, section: int) -> int:
    """Sets the lanes to how things stand at the first position where any differs from what was noted. Returns that."""
    jobs, order, start = len(tables.jobs), variants.row[order_at(tables, section) :], variants.timed_to[section]
    for lane in range(WIDTH):
        start = min(start, variants.changed_from[section, lane])
    if section:
        scored_from, arrivals = scorer.starts[section - 1], rows_of(scorer.arrivals, np.int32, 0)
        for job in variants.row[order_at(tables, section - 1) :][scored_from:jobs]:
            start = min(start, variants.positions[section, job])
        for job in order[start:jobs]:
            if variants.positions[section - 1, job] < scored_from:
                arrivals[2 * job] = spread(arrivals, scorer.noted_arrivals[section - 1, job, 0])
                arrivals[2 * job + 1] = spread(arrivals, scorer.noted_arrivals[section - 1, job, 1])
    scorer.starts[section] = start
    low, high = stages_of(tables, variants.row[0], section)
    clocks, count, families = rows_of(scorer.clocks, np.int32, 0), len(tables.setups), tables.setups.shape[1]
    for stage in range(low, high):
        for machine in range(tables.stage_starts[stage], tables.stage_starts[stage + 1]):
            position, free, family = start - 1, tables.machines[machine, READY], families
            while position >= 0 and scorer.used[order[position], stage] != machine:
                position -= 1
            if position >= 0:
                free, family = scorer.ends[order[position], stage], tables.jobs[order[position], FAMILY]
            clocks[machine], clocks[count + machine] = spread(clocks, free), spread(clocks, family)
            scorer.closures[machine] = tables.machines[machine, CLOSED_FROM]
            scorer.closures[machine] += next_closure(tables.closed[closed_at(tables, machine)], free)
            for other in range(families if tables.rules.whole else 0):
                scorer.has_run[machine, other] = 0
        for job in order[: start if tables.rules.whole else 0]:
            if scorer.used[job, stage] != SKIPPED:
                scorer.has_run[scorer.used[job, stage], tables.jobs[job, FAMILY]] = ALL_LANES
    return start


@inline
def _arrival(tables: Tables, scorer: LaneScorer, section: int, job: int) -> tuple[Lanes, Lanes]:
    arrivals = rows_of(scorer.arrivals, np.int32, 2 * job)
    if section:
        return arrivals[0], arrivals[1]
    return spread(arrivals, tables.jobs[job, FIRST]), spread(arrivals, tables.jobs[job, LAST])


@inline
def _pass_on(scorer: LaneScorer, section: int, job: int, noted: int, lanes: int, first: Lanes, last: Lanes) -> None:
    arrivals = rows_of(scorer.arrivals, np.int32, 2 * job)
    arrivals[0], arrivals[1] = replace_lanes(arrivals[0], lanes, first), replace_lanes(arrivals[1], lanes, last)
    scorer.noted_arrivals[section, noted, 0], scorer.noted_arrivals[section, noted, 1] = (
        lane_of(first, 0),
        lane_of(last, 0),
    )


@inline
def _changing(tables: Tables, scorer: LaneScorer, machine: int, job: int) -> int:
    """The lanes in which the machine last ran another family, as bits."""
    families = rows_of(scorer.clocks, np.int32, len(tables.setups))
    return ALL_LANES ^ equal_bits(families[machine], tables.jobs[job, FAMILY])


@inline
def _run_plainly(tables: Tables, scorer: LaneScorer, job: int, noted: int, lanes: int, ready: Lanes) -> Lanes:
    """A job that needs no changeover, on a line with nothing but machines in a row."""
    clocks, times, ends = rows_of(scorer.clocks, np.int32, 0), tables.times[job], scorer.ends[noted]
    for machine in range(len(times)):
        free = clocks[machine]
        ready = maximum(ready, free) + times[machine]
        clocks[machine], ends[machine] = replace_lanes(free, lanes, ready), lane_of(ready, 0)
    return ready


@inline
def _run(
    tables: Tables,
    scorer: LaneScorer,
    job: int,
    noted: int,
    lanes: int,
    lane: int,
    asked: Row,
    low: int,
    high: int,
    first: Lanes,
    last: Lanes,
    faults: Lanes,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Takes a job through the stages. Returns when its first and last batch may go on, its setups and the faults."""
    setups = zero = first - first
    for stage in range(low, high):
        machine = int(asked[stage])
        if machine == SKIPPED:
            continue
        if machine == ANY_MACHINE:
            chosen, setup, first, last = _dispatch(tables, scorer, job, stage, lanes, first, last)
            for other in range(tables.stage_starts[stage], tables.stage_starts[stage + 1]):
                faults = _occupy(tables, scorer, job, other, lanes & equal_bits(chosen, other), last, faults)
            machine = lane_of(chosen, lane)
            if lane and scorer.state.keeps_machines:
                asked[stage] = machine
        else:
            setup, first, last = _operation(tables, scorer, job, machine, lanes, first, last)
            faults = _occupy(tables, scorer, job, machine, lanes, last, faults)
        scorer.ends[noted, stage], scorer.used[noted, stage] = lane_of(last, 0), machine
        first, last = first + tables.waits[job, stage], last + tables.waits[job, stage]
        setups, faults = setups + setup, replace_lanes(faults, lanes, faults - (setup >> 31))
    return first, last, replace_lanes(zero, lanes, setups), faults


@inline
def _dispatch(
    tables: Tables, scorer: LaneScorer, job: int, stage: int, lanes: int, first: Lanes, last: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """In each lane, the machine where the job's end plus its changeover is least, and its `_operation` there."""
    chosen = setup = head = end = first - first
    least = chosen + (2**31 - 1)
    for machine in range(tables.stage_starts[stage], tables.stage_starts[stage + 1]):
        if tables.times[job, machine] != CANNOT:
            its_setup, its_head, its_end = _operation(tables, scorer, job, machine, lanes, first, last)
            cost = its_end + replace_lanes(its_setup, below_bits(its_setup, 0), 2 * LANE_HORIZON)
            better = below_bits(cost, least)
            least, chosen = replace_lanes(least, better, cost), replace_lanes(chosen, better, machine)
            setup, head = replace_lanes(setup, better, its_setup), replace_lanes(head, better, its_head)
            end = replace_lanes(end, better, its_end)
    return chosen, setup, head, end


@inline
def _operation(
    tables: Tables, scorer: LaneScorer, job: int, machine: int, lanes: int, first: Lanes, last: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Its setup time, the end of its first batch, and its end."""
    clocks = rows_of(scorer.clocks, np.int32, 0)
    free, setup = clocks[machine], spread(clocks, 0)
    changing = _changing(tables, scorer, machine, job) & lanes
    if changing:
        # The lanes seldom differ in more than two families, so this beats looking up each lane's own.
        times, row = tables.setups[machine, tables.jobs[job, FAMILY]], len(tables.setups) + machine
        while changing:
            before = scorer.clocks[row * WIDTH + lowest_bit(changing)]
            alike = equal_bits(clocks[row], before)
            setup, changing = replace_lanes(setup, alike, times[before]), changing & ~alike
        free = maximum(free, first) if tables.machines[machine, ATTACHED] else free
        free = _after_pauses(tables, scorer, machine, free, free + maximum(setup, 0))
    start = maximum(free, first)
    end = _after_pauses(tables, scorer, machine, start, start + tables.times[job, machine])
    if tables.jobs[job, BATCHES] == 1:
        return setup, end, end
    batch = tables.batch_times[job, machine]
    end = maximum(end, _after_pauses(tables, scorer, machine, last, last + batch))
    first_batch = min(tables.times[job, machine], tables.lots[job, machine] + batch)
    return setup, _after_pauses(tables, scorer, machine, start, start + first_batch), end


@inline
def _after_pauses(tables: Tables, scorer: LaneScorer, machine: int, start: Lanes, end: Lanes) -> Lanes:
    """Puts off the `end` of work by each closed period that it meets."""
    period = scorer.closures[machine]
    while tables.machines[machine, PAUSES] and below_bits(end, tables.closed[period, SHUT] + 1) != ALL_LANES:
        shut, reopen = tables.closed[period, SHUT], tables.closed[period, REOPEN]
        paused = ~below_bits(end, shut + 1) & below_bits(start, reopen) & below_bits(start, end)
        end, period = replace_lanes(end, paused, end + reopen - maximum(start, shut)), period + 1
    return end


@inline
def _occupy(tables: Tables, scorer: LaneScorer, job: int, machine: int, lanes: int, end: Lanes, faults: Lanes) -> Lanes:
    """Returns `faults`, with one more wherever a family that must stay whole comes back."""
    clocks, count, family = rows_of(scorer.clocks, np.int32, 0), len(tables.setups), tables.jobs[job, FAMILY]
    if tables.rules.whole:
        returning = lanes & _changing(tables, scorer, machine, job) & scorer.has_run[machine, family]
        faults = replace_lanes(faults, returning, faults + 1)
        scorer.has_run[machine, family] |= lanes
    free = clocks[machine] = replace_lanes(clocks[machine], lanes, end)
    clocks[count + machine] = replace_lanes(clocks[count + machine], lanes, family)
    while tables.machines[machine, PAUSES] and not below_bits(free, tables.closed[scorer.closures[machine], REOPEN]):
        scorer.closures[machine] += 1
    return faults


@inline
def _complete(tables: Tables, scorer: LaneScorer, job: int, end: Lanes, lanes: int, sums: Sums) -> Sums:
    """`end` is 0 outside `lanes`."""
    makespan, flow, tardiness, late_jobs = sums
    due = tables.jobs[job, DUE]
    late, worked = lanes & ~below_bits(end, due + 1), end
    if tables.rules.first == FLOW or tables.rules.second == FLOW or tables.limits[FLOW] != NO_LIMIT:
        worked = replace_lanes(end, lanes, _working_time(tables, scorer, replace_lanes(makespan, lanes, end)))
    tardiness = tardiness + widen(replace_lanes(end - end, late, end - due)) * tables.jobs[job, WEIGHT]
    return maximum(makespan, end), flow + widen(worked), tardiness, replace_lanes(late_jobs, late, late_jobs + 1)


@inline
def _working_time(tables: Tables, scorer: LaneScorer, clock: Lanes) -> Lanes:
    closed, period = tables.closed, scorer.closures[len(tables.setups)]
    while below_bits(clock, closed[period - 1, REOPEN]):
        period -= 1
    while not below_bits(clock, closed[period, REOPEN]):
        period += 1
    scorer.closures[len(tables.setups)] = period
    worked = clock - closed[period, LOST]
    while below_bits(clock, closed[period, SHUT] + 1) != ALL_LANES:
        worked = worked - maximum(clock - closed[period, SHUT], 0) + maximum(clock - closed[period, REOPEN], 0)
        period += 1
    return worked
