"""Builds every schedule job by job, keeping only the partial ones ("labels") that could still matter.

Every rule is monotone: a machine that is free sooner never makes a job later. So of two labels with the same key (the
jobs placed, and each machine's families), one that is nowhere better can be dropped. Where jobs may overtake, the
stages are built one after the other, and a label also holds when each job may go on.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.feasibility import ANY_MACHINE
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, covers
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, inner, kernel, record, scratch
from fmcsp.solver.line.bounds import NEVER, StageBounds, add_least, new_relaxation
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.scoring import Scorer, clear_totals, complete, new_scorer, place_job, score_and_offer
from fmcsp.solver.line.tables import FAMILY, FORBIDDEN, READY, SKIPPED, Tables, arrivals_at
from fmcsp.solver.thread_state import ThreadState, exhausted
from fmcsp.solver.totals.run import CHANGEOVER, TOTALS

MAX_JOBS = 62
"""A set of jobs, or of families, is the bits of one number."""
GOING, FINISHED, FULL = range(3)
NO_LABEL, DROPPED = -1, -2
PARENT, STEP = range(2)
BUCKETS = 2**20
PLACED = 0
"""Where a label has the jobs that are placed, as bits. `_offsets` gives the rest."""


class Offsets(NamedTuple):
    """Where the parts of a label begin. Those before `free` are its key; the others are better when less."""

    families: int
    done: int
    """By machine: the families that it is done with, as bits."""
    free: int
    totals: int
    """One for each objective."""
    arrivals: int
    """Each job's, but only where jobs may overtake."""


@inline
def _offsets(tables: Tables) -> Offsets:
    machines = len(tables.setups)
    return Offsets(1, 1 + machines, 1 + 2 * machines, 1 + 3 * machines, 3 + 3 * machines)


class Labels(NamedTuple):
    layers: Integers
    """`[layer % 2, label]`."""
    links: NDArray[np.int32]
    """`[layer % 2, label]`: the next label in its bucket, or DROPPED."""
    buckets: NDArray[np.int32]
    trail: Integers
    """For every label ever kept: its PARENT, and the STEP from there: a job, and which of its routes."""
    bound_to: Integers
    """`[machine, family]`: the jobs that have no other machine at that stage."""
    members: Integers
    pinned: Integers
    child: Integers
    totals: Integers
    route: Integers
    row: Row
    relaxed: StageBounds
    scorer: Scorer
    state: Record


