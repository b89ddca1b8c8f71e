"""Carries partial schedules ("labels") through every order of one family's jobs, dropping those that cannot matter.

Labels that have the same jobs left are compared with each other. All values here are exact; lanes only pick out the
pairs that are worth comparing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.arrays import copy, sort_by_key
from fmcsp.solver.flowshop.proof.lookahead import Lookahead, promising
from fmcsp.solver.flowshop.proof.relaxation import (
    COUNT,
    FIRST_KIND,
    FIRST_REST,
    STRIDE,
    Relaxation,
    RestNumbering,
    jobs_left,
    jobs_outside,
    next_of_kind,
    number_left,
)
from fmcsp.solver.flowshop.shop import Shop, schedule_job
from fmcsp.solver.jit.compiling import Record, inline, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH, Lanes, below_bits, lowest_bit, maximum, rows_of, spread, widen
from fmcsp.solver.thread_state import ThreadState, exhausted

FLOW, PARENT, JOB = range(3)
"""A label's columns, after its m clocks."""
GOING, FINISHED, FULL = range(3)
GROUP = 4
MAX_CANDIDATES = 2**19
"""Sorting them cannot be interrupted."""


class Passage(NamedTuple):
    """One thread's memory for the passage through one family. Its pages are only touched as they are needed."""

    labels: Integers
    stops: Integers
    """The labels of the family's rest r are `labels[stops[r + 1]:stops[r]]`."""
    candidates: Integers
    keys: Floats
    buckets: Integers
    ranking: Integers
    """The candidates by rising key. Those that no other beats are moved to its front, as `kept`."""
    kept_clocks: NDArray[np.int16]
    kept_flows: NDArray[np.int32]
    next_jobs: Integers
    earliest: Integers
    state: Record


