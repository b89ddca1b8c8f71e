"""Exact scores, one schedule at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.feasibility import ANY_MACHINE
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.jit.compiling import inline, inner, kernel, scratch
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import (
    ATTACHED,
    BATCHED,
    CHANGEOVER,
    DUE,
    FAMILY,
    FAULTS,
    FIRST,
    FLOW,
    FORBIDDEN,
    LAST,
    LATE,
    LOST,
    MAKESPAN,
    READY,
    REOPEN,
    SHUT,
    SKIPPED,
    TARDINESS,
    TOTALS,
    WEIGHT,
    Tables,
    next_closure,
)


class Scorer(NamedTuple):
    free: Integers
    families: Integers
    has_run: NDArray[np.bool_]
    """`[machine, family]`."""
    first: Integers
    last: Integers
    totals: Integers
    machines: NDArray[np.int16]
    """`[job, stage]`: those that the last schedule used, and when each job `starts` on them."""
    starts: Integers


def new_scorer(tables: Tables) -> Scorer:
    (machines, families, _), jobs = tables.setups.shape, len(tables.jobs)
    by_machine = scratch(machines), scratch(machines), scratch((machines, families), np.bool_)
    visits = scratch(tables.routes.shape, np.int16), scratch(tables.routes.shape)
    return Scorer(*by_machine, scratch(jobs), scratch(jobs), scratch(TOTALS), *visits)


@inline
def after_work(tables: Tables, machine: int, start: int, time: int) -> int:
    """When `time` of work, begun no sooner than `start`, ends."""
    end, period = start + time, next_closure(tables, machine, start)
    while time > 0 and end > tables.closed[period, SHUT]:
        end += tables.closed[period, REOPEN] - max(start, tables.closed[period, SHUT])
        period += 1
    return end


@inline
def working_time(tables: Tables, clock: int) -> int:
    period = tables.closed[next_closure(tables, len(tables.machines) - 1, clock)]
    return min(clock, period[SHUT]) - period[LOST]


@inner
def operation(
    tables: Tables, job: int, machine: int, free: int, setup: int, first: int, last: int
) -> tuple[int, int, int]:
    """Its start, the end of its first batch, and its end."""
    free = after_work(tables, machine, max(free, first) if tables.machines[machine, ATTACHED] else free, setup)
    start = max(free, first)
    end = after_work(tables, machine, start, tables.times[job, machine])
    if not tables.jobs[job, BATCHED]:
        return start, end, end
    batch = tables.batch_times[job, machine]
    return start, after_work(tables, machine, start, batch), max(end, after_work(tables, machine, last, batch))


@inline
def complete(tables: Tables, job: int, end: int, totals: Integers) -> None:
    """Adds a job that is complete at `end`. As in the lanes, flow is the sum of the ends."""
    worked, late = working_time(tables, end), max(0, end - tables.jobs[job, DUE])
    totals[MAKESPAN] = max(totals[MAKESPAN], worked)
    totals[FLOW] += worked
    totals[TARDINESS] += late * tables.jobs[job, WEIGHT]
    totals[LATE] += late > 0


@inline
def clear_totals(tables: Tables, totals: Integers) -> None:
    for index in range(TOTALS):
        totals[index] = 0
    totals[MAKESPAN] = working_time(tables, tables.rules.floor)


@kernel
def consider(tables: Tables, scorer: Scorer, archive: Archive, row: Row) -> None:
    score_and_offer(tables, scorer, archive, row)


@inner
def score_and_offer(tables: Tables, scorer: Scorer, archive: Archive, row: Row) -> None:
    """Leaves the schedule in `scorer`, and offers it to the archive unless it breaks a rule."""
    jobs, totals, families = len(tables.jobs), scorer.totals, tables.setups.shape[1]
    clear_totals(tables, totals)
    for machine in range(len(scorer.free)):
        scorer.free[machine], scorer.families[machine] = tables.machines[machine, READY], families
        for family in range(families):
            scorer.has_run[machine, family] = False
    for job in range(jobs):
        scorer.first[job], scorer.last[job] = tables.jobs[job, FIRST], tables.jobs[job, LAST]
    for section in range(row[0]):
        low, high = stages_of(tables, row[0], section)
        for job in row[order_at(tables, section) :][:jobs]:
            for stage in range(low, high):
                _visit(tables, scorer, int(job), stage, int(row[machines_at(tables, job) + stage]))
    for job in range(jobs):
        complete(tables, job, scorer.last[job], totals)
    if not totals[FAULTS]:
        offer(archive, totals[tables.rules.first], totals[tables.rules.second], row[: order_at(tables, row[0])])


@inline
def _visit(tables: Tables, scorer: Scorer, job: int, stage: int, given: int) -> None:
    """ANY_MACHINE is the one where the job's end plus its changeover is least, as in the model's timing."""
    family, first, last = tables.jobs[job, FAMILY], scorer.first[job], scorer.last[job]
    scorer.machines[job, stage], scorer.starts[job, stage] = given, first
    if given == SKIPPED:
        return
    low, high = (
        (tables.stage_starts[stage], tables.stage_starts[stage + 1]) if given == ANY_MACHINE else (given, given + 1)
    )
    chosen, least, setup, times = low, 2**63 - 1, 0, (0, 0, 0)
    for machine in range(low, high):
        if tables.times[job, machine] != CANNOT:
            its_setup = tables.setups[machine, family, scorer.families[machine]]
            its_times = operation(tables, job, machine, scorer.free[machine], max(0, its_setup), first, last)
            cost = its_times[2] + (2**62 if its_setup == FORBIDDEN else its_setup)
            if cost < least:
                chosen, least, setup, times = machine, cost, its_setup, its_times
    returns = tables.rules.whole and scorer.families[chosen] != family and scorer.has_run[chosen, family]
    scorer.totals[FAULTS] += setup == FORBIDDEN or returns
    scorer.totals[CHANGEOVER] += setup
    scorer.free[chosen], scorer.families[chosen], scorer.has_run[chosen, family] = times[2], family, True
    scorer.first[job], scorer.last[job] = times[1] + tables.waits[job, stage], times[2] + tables.waits[job, stage]
    scorer.machines[job, stage], scorer.starts[job, stage] = chosen, times[0]