def new_labels(tables: Tables, pinned: list[int], overtaking: bool, row_width: int, memory: int) -> Labels:
    (jobs, stages), (machines, families, _) = tables.routes.shape, tables.setups.shape
    sections, at = stages if overtaking else 1, _offsets(tables)
    width = at.arrivals + len(tables.arrivals) * (sections > 1)
    room = max(1, min(memory * 3 // 4 // (16 * width + 8), 2**30))
    bits, family = 1 << np.arange(jobs, dtype=np.int64), tables.jobs[:, FAMILY]
    bound_to, members = scratch((machines, families + 1)), scratch(families)
    for job, stage in np.argwhere(tables.routes >= 0):
        bound_to[tables.routes[job, stage], family[job]] |= bits[job]
    np.bitwise_or.at(members, family, bits)
    whole = np.int64
    state = record(sections=whole, layer=whole, cursor=whole, count=whole, children=whole, trail_at=whole)
    state["sections"], state["count"] = sections, 1
    labels = Labels(
        layers=scratch((2, room, width)),
        links=scratch((2, room), np.int32),
        buckets=scratch(min(BUCKETS, 4**jobs), np.int32),
        trail=scratch((2 + memory // 4 // 16, 2)),
        bound_to=bound_to,
        members=members,
        pinned=np.array(pinned, whole),
        child=scratch(width),
        totals=scratch(TOTALS),
        route=scratch(stages),
        row=scratch(row_width, np.int16),
        relaxed=new_relaxation(tables),
        scorer=new_scorer(tables),
        state=state,
    )
    labels.buckets[:], start = NO_LABEL, labels.layers[0, 0]
    start[at.families : at.done], start[at.free : at.totals] = families, tables.machines[:-1, READY]
    if sections > 1:
        start[at.arrivals :] = tables.arrivals
    return labels


@kernel
def advance(tables: Tables, labels: Labels, archive: Archive, thread: ThreadState, work: int) -> int:
    """Goes on for about `work`. Returns GOING, FINISHED or FULL."""
    state, limit = labels.state, thread.work + work
    while thread.work < limit and not exhausted(thread):
        if state.cursor == state.count:
            state.layer, state.trail_at = state.layer + 1, state.trail_at + state.count
            state.cursor, state.count, state.children = 0, state.children, 0
            for bucket in range(len(labels.buckets)):
                labels.buckets[bucket] = NO_LABEL
            if not state.count:
                return FINISHED
        if labels.links[state.layer & 1, state.cursor] != DROPPED:
            thread.evaluations += 1
            if not _extend(tables, labels, archive, thread):
                return FULL
        state.cursor += 1
    return GOING


@inline
def _extend(tables: Tables, labels: Labels, archive: Archive, thread: ThreadState) -> bool:
    """Appends each job, by each of its routes, to the label at the cursor. False if there is no room."""
    state, jobs, at = labels.state, len(tables.jobs), _offsets(tables)
    parent, section, position = labels.layers[state.layer & 1, state.cursor], state.layer // jobs, state.layer % jobs
    thread.work += 8 * tables.routes.size
    if _hopeless(tables, labels, archive, parent, section):
        return True
    low, high = stages_of(tables, state.sections, section)
    for job in range(jobs):
        if parent[PLACED] >> job & 1 or (position < tables.rules.pinned and job != labels.pinned[position]):
            continue
        number = 0
        while _set_route(tables, labels.route, job, low, high, number):
            thread.work += 4 * len(parent)
            if _append(tables, labels, parent, job, section):
                step = number * jobs + job
                if state.layer + 1 < state.sections * jobs:
                    if not _keep(tables, labels, thread, step):
                        return False
                elif not covers(archive, labels.child[at.totals], labels.child[at.totals + 1]):
                    _offer(tables, labels, archive, step)
            number += 1
    return True


@inner
def _set_route(tables: Tables, route: Integers, job: int, low: int, high: int, number: int) -> bool:
    """Counts through the job's choices of machines. False once `number` is past the last."""
    for stage in range(low, high):
        route[stage] = tables.routes[job, stage]
        if route[stage] == ANY_MACHINE:
            able = 0
            for machine in range(tables.stage_starts[stage], tables.stage_starts[stage + 1]):
                able += tables.times[job, machine] != CANNOT
            rank, number = number % able, number // able
            for machine in range(tables.stage_starts[stage], tables.stage_starts[stage + 1]):
                if tables.times[job, machine] != CANNOT:
                    route[stage], rank = machine if rank == 0 else route[stage], rank - 1
    return number == 0


@inline
def _append(tables: Tables, labels: Labels, parent: Integers, job: int, section: int) -> bool:
    """Makes `labels.child`. False if that breaks a rule, or is bound to."""
    child, totals, at, sections = labels.child, labels.totals, _offsets(tables), labels.state.sections
    copy(parent, child, len(child))
    families, done, free = child[at.families :], child[at.done :], child[at.free :]
    child[PLACED] |= 1 << job
    family = tables.jobs[job, FAMILY]
    arrivals = (child[at.arrivals :] if sections > 1 else labels.scorer.arrivals)[arrivals_at(tables, job)]
    if sections == 1:
        copy(tables.arrivals[arrivals_at(tables, job)], arrivals, len(arrivals))
    _read_totals(tables, child, totals)
    low, high = stages_of(tables, sections, section)
    for stage in range(low, high):
        machine = labels.route[stage]
        if machine == SKIPPED:
            continue
        before = families[machine]
        setup = tables.setups[machine, family, before]
        if setup == FORBIDDEN:
            return False
        if tables.rules.whole and before != family:
            if done[machine] >> family & 1 or labels.bound_to[machine, before] & ~child[PLACED]:
                return False
            # Only a family with jobs left could come back, and forgetting the others lets more labels meet.
            if before < len(labels.members) and labels.members[before] & ~child[PLACED]:
                done[machine] |= 1 << before
        free[machine] = place_job(tables, job, stage, machine, free[machine], setup, arrivals, True).end
        families[machine] = family
        totals[CHANGEOVER] += setup
    if section == sections - 1:
        complete(tables, job, arrivals[len(arrivals) - 1], totals)
        for batch in range(len(arrivals)):
            arrivals[batch] = 0
    child[at.totals], child[at.totals + 1] = totals[tables.rules.first], totals[tables.rules.second]
    if child[PLACED] == (1 << len(tables.jobs)) - 1:
        child[PLACED] = 0
        for machine in range(tables.stage_starts[low], tables.stage_starts[high]):
            families[machine], done[machine], free[machine] = 0, 0, 0
    return True


@inline
def _read_totals(tables: Tables, label: Integers, totals: Integers) -> None:
    clear_totals(tables, totals)
    for axis, total in enumerate((tables.rules.first, tables.rules.second)):
        totals[total] = max(totals[total], label[_offsets(tables).totals + axis])


@inline
def _hopeless(tables: Tables, labels: Labels, archive: Archive, label: Integers, section: int) -> bool:
    """Whether a known schedule is as good as the best that the label could become."""
    relaxed, at, sections = labels.relaxed, _offsets(tables), labels.state.sections
    low, high = stages_of(tables, sections, section)
    for job in range(len(tables.jobs)):
        placed = label[PLACED] >> job & 1
        arrivals = (label[at.arrivals :] if sections > 1 else tables.arrivals)[arrivals_at(tables, job)]
        relaxed.first[job], relaxed.last[job] = arrivals[0], arrivals[len(arrivals) - 1]
        if placed and section == sections - 1:
            relaxed.last[job] = NEVER
        for stage in range(tables.routes.shape[1]):
            relaxed.left[job, stage] = tables.routes[job, stage] != SKIPPED and stage >= (high if placed else low)
    _read_totals(tables, label, labels.totals)
    add_least(tables, relaxed, label[at.free :], label[at.families :], labels.totals)
    return covers(archive, labels.totals[tables.rules.first], labels.totals[tables.rules.second])


@inline
def _keep(tables: Tables, labels: Labels, thread: ThreadState, step: int) -> bool:
    """Adds the child to the next layer unless a label there beats it, and drops those that it beats."""
    state, child, key_width = labels.state, labels.child, _offsets(tables).free
    layer, links, code = labels.layers[~state.layer & 1], labels.links[~state.layer & 1], 0
    for column in range(key_width):
        code = (code ^ child[column] ^ code >> 29) * 0x2545F4914F6CDD1D
    bucket = code >> 32 & len(labels.buckets) - 1
    before, label, place = NO_LABEL, int(labels.buckets[bucket]), NO_LABEL
    while label != NO_LABEL:
        other, following, differs, less, more = layer[label], int(links[label]), 0, False, False
        for column in range(key_width):
            differs |= other[column] ^ child[column]
        # Runs of batches cannot be ranked number by number, so they must be the same.
        for column in range(_offsets(tables).arrivals, len(child) if tables.rules.follows_batches else 0):
            differs |= other[column] ^ child[column]
        for column in range(key_width, key_width if differs else len(child)):
            less, more = less | (child[column] < other[column]), more | (child[column] > other[column])
        thread.work += len(child) // 2
        if not differs and not less:
            return True
        if not differs and not more:
            if before == NO_LABEL:
                labels.buckets[bucket] = following
            else:
                links[before] = following
            links[label], place = DROPPED, label
        else:
            before = label
        label = following
    if place == NO_LABEL:
        place, state.children = state.children, state.children + 1
    line = state.trail_at + state.count + place
    if place == len(layer) or line >= len(labels.trail):
        return False
    copy(child, layer[place], len(child))
    links[place], labels.buckets[bucket] = labels.buckets[bucket], place
    labels.trail[line, PARENT], labels.trail[line, STEP] = state.trail_at + state.cursor, step
    return True


@inline
def _offer(tables: Tables, labels: Labels, archive: Archive, step: int) -> None:
    """Follows the trail back from a whole schedule."""
    row, jobs, line = labels.row, len(tables.jobs), labels.state.trail_at + labels.state.cursor
    row[0] = labels.state.sections
    for layer in range(labels.state.layer, -1, -1):
        job, (low, high) = step % jobs, stages_of(tables, labels.state.sections, layer // jobs)
        row[order_at(tables, layer // jobs) :][layer % jobs] = job
        _set_route(tables, labels.route, job, low, high, step // jobs)
        for stage in range(low, high):
            row[machines_at(tables, job) + stage] = labels.route[stage]
        line, step = labels.trail[line, PARENT], labels.trail[line, STEP]
    score_and_offer(tables, labels.scorer, archive, row)
