"""Exact scores, one schedule at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.feasibility import ANY_MACHINE
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.compiled.placing import LOST, NOT_FIXED, SHUT, Placed, Work, next_closure, pass_on, place
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import inline, inner, kernel, scratch
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import (
    ARRIVALS_TO,
    ATTACHED,
    BATCHES,
    DUE,
    FAMILY,
    FORBIDDEN,
    READY,
    SKIPPED,
    WEIGHT,
    Tables,
    arrivals_at,
    closed_at,
)
from fmcsp.solver.thread_state import ThreadState
from fmcsp.solver.totals.run import CHANGEOVER, FAULTS, FLOW, LATE, MAKESPAN, TARDINESS, TOTALS


class Scorer(NamedTuple):
    free: Integers
    families: Integers
    has_run: NDArray[np.bool_]
    """`[machine, family]`."""
    arrivals: Integers
    totals: Integers
    machines: NDArray[np.int16]
    """`[job, stage]`: those that the last schedule used, and when each job `starts` on them."""
    starts: Integers


def new_scorer(tables: Tables) -> Scorer:
    machines, families, _ = tables.setups.shape
    by_machine = scratch(machines), scratch(machines), scratch((machines, families), np.bool_)
    visits = scratch(tables.routes.shape, np.int16), scratch(tables.routes.shape)
    return Scorer(*by_machine, scratch(len(tables.arrivals)), scratch(TOTALS), *visits)


@inline
def working_time(tables: Tables, clock: int) -> int:
    closed = tables.closed[closed_at(tables, len(tables.machines) - 1)]
    period = closed[next_closure(closed, clock)]
    return min(clock, period[SHUT]) - period[LOST]


@inner
def place_job(
    tables: Tables, job: int, stage: int, machine: int, free: int, setup: int, arrivals: Integers, passing_on: bool
) -> Placed:
    """With `passing_on`, the job's `arrivals` become those at its next stage."""
    closed, attached = tables.closed[closed_at(tables, machine)], tables.machines[machine, ATTACHED] != 0
    time, lot, batch = tables.times[job, machine], tables.lots[job, machine], tables.batch_times[job, machine]
    batches, wait = tables.jobs[job, BATCHES], tables.waits[job, stage]
    work = Work(time, lot, batch, batches, tables.rules.grain, wait, attached, 0, NOT_FIXED, NOT_FIXED)
    placed = place(closed, work, setup, free, arrivals)
    if passing_on:
        pass_on(closed, work, placed, arrivals)
    return placed


@inline
def complete(tables: Tables, job: int, end: int, totals: Integers) -> None:
    """Adds a job that is complete at `end`. As in the lanes, flow is the sum of the ends."""
    late = max(0, end - tables.jobs[job, DUE])
    totals[MAKESPAN] = max(totals[MAKESPAN], end)
    totals[FLOW] += working_time(tables, end)
    totals[TARDINESS] += late * tables.jobs[job, WEIGHT]
    totals[LATE] += late > 0


@inline
def clear_totals(tables: Tables, totals: Integers) -> None:
    for index in range(TOTALS):
        totals[index] = 0
    totals[MAKESPAN] = tables.rules.floor


@kernel
def consider(tables: Tables, scorer: Scorer, archive: Archive, row: Row) -> None:
    score_and_offer(tables, scorer, archive, row)


@kernel
def consider_orders(
    tables: Tables,
    scorer: Scorer,
    row: Row,
    archive: Archive,
    thread: ThreadState,
    orders: Integers,
    outcomes: Integers,
) -> None:
    """See `Run.order_scorer`. Each order takes its turn in `row`."""
    for index in range(len(orders)):
        copy(orders[index], row[order_at(tables, 0) :], len(tables.jobs))
        thread.evaluations += 1
        score_and_offer(tables, scorer, archive, row)
        outcomes[index, 0], outcomes[index, 1] = scorer.totals[tables.rules.first], scorer.totals[tables.rules.second]
        outcomes[index, 2] = scorer.totals[FAULTS]


@inner
def score_and_offer(tables: Tables, scorer: Scorer, archive: Archive, row: Row) -> None:
    """Leaves the schedule in `scorer`, and offers it to the archive unless it breaks a rule or a limit."""
    jobs, totals, families = len(tables.jobs), scorer.totals, tables.setups.shape[1]
    clear_totals(tables, totals)
    for machine in range(len(scorer.free)):
        scorer.free[machine], scorer.families[machine] = tables.machines[machine, READY], families
        for family in range(families):
            scorer.has_run[machine, family] = False
    copy(tables.arrivals, scorer.arrivals, len(tables.arrivals))
    for section in range(row[0]):
        low, high = stages_of(tables, row[0], section)
        for job in row[order_at(tables, section) :][:jobs]:
            for stage in range(low, high):
                _visit(tables, scorer, int(job), stage, int(row[machines_at(tables, job) + stage]))
    for job in range(jobs):
        complete(tables, job, scorer.arrivals[tables.jobs[job, ARRIVALS_TO] - 1], totals)
    allowed = True
    for total in range(TOTALS):
        allowed &= totals[total] <= tables.limits[total]
    if allowed:
        offer(archive, totals[tables.rules.first], totals[tables.rules.second], row[: order_at(tables, row[0])])


@inline
def _visit(tables: Tables, scorer: Scorer, job: int, stage: int, given: int) -> None:
    """ANY_MACHINE is the one where the job's end plus its changeover is least, as in the model's timing."""
    family, arrivals = tables.jobs[job, FAMILY], scorer.arrivals[arrivals_at(tables, job)]
    scorer.machines[job, stage], scorer.starts[job, stage] = given, arrivals[0]
    if given == SKIPPED:
        return
    chosen, least = given, 2**63 - 1
    for machine in range(tables.stage_starts[stage], tables.stage_starts[stage + 1] if given == ANY_MACHINE else 0):
        if tables.times[job, machine] != CANNOT:
            setup = tables.setups[machine, family, scorer.families[machine]]
            end = place_job(tables, job, stage, machine, scorer.free[machine], max(0, setup), arrivals, False).end
            cost = end + (2**62 if setup == FORBIDDEN else setup)
            if cost < least:
                chosen, least = machine, cost
    setup = tables.setups[chosen, family, scorer.families[chosen]]
    placed = place_job(tables, job, stage, chosen, scorer.free[chosen], max(0, setup), arrivals, True)
    returns = tables.rules.whole and scorer.families[chosen] != family and scorer.has_run[chosen, family]
    scorer.totals[FAULTS] += setup == FORBIDDEN or returns
    scorer.totals[CHANGEOVER] += setup
    scorer.free[chosen], scorer.families[chosen], scorer.has_run[chosen, family] = placed.end, family, True
    scorer.machines[job, stage], scorer.starts[job, stage] = chosen, placed.start
