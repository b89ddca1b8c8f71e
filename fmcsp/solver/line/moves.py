"""Draws moves. A run, the neighbouring jobs of one family, can be moved, split, merged and swapped as a unit."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.compiled.feasibility import ANY_MACHINE
from fmcsp.model.compiled.line import CANNOT
from fmcsp.solver.jit.compiling import Record, inline, record
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import DUE, FAMILY, Tables
from fmcsp.solver.line.variants import Variants, has_room, put
from fmcsp.solver.thread_state import ThreadState, below, uniform

KEEP, DISPATCH, ANCHORS, FORCED = range(4)
"""Which machines moved jobs take: their own, the dispatch rule's, those of the job at their new place, or one given."""


class Scope(NamedTuple):
    """A move is drawn in the order of one `section`, and made in those from `low` to `high - 1`."""

    section: int
    low: int
    high: int


class Transfer(NamedTuple):
    """The jobs from `start` to `stop - 1` go before the one at `place`."""

    start: int
    stop: int
    place: int
    source: np.int64
    """The job whose machines are the ANCHORS, or the FORCED machine."""


class Move(NamedTuple):
    one: Transfer
    other: Transfer
    """NOTHING, unless the move is an exchange."""
    policy: int
    stage: int
    """Of a FORCED machine."""
    pivot: int
    """ALL, or a job. Then only jobs that are due no sooner than it move later, or those due no later move sooner."""


ALL = -1
NOTHING = Transfer(0, 0, 0, np.int64(0))
NO_MOVE = Move(NOTHING, NOTHING, KEEP, 0, ALL)


MIX = {
    "reassign": 0.2,  # to another machine, in the same place
    "swap": 0.25,
    "runs": 0.7,  # of a run, not of one job
    "part": 0.25,  # of the run up to the job; as many are of the run from it
    "by_due": 0.6,  # of the jobs of the run that are due soonest, or latest
    "stretch": 0.1,  # with the next jobs or runs
    "merge": 0.4,  # to beside the same family
    "short": 0.5,
    "dispatch": 0.4,
    "anchors": 0.3,
    "everywhere": 0.4,  # in the order of every stage
}
"""The share of moves with each feature."""


def new_mix() -> Record:
    return record(**dict.fromkeys(MIX, np.float64))


def set_mix(mix: Record, *, has_runs: bool, has_choices: bool, dispatched: bool) -> None:
    """Leaves out the moves that could change nothing."""
    shares = dict(MIX)
    if dispatched:
        shares.update(reassign=0.03, dispatch=1, anchors=0)
    if not has_choices:
        shares.update(reassign=0)
    if not has_runs:
        shares.update(runs=0, merge=0, short=0.1)
    for name, share in shares.items():
        mix[name] = share


@inline
def draw(tables: Tables, variants: Variants, thread: ThreadState, mix: Record, section: int, near: int) -> Move:
    """A move that changes little before the position `near`. It may come to NOTHING."""
    if mix.reassign and uniform(thread) < mix.reassign:
        return _reassignment(tables, variants, thread, mix, section, near)
    return _reordering(tables, variants.row[order_at(tables, section) :], thread, mix, max(near, tables.rules.pinned))


@inline
def make(tables: Tables, variants: Variants, lane: int, scope: Scope, move: Move) -> bool:
    """False if there is no room for it."""
    one, other, policy, stage, pivot = move
    if not has_room(variants, one.stop - one.start + other.stop - other.start):
        return False
    if policy == FORCED:
        scope = Scope(scope.section, scope.section, scope.section + 1)
    for turn in range(1 + (other.start < other.stop)):
        _transfer(tables, variants, lane, scope, other if turn else one, policy, stage, pivot)
    return True


@inline
def _reordering(tables: Tables, order: Row, thread: ThreadState, mix: Record, near: int) -> Move:
    """Moves the block at `near` to a later one, or that to here, or swaps the two."""
    jobs = len(tables.jobs)
    if near + 1 >= jobs:
        return NO_MOVE
    reach = min(jobs - near - 1, 10) if uniform(thread) < mix.short else jobs - near - 1
    far, merging = near + 1 + below(thread, reach), uniform(thread) < mix.merge
    if merging:
        far = _next_of_its_family(tables, order, near, far)
        if far == near:
            return NO_MOVE
    as_runs = uniform(thread) < mix.runs
    if tables.rules.whole and uniform(thread) < 0.9:
        as_runs = not _alike(tables, order, near, far)
    odds = uniform(thread)
    policy = DISPATCH if odds < mix.dispatch else ANCHORS if odds < mix.dispatch + mix.anchors else KEEP
    swaps, forwards = uniform(thread) < mix.swap, below(thread, 2) == 0
    by_due = as_runs and not swaps and uniform(thread) < mix.by_due
    part = 0.0 if by_due or tables.rules.whole else mix.part
    early, early_end = _block(tables, thread, mix, order, near, as_runs, part, tables.rules.pinned, far)
    late, late_end = _block(tables, thread, mix, order, far, as_runs, part, early_end, jobs)
    near_side = merging & (late > early_end) & (by_due | (below(thread, 2) == 0))
    if swaps:
        one = Transfer(early, early_end, late, np.int64(order[late]))
        return Move(one, Transfer(late, late_end, early, np.int64(order[early])), policy, 0, ALL)
    if forwards:
        one = Transfer(early, early_end, late if near_side else late_end, np.int64(order[late]))
    else:
        one = Transfer(late, late_end, early_end if near_side else early, np.int64(order[early]))
    pivot = order[one.start + below(thread, one.stop - one.start)] if by_due else ALL
    return Move(one, NOTHING, policy, 0, pivot)


