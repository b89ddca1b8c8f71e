"""Simulated annealing, several moves a step. It sweeps from the end of the order to its start, again and again."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Floats
from fmcsp.solver.archive import Archive, covers, offer
from fmcsp.solver.jit.compiling import Record, inline, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.line.lane_scoring import LaneScorer, new_lane_scorer, score_variants
from fmcsp.solver.line.moves import Scope, draw, make, new_mix
from fmcsp.solver.line.plans import Row, order_at
from fmcsp.solver.line.scoring import Scorer, new_scorer, score_and_offer
from fmcsp.solver.line.tables import Tables
from fmcsp.solver.line.variants import Variants, adopt, clear, new_variants, write_lane
from fmcsp.solver.thread_state import ThreadState, below, exhausted, new_draw, noise, uniform
from fmcsp.solver.totals.run import CHANGEOVER, FAULTS, LATE, MAKESPAN, TOTALS

STEP_WORK = 300
"""What drawing and judging one step's moves costs, in operations."""
ATTEMPTS = 3 * WIDTH
SMALL_MOVES_HEAT, PRECEDENCE = 0.3, 10
WINDOW = 4
"""The moves of one step begin within so many positions, so that scoring can skip what lies before."""


class Annealer(NamedTuple):
    variants: Variants
    lanes: LaneScorer
    scorer: Scorer
    spare: Row
    weights: Floats
    """What one unit of each total costs."""
    penalties: Floats
    """What one unit past its limit costs."""
    costs: Floats
    """By lane: how much more than lane 0."""
    mix: Record
    state: Record


def new_annealer(tables: Tables, exact: Tables, shift: int, width: int) -> Annealer:
    whole, real = np.int64, np.float64
    state = record(shift=whole, near=whole, temperature=real, rises=whole, log_rises=real)
    state["shift"] = shift
    scorers = new_lane_scorer(tables), new_scorer(exact)
    floats = scratch(TOTALS, real), scratch(TOTALS, real), scratch(WIDTH, real)
    return Annealer(new_variants(tables, width), *scorers, scratch(width, np.int16), *floats, new_mix(), state)


@kernel
def anneal(tables: Tables, exact: Tables, annealer: Annealer, archive: Archive, thread: ThreadState, work: int) -> None:
    """Goes on for about `work` operations."""
    variants, lanes, state = annealer.variants, annealer.lanes, annealer.state
    lanes.state.operations = 0
    while lanes.state.operations < work and not exhausted(thread):
        fresh = variants.timed_to[0] == 0
        count = _draw_moves(tables, annealer, thread)
        score_variants(tables, variants, lanes)
        for total in range(TOTALS):
            # Scoring that began at the start has the whole sums. Otherwise only the lanes' differences count.
            missing = 0 if fresh or total == MAKESPAN else variants.totals[total] - lanes.totals[total, 0]
            for lane in range(WIDTH):
                lanes.totals[total, lane] += missing
        thread.evaluations += max(1, count - 1)
        _offer_lanes(tables, exact, annealer, archive, count)
        chosen = _choose(tables, annealer, thread, count)
        for total in range(TOTALS):
            variants.totals[total] = lanes.totals[total, chosen]
        if chosen:
            adopt(tables, variants, chosen, annealer.spare)
        else:
            clear(variants)
        lanes.state.operations += STEP_WORK
    thread.work += lanes.state.operations
    if state.shift or tables.rules.follows_batches:
        score_and_offer(exact, annealer.scorer, archive, variants.row)


@inline
def _draw_moves(tables: Tables, annealer: Annealer, thread: ThreadState) -> int:
    """Returns how many lanes are in use."""
    variants, state, jobs = annealer.variants, annealer.state, len(tables.jobs)
    state.near = state.near - 1 if state.near > 1 - WINDOW else jobs - 1
    sections, count = int(variants.row[0]), 1
    section = below(thread, sections)
    for _ in range(ATTEMPTS):
        if count == min(WIDTH, 1 + thread.allowance - thread.evaluations):
            break
        near = min(jobs - 1, max(0, state.near + below(thread, WINDOW)))
        move = draw(tables, variants, thread, annealer.mix, section, near)
        if move.one.start < move.one.stop:
            odds = uniform(thread)
            low = 0 if odds < annealer.mix.everywhere else section
            high = sections if odds < 0.5 + 0.5 * annealer.mix.everywhere else section + 1
            count += make(tables, variants, count, Scope(section, low, high), move)
    return count


@inline
def _offer_lanes(tables: Tables, exact: Tables, annealer: Annealer, archive: Archive, count: int) -> None:
    totals, shift, first, second = annealer.lanes.totals, annealer.state.shift, tables.rules.first, tables.rules.second
    least_first, least_second = totals[first, 0], totals[second, 0]
    for lane in range(WIDTH):
        least_first, least_second = min(least_first, totals[first, lane]), min(least_second, totals[second, lane])
    if covers(archive, _exact_at_most(least_first, first, shift), _exact_at_most(least_second, second, shift)):
        return
    for lane in range(count):
        values = _exact_at_most(totals[first, lane], first, shift), _exact_at_most(totals[second, lane], second, shift)
        allowed = True
        for total in range(TOTALS):
            allowed &= totals[total, lane] <= tables.limits[total]
        if allowed and not covers(archive, values[0], values[1]):
            write_lane(tables, annealer.variants, lane, annealer.spare)
            if shift or tables.rules.follows_batches:
                score_and_offer(exact, annealer.scorer, archive, annealer.spare)
            else:
                offer(archive, values[0], values[1], annealer.spare[: order_at(tables, annealer.spare[0])])


@inline
def _exact_at_most(value: int, total: int, shift: int) -> int:
    """Rounded times fall short. Allowing for that spares an exact score of each lane that only seems to be new."""
    return value if total == LATE or not shift else value + (value >> 13) << shift


@inline
def _choose(tables: Tables, annealer: Annealer, thread: ThreadState, count: int) -> int:
    """Draws the lane to go on from, and notes by how much a random move is worse."""
    totals, costs, state = annealer.lanes.totals, annealer.costs, annealer.state
    for lane in range(WIDTH):
        costs[lane] = 0
    for total in range(TOTALS):
        for lane in range(WIDTH if annealer.weights[total] else 0):
            costs[lane] += annealer.weights[total] * (totals[total, lane] - totals[total, 0])
    if count > 1 and costs[1] > 0 and totals[FAULTS, 1] == totals[FAULTS, 0]:
        state.rises, state.log_rises = state.rises + 1, state.log_rises + np.log(costs[1])
    for total in range(TOTALS):
        limit = tables.limits[total]
        for lane in range(WIDTH if annealer.penalties[total] else 0):
            costs[lane] += annealer.penalties[total] * (max(limit, totals[total, lane]) - max(limit, totals[total, 0]))
    chosen, least, offset = 0, np.inf, new_draw(thread)
    for lane in range(1, count):
        # Small moves within runs are so many that they would blur every cost, and crowd out those that regroup jobs.
        regroups = totals[CHANGEOVER, lane] != totals[CHANGEOVER, 0]
        rise = costs[lane] / (state.temperature * (1.0 if regroups else SMALL_MOVES_HEAT) + 1e-300)
        drawn = rise + noise(offset, lane) - noise(offset, 0)
        if drawn < 0 and drawn - PRECEDENCE * regroups < least:
            chosen, least = lane, drawn - PRECEDENCE * regroups
    return chosen
