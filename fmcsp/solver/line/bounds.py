"""Values that no schedule can beat. Each stage is taken alone, as if the others never held it up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.compiled.placing import after_work
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import inline, inner, kernel, scratch
from fmcsp.solver.line.scoring import clear_totals, complete, working_time
from fmcsp.solver.line.tables import DUE, FAMILY, FIRST, FORBIDDEN, LAST, READY, SKIPPED, WEIGHT, Tables, closed_at
from fmcsp.solver.totals.run import CHANGEOVER, FLOW, LATE, MAKESPAN, TARDINESS, TOTALS

NEVER = 2**62


class StageBounds(NamedTuple):
    times: Integers
    """`[job, stage]`: the least on any machine, as is `batch_times`."""
    batch_times: Integers
    tails: Integers
    """`[job, stage]`: the least time from its end there to its completion."""
    by_time: Integers
    """`[stage, rank]`: the jobs, shortest first."""
    by_due: Integers
    entries: Integers
    """`[stage, family]`: the least changeover to it."""
    left: NDArray[np.bool_]
    """`[job, stage]`: the visits still to be made. The caller sets this, and each job's `first` and `last`."""
    first: Integers
    last: Integers
    needed: NDArray[np.bool_]
    own: Integers
    """Totals if no job were in another's way."""


def new_relaxation(tables: Tables) -> StageBounds:
    starts, visits = tables.stage_starts[:-1], tables.routes != SKIPPED
    times, batch_times = (
        np.minimum.reduceat(np.where(tables.times == CANNOT, NEVER, each), starts, axis=1) * visits
        for each in (tables.times, tables.batch_times)
    )
    onward = np.cumsum(((batch_times + tables.waits) * visits)[:, ::-1], axis=1)[:, ::-1]
    families = tables.setups.shape[1]
    runs = np.zeros((families + 1, len(tables.setups)), dtype=bool)
    np.logical_or.at(runs, tables.jobs[:, FAMILY], tables.times != CANNOT)
    runs[families] = True
    possible = runs.T[:, :families, None] & runs.T[:, None] & ~np.eye(families, families + 1, dtype=bool)
    entries = np.where(possible & (tables.setups != FORBIDDEN), tables.setups, NEVER).min(axis=2)
    return StageBounds(
        times=np.ascontiguousarray(times),
        batch_times=np.ascontiguousarray(batch_times),
        tails=np.ascontiguousarray(onward - batch_times),
        by_time=np.ascontiguousarray(np.argsort(times.T, axis=1, kind="stable")),
        by_due=np.argsort(tables.jobs[:, DUE], kind="stable"),
        entries=np.ascontiguousarray(np.minimum.reduceat(entries, starts) % NEVER),
        left=visits,
        first=tables.jobs[:, FIRST].copy(),
        last=tables.jobs[:, LAST].copy(),
        needed=scratch(families + 1, np.bool_),
        own=scratch(TOTALS),
    )


def least_totals(tables: Tables) -> Integers:
    totals, machines = scratch(TOTALS), tables.machines[:-1]
    families = np.full(len(machines), tables.setups.shape[1])
    _bound_from_the_start(tables, new_relaxation(tables), machines[:, READY].copy(), families, totals)
    return totals


@kernel
def _bound_from_the_start(
    tables: Tables, relaxed: StageBounds, free: Integers, families: Integers, totals: Integers
) -> None:
    clear_totals(tables, totals)
    add_least(tables, relaxed, free, families, totals)