@inline
def _alike(tables: Tables, order: Row, position: int, other: int) -> bool:
    return tables.jobs[order[position], FAMILY] == tables.jobs[order[other], FAMILY]


@inline
def _next_of_its_family(tables: Tables, order: Row, near: int, far: int) -> int:
    """A position from `far` on, or else before it, that holds the same family as `near`."""
    for position in range(far, len(tables.jobs)):
        if _alike(tables, order, near, position):
            return position
    while not _alike(tables, order, near, far):
        far -= 1
    return far


@inline
def _block(
    tables: Tables,
    thread: ThreadState,
    mix: Record,
    order: Row,
    position: int,
    as_run: bool,
    part: float,
    low: int,
    high: int,
) -> tuple[int, int]:
    """The job at `position`, or its run: whole, or up to that job, or from it. It stays within `low` and `high`."""
    start, stop = position, position + 1
    if as_run:
        odds = uniform(thread)
        while odds >= part and start > low and _alike(tables, order, position, start - 1):
            start -= 1
        while not part <= odds < 2 * part and stop < high and _alike(tables, order, position, stop):
            stop += 1
    if uniform(thread) < mix.stretch:
        for _ in range(1 + below(thread, 3)):
            stop = min(high, stop + 1)
            while as_run and stop < high and _alike(tables, order, stop - 1, stop):
                stop += 1
    return start, stop


@inline
def _reassignment(
    tables: Tables, variants: Variants, thread: ThreadState, mix: Record, section: int, near: int
) -> Move:
    """Puts a job or a run on another machine of a stage, and perhaps a later one from that machine on this."""
    jobs, order = len(tables.jobs), variants.row[order_at(tables, section) :]
    low, high = stages_of(tables, variants.row[0], section)
    stage, job = low + below(thread, high - low), order[near]
    first, own = tables.stage_starts[stage], int(variants.row[machines_at(tables, job) + stage])
    machine = first + below(thread, tables.stage_starts[stage + 1] - first)
    if tables.routes[job, stage] != ANY_MACHINE or tables.times[job, machine] == CANNOT or machine == own:
        return NO_MOVE
    as_runs, back, part = uniform(thread) < mix.runs, NOTHING, 0.0 if tables.rules.whole else mix.part
    start, stop = _block(tables, thread, mix, order, near, as_runs, part, 0, jobs)
    if own != ANY_MACHINE and below(thread, 2):
        far = stop
        while far < jobs and variants.row[machines_at(tables, order[far]) + stage] != machine:
            far += 1
        if far < jobs:
            late, late_end = _block(tables, thread, mix, order, far, as_runs, part, far, jobs)
            back = Transfer(late, late_end, late, np.int64(own))
    return Move(Transfer(start, stop, start, np.int64(machine)), back, FORCED, stage, ALL)


@inline
def _transfer(
    tables: Tables, variants: Variants, lane: int, scope: Scope, move: Transfer, policy: int, its_stage: int, pivot: int
) -> None:
    jobs, order = len(tables.jobs), variants.row[order_at(tables, scope.section) :]
    direction = 1 if move.place > move.start else -1
    for section in range(scope.low, scope.high):
        place = variants.positions[section, order[move.place]] if move.place < jobs else jobs
        low, high = stages_of(tables, variants.row[0], section)
        for position in range(move.stop - 1, move.start - 1, -1):
            job = int(order[position])
            if pivot != ALL and direction * (tables.jobs[job, DUE] - tables.jobs[pivot, DUE]) < 0:
                continue
            entry = put(variants, lane, section, job, place)
            for stage in range(low, high if tables.rules.choices else low):
                machine = own = int(variants.row[machines_at(tables, job) + stage])
                if tables.routes[job, stage] == ANY_MACHINE:
                    if policy == DISPATCH:
                        machine = ANY_MACHINE
                    elif policy == ANCHORS:
                        machine = variants.row[machines_at(tables, int(move.source)) + stage]
                        machine = ANY_MACHINE if machine < 0 or tables.times[job, machine] == CANNOT else machine
                    elif policy == FORCED and stage == its_stage:
                        machine = own if tables.times[job, move.source] == CANNOT else int(move.source)
                variants.machines[entry, stage] = machine
