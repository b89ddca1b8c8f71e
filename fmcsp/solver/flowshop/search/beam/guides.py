"""How a node's children are judged. Each guide adds them to the beam's pool, with a key that is less the better."""

import numpy as np

from fmcsp.solver.flowshop.search.beam.pool import add
from fmcsp.solver.flowshop.search.beam.tables import BACK, BULK, FRONT, RELEASE, WEIGHT_BITS, Beam
from fmcsp.solver.jit.compiling import inline
from fmcsp.solver.jit.lanes import WIDTH, Rows, below_bits, lane_of, maximum, replace_lanes, rows_of, spread, widen
from fmcsp.solver.jit.real_lanes import real, truncated


@inline
def setup_row(beam: Beam, node: int) -> int:
    step = beam.state.step
    if step and len(beam.setups) > 2:
        return 1 + beam.trail[step - 1, node] % len(beam.trail)
    return min(step, 1)


@inline
def judge_by_flow(beam: Beam, node: int) -> None:
    """A child's flow, plus its idle time once for each job to come, plus a bound on its makespan."""
    machines, jobs, step, row = len(beam.load), len(beam.trail), beam.state.step, setup_row(beam, node)
    parent, later = beam.nodes[step & 1, node, FRONT], jobs + beam.state.kept - step - 1
    chunks = beam.allowed.shape[1]
    for chunk in range(chunks):
        lanes = _free_lanes(beam, node, row, chunk)
        if not lanes:
            continue
        times, setups = _times(beam, FRONT, chunk), rows_of(beam.setups, np.int32, (row * chunks + chunk) * machines)
        ready, waste, bound = times[machines + RELEASE], times[machines + BULK] + parent[-1], spread(times, 0)
        for machine in range(machines):
            start = maximum(ready, setups[machine] + parent[machine])
            ready, idle = start + times[machine], start - parent[machines + machine]
            waste, bound = waste + idle * beam.weights[machine], maximum(bound, idle + beam.load[machine])
        promise = ready + parent[2 * machines] + (waste >> WEIGHT_BITS) * later + bound * beam.state.bound_weight
        add(beam.pool, promise, lanes, node * jobs + chunk * WIDTH)


@inline
def judge_by_makespan(beam: Beam, node: int) -> None:
    """The machines' shares of idle time on both sides, less the harmonic mean of their slack below the ceiling.

    The slack counts for more as the order fills. The node grows on the side where its children have the less slack,
    so that what decides the makespan is decided early.
    """
    machines, jobs, state = len(beam.load), len(beam.trail), beam.state
    sides = beam.nodes[state.step & 1, node]
    for machine in range(machines):
        front, back, mirrored = sides[FRONT], sides[BACK], machines - 1 - machine
        slack = state.ceiling - beam.load[machine] + front[machines + machine] + back[machines + mirrored]
        beam.room[FRONT, machine], beam.room[BACK, mirrored] = slack - back[mirrored], slack - front[machine]
    side = BACK if _total_slack(beam, node, BACK) < _total_slack(beam, node, FRONT) else FRONT
    parent, other, room, idle_there = sides[side], sides[1 - side], beam.room[side], 0.0
    for machine in range(machines):
        idle_there += 1 - other[machines + machine] / (other[machine] + 1)
    filled = np.sqrt((state.step + 1) / jobs)
    for chunk in range(beam.allowed.shape[1]):
        lanes = _free_lanes(beam, node, 1, chunk)
        if not lanes:
            continue
        times = _times(beam, side, chunk)
        ready, excess = spread(times, 0), spread(times, -state.ceiling)
        tightness = real(ready)
        idle = tightness + idle_there
        for machine in range(machines):
            start = maximum(ready, parent[machine])
            ready, excess = start + times[machine], maximum(excess, start - room[machine])
            idle = idle + real(start - parent[machines + machine]) / real(ready + 1)
            tightness = tightness + 1 / real(maximum(spread(times, room[machine]) - start, 0) + state.softness)
        key = truncated(idle * ((1 - filled) * state.thrift) + -filled * machines / tightness)
        first_item = (2 * node + side) * jobs + chunk * WIDTH
        add(beam.pool, key if state.step + 1 < jobs else excess, lanes & below_bits(excess, 0), first_item)


@inline
def _total_slack(beam: Beam, node: int, side: int) -> int:
    """Over the node's children on that side: how far the bound on the makespan lies below the ceiling."""
    parent, room = beam.nodes[beam.state.step & 1, node, side], beam.room[side]
    zero = spread(_times(beam, side, 0), 0)
    totals = widen(zero)
    for chunk in range(beam.allowed.shape[1]):
        lanes = _free_lanes(beam, node, 1, chunk)
        if lanes:
            times, ready, excess = _times(beam, side, chunk), zero, zero - beam.state.ceiling
            for machine in range(len(room)):
                start = maximum(ready, parent[machine])
                ready, excess = start + times[machine], maximum(excess, start - room[machine])
            totals = totals - widen(replace_lanes(zero, lanes & below_bits(excess, 0), excess))
    total = 0
    for lane in range(WIDTH):
        total += lane_of(totals, lane)
    return total


@inline
def _free_lanes(beam: Beam, node: int, row: int, chunk: int) -> int:
    return beam.allowed[row, chunk] & ~int(beam.used[beam.state.step & 1, node, chunk])


@inline
def _times(beam: Beam, side: int, chunk: int) -> Rows:
    return rows_of(beam.times, np.int32, (side * beam.times.shape[1] + chunk) * beam.times.shape[2])
