"""Adds up a list of chains. A row holds the list, and then which of its options each step takes."""

from typing import Any

from fmcsp.model.compiled.chains import PLACED, place_chain
from fmcsp.model.compiled.placing import LOST, SHUT, next_closure
from fmcsp.model.compiled.plant import NONE, Plant
from fmcsp.solver.jit.compiling import inline
from fmcsp.solver.plant.tables import Sheet, Terms
from fmcsp.solver.totals.run import CHANGEOVER, DRIFT, FLOW, LATE, MAKESPAN, MOVED, PLANT_TOTALS, TARDINESS


@inline
def add_chain(plant: Plant, terms: Terms, sheet: Sheet, head: int, choices: Any, counts_flow: bool) -> bool:
    """False if it cannot go next. A job counts as complete at the soonest that it still could be."""
    floor, totals, number = sheet.floor, sheet.totals, plant.steps[head].job
    job, stop = plant.jobs[number], plant.steps[head].chain_to
    before = floor.arrivals[job.arrivals_to - 1] + terms.tails[head]
    if floor.next_step[number] != head or place_chain(plant, floor, head, choices, True) != PLACED:
        return False
    after = floor.arrivals[job.arrivals_to - 1] + (terms.tails[stop] if stop < job.stop_step else 0)
    due = terms.dues[number]
    totals[MAKESPAN] = max(totals[MAKESPAN], after)
    totals[TARDINESS] += terms.weights[number] * (max(after, due) - max(before, due))
    totals[LATE] += (after > due) - (before > due)
    if counts_flow:
        totals[FLOW] += _working_time(terms, after) - _working_time(terms, before)
    for step in range(head, stop):
        totals[CHANGEOVER] += floor.timed[step].setup
        if len(terms.kept) and terms.kept[step, 0] != NONE:
            shift, leeway = abs(floor.timed[step].start - terms.kept[step, 1]), terms.aims.leeway
            shift += 2 * leeway * (floor.timed[step].option != terms.kept[step, 0])
            # Once a job is moved anyway, how far matters little.
            totals[DRIFT] += min(shift, 2 * leeway) + (shift >> 4)
            totals[MOVED] += shift > leeway and not sheet.moved[number]
            sheet.moved[number] |= shift > leeway
    return True


@inline
def _working_time(terms: Terms, clock: int) -> int:
    period = terms.closed[next_closure(terms.closed, clock)]
    return min(clock, period[SHUT]) - period[LOST]


@inline
def is_within_limits(terms: Terms, totals: Any) -> bool:
    within = True
    for total in range(PLANT_TOTALS):
        within &= totals[total] <= terms.limits[total]
    return within
