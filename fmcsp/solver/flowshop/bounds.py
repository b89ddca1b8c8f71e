"""Values that no schedule can beat. Each machine is taken alone, as if the others never held it up."""

from fractions import Fraction

import numpy as np

from fmcsp.model.changeovers import START
from fmcsp.model.instance import Instance
from fmcsp.model.ticks import Integers, Ticks
from fmcsp.results.front import Values

EXACT_FLOATS = 2**52


def lower_bounds(instance: Instance) -> Values:
    """On the makespan and on the total flow time."""
    ticks = instance.ticks
    makespan, flow = lower_bounds_in_ticks(ticks)
    return ticks.value(makespan), ticks.value(flow + ticks.flow_offset)


def lower_bounds_in_ticks(ticks: Ticks) -> tuple[int, int]:
    """On the makespan and on the sum of end times."""
    times, count = ticks.times, len(ticks.family_order)
    through = np.cumsum(times, axis=1)
    after = through[:, -1:] - through
    # Each job's start on each machine if it went first; a job that goes later is charged a changeover instead.
    first_start = np.empty_like(times)
    arrival = ticks.release
    for machine, ready in enumerate(ticks.ready):
        first_start[:, machine] = np.maximum(arrival, ready + ticks.setups[START, ticks.family, machine])
        arrival = first_start[:, machine] + times[:, machine]
    alone = ticks.release + through[:, -1]
    makespan, flow = int(alone.max()), int(alone.sum())
    barred = ticks.forbidden | np.eye(count + 1, dtype=bool)
    for machine in range(len(ticks.ready)):
        cost = ticks.setups[:, :, machine].copy()
        cost[START, :count] = _least_by_family(ticks, first_start[:, machine])
        cost[:count, START] = _least_by_family(ticks, after[:, machine])
        cost[barred] = ticks.horizon + 1
        makespan = max(makespan, int(times[:, machine].sum()) + _shortest_tour_bound(cost))
        flow = max(flow, _single_machine_flow(ticks, times[:, machine], cost) + int(after[:, machine].sum()))
    return makespan, flow


def _least_by_family(ticks: Ticks, values: Integers) -> Integers:
    least = np.full(len(ticks.family_order), values.max())
    np.minimum.at(least, ticks.family, values)
    return least


def _shortest_tour_bound(cost: Integers) -> int:
    """The assignment relaxation: every family has one before and one after it, but cycles are let pass."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and only needed here

    if int(cost.max()) * len(cost) > EXACT_FLOATS:
        return int(cost.min(axis=0).sum())
    return int(cost[linear_sum_assignment(cost)].sum())


def _single_machine_flow(ticks: Ticks, times: Integers, cost: Integers) -> int:
    """The least sum of end times if each family had its cheapest changeover, whichever came before.

    That problem is solved by shortest jobs first within a family, and families by rising time a job (Smith's rule).
    """
    count = len(ticks.family_order)
    entry = cost[:, :count].min(axis=0)
    # The first family waits for the start, not for a changeover; the least extra that this can cost delays every job.
    clock = int((cost[START, :count] - entry).min())
    blocks = [(int(entry[family]), np.sort(times[ticks.family == family])) for family in range(count)]
    flow = 0
    for setup, jobs in sorted(blocks, key=lambda block: Fraction(block[0] + int(block[1].sum()), len(block[1]))):
        flow += (clock + setup) * len(jobs) + int(np.cumsum(jobs).sum())
        clock += setup + int(jobs.sum())
    return flow
