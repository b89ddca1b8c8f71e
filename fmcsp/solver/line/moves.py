"""Draws moves. A run, the neighbouring jobs of one family, can be moved, split, merged and swapped as a unit."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.feasibility import ANY
from fmcsp.model.line import CANNOT
from fmcsp.solver.jit.compiling import Record, inline, inner, record
from fmcsp.solver.line.batch import Batch, has_room, put
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import FAMILY, Tables
from fmcsp.solver.thread_state import ThreadState, below, uniform

KEEP, DISPATCH, ANCHORS, FORCED = range(4)
"""Which machines moved jobs take: their own, the dispatch rule's, those of the job at their new place, or one given."""


class Scope(NamedTuple):
    """A move is drawn in the order of one `section`, and made in those from `low` to `high - 1`."""

    section: int
    low: int
    high: int


MIX = {
    "reassign": 0.2,  # to another machine, in the same place
    "swap": 0.25,
    "runs": 0.5,  # of a run, not of one job
    "part": 0.25,  # of the run up to the job; as many are of the run from it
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
        shares.update(runs=0, merge=0)
    for name, share in shares.items():
        mix[name] = share


@inner
def draw(tables: Tables, batch: Batch, thread: ThreadState, mix: Record, lane: int, scope: Scope, near: int) -> bool:
    """Puts into `lane` a move that changes little before the position `near`. False if that came to nothing."""
    jobs, order, lowest = len(tables.jobs), batch.row[order_at(tables, scope.section) :], tables.rules.pinned
    if uniform(thread) < mix.reassign:
        return _reassign(tables, batch, thread, mix, lane, scope, near)
    near = max(near, lowest)
    if near + 1 >= jobs:
        return False
    reach = min(jobs - near - 1, 10) if uniform(thread) < mix.short else jobs - near - 1
    far, merging = near + 1 + below(thread, reach), uniform(thread) < mix.merge
    if merging:
        far = _next_of_its_family(tables, order, near, far)
        if far == near:
            return False
    as_runs = uniform(thread) < mix.runs
    if tables.rules.whole and uniform(thread) < 0.9:
        as_runs = not _alike(tables, order, near, far)
    odds = uniform(thread)
    policy = DISPATCH if odds < mix.dispatch else ANCHORS if odds < mix.dispatch + mix.anchors else KEEP
    early, early_end = _block(tables, thread, mix, order, near, as_runs, lowest, far)
    late, late_end = _block(tables, thread, mix, order, far, as_runs, early_end, jobs)
    if not has_room(batch, early_end - early + late_end - late):
        return False
    if uniform(thread) < mix.swap:
        _transfer(tables, batch, lane, scope, early, early_end, late, policy, order[late], 0)
        _transfer(tables, batch, lane, scope, late, late_end, early, policy, order[early], 0)
    elif below(thread, 2):
        place = late if merging and late > early_end and below(thread, 2) else late_end
        _transfer(tables, batch, lane, scope, early, early_end, place, policy, order[late], 0)
    else:
        place = early_end if merging and late > early_end and below(thread, 2) else early
        _transfer(tables, batch, lane, scope, late, late_end, place, policy, order[early], 0)
    return True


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
    tables: Tables, thread: ThreadState, mix: Record, order: Row, position: int, as_run: bool, low: int, high: int
) -> tuple[int, int]:
    """The job at `position`, or its run: whole, or up to that job, or from it. It stays within `low` and `high`."""
    start, stop = position, position + 1
    if as_run:
        odds = 1.0 if tables.rules.whole else uniform(thread)
        while odds >= mix.part and start > low and _alike(tables, order, position, start - 1):
            start -= 1
        while not mix.part <= odds < 2 * mix.part and stop < high and _alike(tables, order, position, stop):
            stop += 1
    if uniform(thread) < mix.stretch:
        for _ in range(1 + below(thread, 3)):
            stop = min(high, stop + 1)
            while as_run and stop < high and _alike(tables, order, stop - 1, stop):
                stop += 1
    return start, stop


@inline
def _reassign(
    tables: Tables, batch: Batch, thread: ThreadState, mix: Record, lane: int, scope: Scope, near: int
) -> bool:
    """Puts a job or a run on another machine of a stage, and perhaps a later one from that machine on this."""
    jobs, order, sections = len(tables.jobs), batch.row[order_at(tables, scope.section) :], batch.row[0]
    low, high = stages_of(tables, sections, scope.section)
    stage, job, only_here = (
        low + below(thread, high - low),
        order[near],
        Scope(scope.section, scope.section, scope.section + 1),
    )
    first, own = tables.stage_starts[stage], batch.row[machines_at(tables, job) + stage]
    machine = first + below(thread, tables.stage_starts[stage + 1] - first)
    if tables.routes[job, stage] != ANY or tables.times[job, machine] == CANNOT or machine == own:
        return False
    as_runs = uniform(thread) < mix.runs
    start, stop = _block(tables, thread, mix, order, near, as_runs, 0, jobs)
    if not has_room(batch, jobs - start):
        return False
    _transfer(tables, batch, lane, only_here, start, stop, start, FORCED, machine, stage)
    if own != ANY and below(thread, 2):
        while stop < jobs and batch.row[machines_at(tables, order[stop]) + stage] != machine:
            stop += 1
        if stop < jobs:
            start, stop = _block(tables, thread, mix, order, stop, as_runs, stop, jobs)
            _transfer(tables, batch, lane, only_here, start, stop, start, FORCED, own, stage)
    return True


@inner
def _transfer(
    tables: Tables,
    batch: Batch,
    lane: int,
    scope: Scope,
    start: int,
    stop: int,
    place: int,
    policy: int,
    source: int,
    forced_stage: int,
) -> None:
    """Moves the jobs from `start` to `stop - 1` before the one at `place`. `source` is the anchor or the machine."""
    jobs, order = len(tables.jobs), batch.row[order_at(tables, scope.section) :]
    for section in range(scope.low, scope.high):
        its_place = batch.positions[section, order[place]] if place < jobs else jobs
        low, high = stages_of(tables, batch.row[0], section)
        for position in range(stop - 1, start - 1, -1):
            job = int(order[position])
            asked = batch.machines[put(tables, batch, lane, section, job, its_place)]
            for stage in range(low, high if policy != KEEP else low):
                if tables.routes[job, stage] == ANY and (policy != FORCED or stage == forced_stage):
                    machine = source if policy == FORCED else batch.row[machines_at(tables, source) + stage]
                    if policy != DISPATCH and machine >= 0 and tables.times[job, machine] != CANNOT:
                        asked[stage] = machine
                    elif policy != FORCED:
                        asked[stage] = ANY