@inner
def add_least(tables: Tables, relaxed: StageBounds, free: Integers, families: Integers, totals: Integers) -> None:
    """Adds to `totals` the least that the jobs left must add. A job is left unless its `last` is NEVER."""
    own, flow, tardiness, late = relaxed.own, 0, 0, 0
    clear_totals(tables, own)
    for stage in range(relaxed.left.shape[1]):
        low, high = tables.stage_starts[stage], tables.stage_starts[stage + 1]
        opens = NEVER
        for machine in range(low, high):
            opens = min(opens, free[machine])
        changeover = _least_changeover(tables, relaxed, families, stage)
        totals[CHANGEOVER] += changeover
        makespan, its_flow, its_tardiness, its_late = _stage_alone(tables, relaxed, stage, opens, changeover)
        totals[MAKESPAN] = max(totals[MAKESPAN], makespan)
        flow, tardiness, late = max(flow, its_flow), max(tardiness, its_tardiness), max(late, its_late)
        for job in range(len(tables.jobs)):
            if relaxed.left[job, stage]:
                start, batch = max(opens, relaxed.first[job]), relaxed.batch_times[job, stage]
                end = max(start + relaxed.times[job, stage], relaxed.last[job] + batch)
                relaxed.first[job], relaxed.last[job] = (
                    start + batch + tables.waits[job, stage],
                    end + tables.waits[job, stage],
                )
    for job in range(len(tables.jobs)):
        if relaxed.last[job] != NEVER:
            complete(tables, job, relaxed.last[job], own)
    totals[MAKESPAN] = max(totals[MAKESPAN], own[MAKESPAN])
    totals[FLOW] += max(flow, own[FLOW])
    totals[TARDINESS] += max(tardiness, own[TARDINESS])
    totals[LATE] += max(late, own[LATE])


@inline
def _least_changeover(tables: Tables, relaxed: StageBounds, families: Integers, stage: int) -> int:
    """Each family that no machine of the stage is set up for needs at least one."""
    needed, total = relaxed.needed, 0
    for family in range(len(needed)):
        needed[family] = False
    for job in range(len(tables.jobs)):
        needed[tables.jobs[job, FAMILY]] |= relaxed.left[job, stage]
    for machine in range(tables.stage_starts[stage], tables.stage_starts[stage + 1]):
        needed[families[machine]] = False
    for family in range(len(needed) - 1):
        total += needed[family] * relaxed.entries[stage, family]
    return total


@inline
def _stage_alone(
    tables: Tables, relaxed: StageBounds, stage: int, opens: int, changeover: int
) -> tuple[int, int, int, int]:
    """Bounds on makespan, flow, tardiness and late jobs.

    The k-th job to leave the stage does so no sooner than if the k shortest were shared evenly among its machines.
    Those moments do the least harm when matched with the due dates in order.
    """
    machine, width = tables.stage_starts[stage], tables.stage_starts[stage + 1] - tables.stage_starts[stage]
    arrival, tail, weight = NEVER, NEVER, NEVER
    for job in range(len(tables.jobs)):
        if relaxed.left[job, stage]:
            arrival, tail = min(arrival, relaxed.first[job]), min(tail, relaxed.tails[job, stage])
            weight = min(weight, tables.jobs[job, WEIGHT])
    if arrival == NEVER:
        return 0, 0, 0, 0
    start, work, end, flow, tardiness, count, matched, on_time = max(opens, arrival), 0, 0, 0, 0, 0, 0, 0
    slot = 0
    for job in relaxed.by_time[stage]:
        if relaxed.left[job, stage]:
            work += relaxed.times[job, stage]
            end = _after(tables, machine, width, start, work) + tail
            while not relaxed.left[relaxed.by_due[matched], stage]:
                matched += 1
            flow += working_time(tables, end)
            tardiness += weight * max(0, end - tables.jobs[relaxed.by_due[matched], DUE])
            # One more job can be on time only if some due date that is still unused comes after this moment.
            while slot < len(tables.jobs) and not (
                relaxed.left[relaxed.by_due[slot], stage] and tables.jobs[relaxed.by_due[slot], DUE] >= end
            ):
                slot += 1
            on_time += slot < len(tables.jobs)
            count, matched, slot = count + 1, matched + 1, slot + 1
    end = max(end, _after(tables, machine, width, opens, work + changeover) + tail)
    return end, flow, tardiness, count - on_time


@inline
def _after(tables: Tables, machine: int, width: int, start: int, work: int) -> int:
    """Several machines are taken to be open whenever the plant is."""
    closed = tables.closed[closed_at(tables, machine if width == 1 else len(tables.setups))]
    return after_work(closed, start, (work + width - 1) // width)