def new_passage(shop: Shop, layout: RestNumbering, size_in_bytes: int) -> Passage:
    machines = len(shop.ready)
    label_bytes = 8 * (machines + 3)
    candidates = min(MAX_CANDIDATES, size_in_bytes // 4 // (label_bytes + 2 * machines + 28))
    blocks = candidates // WIDTH + GROUP
    counters = ("done", "family", "rest", "count", "next", "kept", "labels", "jobs_ahead", "latest_release")
    state = record(**dict.fromkeys(counters, np.int64))
    state["latest_release"] = shop.release.max()
    return Passage(
        labels=scratch((size_in_bytes * 3 // 4 // label_bytes, machines + 3)),
        stops=scratch(int(np.diff(layout.families[:, FIRST_REST]).max()) + 1),
        candidates=scratch((candidates, machines + 3)),
        keys=scratch(candidates, np.float64),
        buckets=scratch(candidates + 1),
        ranking=scratch(candidates),
        kept_clocks=scratch((blocks * machines, WIDTH), np.int16),
        kept_flows=scratch((blocks, WIDTH), np.int32),
        next_jobs=scratch(len(layout.kinds)),
        earliest=scratch(machines),
        state=state,
    )


def begin(passage: Passage, layout: RestNumbering, done: int, family: int, entering: Integers) -> bool:
    """`entering` holds clocks, with the setup made, and flows. Returns whether there is room for them."""
    count, columns = entering.shape
    if count > len(passage.candidates):
        return False
    passage.candidates[:count, :columns] = entering
    passage.candidates[:count, columns - 1 + PARENT] = np.arange(count)
    state, rests = passage.state, layout.families[family : family + 2, FIRST_REST]
    state["done"], state["family"], state["rest"] = done | 1 << family, family, rests[1] - 1
    state["count"], state["next"], state["labels"] = count, 0, 0
    passage.stops[rests[1] - rests[0]] = 0
    return True


def outcome(passage: Passage, jobs: int) -> tuple[Integers, Integers, Integers]:
    """The labels that got through: their clocks and flows, their job orders, and the entering label of each."""
    labels, machines = passage.labels, len(passage.earliest)
    rows = np.arange(passage.stops[1], passage.stops[0])
    values, orders = labels[rows, : machines + 1], np.empty((len(rows), jobs), np.int64)
    for position in reversed(range(jobs)):
        orders[:, position], rows = labels[rows, machines + JOB], labels[rows, machines + PARENT]
    return values, orders, labels[rows, machines + PARENT]


@kernel
def advance(
    shop: Shop,
    layout: RestNumbering,
    tables: Relaxation,
    lookahead: Lookahead,
    passage: Passage,
    thread: ThreadState,
    work: int,
) -> int:
    """Goes on for about `work`. Returns GOING, FINISHED or FULL."""
    state, limit = passage.state, thread.work + work
    first_rest = layout.families[state.family, FIRST_REST]
    while thread.work < limit and not exhausted(thread):
        if state.next < state.count:
            if not state.next:
                _rank(shop, layout, passage, thread)
            if not _sift(shop, layout, tables, lookahead, passage, thread):
                return FULL
            continue
        passage.stops[state.rest - first_rest] = state.labels
        if state.rest == first_rest:
            return FINISHED
        state.rest -= 1
        thread.work += 50
        if not state.labels:
            passage.stops[0] = passage.stops[1] = 0
            return FINISHED
        if not _extend(shop, layout, passage):
            return FULL
    return GOING


@inline
def _extend(shop: Shop, layout: RestNumbering, passage: Passage) -> bool:
    """Makes the candidates of the current rest from each rest that has one job more."""
    state, machines = passage.state, len(shop.ready)
    family, count = state.family, 0
    for kind in range(layout.families[family, FIRST_KIND], layout.families[family + 1, FIRST_KIND]):
        left = number_left(layout, family, state.rest, kind)
        if left == layout.kinds[kind, COUNT]:
            continue
        job = next_of_kind(layout, kind, left + 1)
        source = state.rest + layout.kinds[kind, STRIDE] - layout.families[family, FIRST_REST]
        for parent in range(passage.stops[source + 1], passage.stops[source]):
            if count == len(passage.candidates):
                return False
            old, new = passage.labels[parent], passage.candidates[count]
            new[machines + FLOW] = old[machines + FLOW] + schedule_job(shop, family, job, old[:machines], new)
            new[machines + PARENT], new[machines + JOB] = parent, job
            count += 1
    state.count, state.next = count, 0
    return True


@inline
def _rank(shop: Shop, layout: RestNumbering, passage: Passage, thread: ThreadState) -> None:
    """Sorts the candidates so that one which beats another comes before it."""
    state, machines = passage.state, len(shop.ready)
    left = jobs_left(layout, state.family, state.rest)
    if left:
        _raise_clocks(shop, layout, passage)
    state.kept, state.jobs_ahead = 0, left + jobs_outside(layout, state.done)
    for index in range(state.count):
        # A lead on every machine is a lead for every later job, unless a release can still make one wait.
        if passage.candidates[index, 0] < state.latest_release:
            state.jobs_ahead = 0
    for index in range(state.count):
        total = 0.0
        for machine in range(machines):
            total += passage.candidates[index, machine]
        passage.keys[index] = passage.candidates[index, machines + FLOW] + total * max(state.jobs_ahead, 1) / machines
    _sort_roughly(passage.keys[: state.count], passage.buckets, passage.ranking)
    sort_by_key(passage.ranking[: state.count], passage.keys)
    thread.work += state.count * (left + 10) * machines


@inline
def _sort_roughly(keys: Floats, buckets: Integers, ranking: Integers) -> None:
    """A counting sort into as many buckets as keys. It leaves the exact sort little to do."""
    low = high = keys[0]
    for index, key in enumerate(keys):
        low, high, buckets[index + 1] = min(low, key), max(high, key), 0
    density, buckets[0] = (len(keys) - 1) / (high - low + 1), 0
    for key in keys:
        buckets[int((key - low) * density) + 1] += 1
    for bucket in range(len(keys)):
        buckets[bucket + 1] += buckets[bucket]
    for index, key in enumerate(keys):
        bucket = int((key - low) * density)
        ranking[buckets[bucket]] = index
        buckets[bucket] += 1


@inline
def _raise_clocks(shop: Shop, layout: RestNumbering, passage: Passage) -> None:
    """A machine gains nothing by being free before any next job can reach it. Ignoring that makes labels comparable."""
    state, machines, earliest = passage.state, len(shop.ready), passage.earliest
    family, choices = state.family, 0
    for kind in range(layout.families[family, FIRST_KIND], layout.families[family + 1, FIRST_KIND]):
        left = number_left(layout, family, state.rest, kind)
        if left:
            passage.next_jobs[choices] = next_of_kind(layout, kind, left)
            choices += 1
    for index in range(state.count):
        clocks = passage.candidates[index]
        for machine in range(machines):
            earliest[machine] = 2**62
        for job in passage.next_jobs[:choices]:
            ready = shop.release[job]
            for machine in range(machines):
                ready = max(ready, clocks[machine])
                earliest[machine] = min(earliest[machine], ready)
                ready += shop.times[job, machine]
        copy(earliest, clocks, machines)


@inline
def _sift(
    shop: Shop, layout: RestNumbering, tables: Relaxation, lookahead: Lookahead, passage: Passage, thread: ThreadState
) -> bool:
    """Keeps the next candidate unless it is beaten. Each WIDTH kept ones become labels if they are promising."""
    state, machines = passage.state, len(shop.ready)
    index = passage.ranking[state.next]
    state.next += 1
    thread.evaluations += 1
    thread.work += (state.kept // WIDTH // 6 + 4) * machines
    block, lane = state.kept // WIDTH, state.kept % WIDTH
    if not _is_beaten(passage, passage.candidates[index], layout.shift):
        for machine in range(machines):
            passage.kept_clocks[block * machines + machine, lane] = passage.candidates[index, machine] >> layout.shift
        passage.kept_flows[block, lane] = passage.candidates[index, machines + FLOW] >> layout.shift
        passage.ranking[state.kept] = index
        state.kept += 1
        lane += 1
    if lane < WIDTH and (state.next < state.count or not lane):
        return True

    clocks = rows_of(passage.kept_clocks, np.int16, block * machines)
    flow, left = rows_of(passage.kept_flows, np.int32, block)[0], jobs_left(layout, state.family, state.rest)
    where = (state.done, state.family, state.rest, left)
    alive = promising(shop, layout, tables, lookahead, thread, clocks, flow, (1 << lane) - 1, *where)
    while alive:
        if state.labels == len(passage.labels):
            return False
        survivor = passage.candidates[passage.ranking[block * WIDTH + lowest_bit(alive)]]
        copy(survivor, passage.labels[state.labels], machines + 3)
        state.labels += 1
        alive &= alive - 1
    return True


@inline
def _is_beaten(passage: Passage, label: Integers, shift: int) -> bool:
    """Scans the kept labels from the latest back, four blocks in one pass over the machines."""
    machines = len(passage.earliest)
    for group in range((passage.state.kept + GROUP * WIDTH - 1) // (GROUP * WIDTH) - 1, -1, -1):
        clocks = rows_of(passage.kept_clocks, np.int16, group * GROUP * machines)
        lag0 = lag1 = lag2 = lag3 = spread(clocks, -(2**15))
        for machine in range(machines):
            own = spread(clocks, label[machine] >> shift)
            lag0, lag1 = maximum(lag0, clocks[machine] - own), maximum(lag1, clocks[machines + machine] - own)
            lag2 = maximum(lag2, clocks[2 * machines + machine] - own)
            lag3 = maximum(lag3, clocks[3 * machines + machine] - own)
        block = group * GROUP
        likely = _likely(passage, label, shift, block, lag0) | _likely(passage, label, shift, block + 1, lag1) << WIDTH
        likely |= _likely(passage, label, shift, block + 2, lag2) << 2 * WIDTH
        likely |= _likely(passage, label, shift, block + 3, lag3) << 3 * WIDTH
        while likely:
            place = block * WIDTH + lowest_bit(likely)
            if place < passage.state.kept and _beats(passage, passage.candidates[passage.ranking[place]], label):
                return True
            likely &= likely - 1
    return False


@inline
def _likely(passage: Passage, label: Integers, shift: int, block: int, lag: Lanes) -> int:
    """The lanes of a block that beat `label` if rounding is in their favour, as bits."""
    jobs, flows = passage.state.jobs_ahead, rows_of(passage.kept_flows, np.int32, 0)
    flow_limit = (label[len(passage.earliest) + FLOW] >> shift) + 1 + (jobs if shift else 0)
    return below_bits(lag, 1) & below_bits(flows[block] + widen(lag) * jobs, flow_limit)


@inline
def _beats(passage: Passage, other: Integers, label: Integers) -> bool:
    """Whether `other` is `lead` or more ahead on every machine, and that lead pays for any extra flow."""
    machines, lead = len(passage.earliest), label[0] - other[0]
    for machine in range(machines):
        lead = min(lead, label[machine] - other[machine])
    return lead >= 0 and other[machines + FLOW] - passage.state.jobs_ahead * lead <= label[machines + FLOW]
