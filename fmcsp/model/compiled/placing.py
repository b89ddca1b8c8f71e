"""The rules of timing: when one step happens, given its machine and its job as they stand. All in ticks on the clock.

This is plain Python that the solver also compiles, so it keeps to whole numbers, tuples and indexing from the start.
"""

from typing import Any, NamedTuple

Closed = Any
"""A machine's closed periods in order, a row each, between two that are never reached."""
SHUT, REOPEN, LOST = range(3)
"""The columns of such a row. LOST is the closed time before it."""

Arrivals = Any
"""When a job's batches are there for its next step: the first batch at the front, and the last at the back.

Where batches are followed, runs of evenly spaced batches stand in between, and then as much room to work in.
"""
RUN = 3
UNTIL, FIRST_AT, GAP = range(RUN)
"""A run: the number of the batch after it, when its first is there, and the time from one to the next.

These times count as many parts to a tick as the job has batches, so that rounding never adds up.
"""
MAX_RUNS = 64
"""Batches beyond so many runs are taken to come with the last one."""

NOT_FIXED = -1
MACHINE, ARRIVAL, RESOURCE, COMPONENT, MAX_WAIT, NO_PAUSE = range(6)
"""What a step had to wait for: the step before it on its machine, or its job's first batch.

On a plant also: a crew or a tool, another order, a later step that must follow in time, or a shift that it fits into.
"""


class Work(NamedTuple):
    """What a step asks of one machine."""

    time: int
    lot: int = 0
    """The part of `time` that is spent before the first piece."""
    batch: int = 0
    """The time of one batch, rounded up to a whole `grain`."""
    batches: int = 1
    grain: int = 1
    wait: int = 0
    attached: bool = False
    """Whether the changeover needs the job to be there."""
    not_before: int = 0
    start: int = NOT_FIXED
    """With `end`, what is known of a step that had begun at a replan."""
    end: int = NOT_FIXED


class Placed(NamedTuple):
    """A start may fall in closed hours. `opening` gives the moment at which the machine really begins."""

    setup_start: int
    setup_end: int
    start: int
    end: int
    held_by: int
    """What held up its start."""
    awaited: int
    """The number of the batch that held up its end; 0 if only its start did."""


def place(closed: Closed, work: Work, setup: int, free: int, arrivals: Arrivals) -> Placed:
    """Times a step and its changeover as early as they can be, on a machine whose last step ends at `free`."""
    first, last = arrivals[0], arrivals[len(arrivals) - 1]
    setup_start = max(free, work.not_before, first if work.attached else 0)
    setup_end = after_work(closed, setup_start, setup)
    start = max(setup_end, first) if work.start == NOT_FIXED else work.start
    needed_at = setup_end if setup and not work.attached else free
    held_by = ARRIVAL if needed_at <= first <= start else MACHINE

    end, awaited = after_work(closed, start, work.time), 0
    if work.batches > 1:
        after_last = after_work(closed, last, work.batch)
        if after_last > end:
            end, awaited = after_last, work.batches - 1
        if len(arrivals) > 2:
            done, batch = follow_batches(closed, work, start, arrivals, work.batches - 1, NOT_FIXED)
            if done > end * work.batches:
                end, awaited = -(-done // (work.batches * work.grain)) * work.grain, batch
    if work.end != NOT_FIXED and work.end != end:
        end, awaited = work.end, 0
    return Placed(setup_start, setup_end, start, end, held_by, awaited)


def pass_on(closed: Closed, work: Work, placed: Placed, arrivals: Arrivals) -> None:
    """Changes `arrivals` to when the batches are there for the step after this one."""
    parts, room, first_done = work.batches, (len(arrivals) - 2) // 2, placed.end
    if parts > 1:
        first_done = min(first_done, after_work(closed, placed.start, work.lot + work.batch))
    if room:
        done, _ = follow_batches(closed, work, placed.start, arrivals, parts - 1, placed.end * parts)
        for index in range(1, 1 + room):
            arrivals[index], arrivals[room + index] = arrivals[room + index], 0
        if done > placed.end * parts:  # The floor was quicker than the rules have it.
            arrivals[1 + UNTIL], arrivals[1 + FIRST_AT], arrivals[1 + GAP] = parts, first_done * parts, 0
        for run in range(1, 1 + room, RUN):
            arrivals[run + FIRST_AT] += work.wait * parts
    arrivals[0], arrivals[len(arrivals) - 1] = first_done + work.wait, placed.end + work.wait


def follow_batches(closed: Closed, work: Work, start: int, arrivals: Arrivals, until: int, end: int) -> tuple[int, int]:
    """When batch number `until` is done, in parts of a tick, and the last batch whose arrival it had to wait for.

    While two machines keep the same hours, the first batch and the last settle everything. When one of them stops
    and the other goes on, it may run out of batches in between. If the step's `end` is given, the runs in which the
    batches leave are written to the spare room.
    """
    parts, room = work.batches, (len(arrivals) - 2) // 2
    share = max(0, min(work.time - work.lot, work.batch * parts))
    done, awaited = after_parts(closed, start * parts, work.lot * parts, parts), 0
    batch, run, run_from, written = 0, 1, 0, 1 + room
    while batch <= until:
        if batch == arrivals[run + UNTIL]:
            run, run_from = run + RUN, batch
        gap = arrivals[run + GAP]
        arrival = arrivals[run + FIRST_AT] + (batch - run_from) * gap
        if batch and arrival > done:
            done, awaited = arrival, batch
        done = after_parts(closed, done, share, parts)

        # The next batches leave at an even pace, until the machine catches up with them or closes.
        more, in_hand = min(until, arrivals[run + UNTIL] - 1) - batch, done - share - arrival
        pace = gap if gap > share and in_hand == 0 else share
        if in_hand < 0 or (in_hand and gap > share):
            more = min(more, max(0, in_hand) // max(1, gap - share))
        if share:
            shut = closed[next_closure(closed, (done - 1) // parts)][SHUT]
            if shut <= (done + more * pace) // parts:
                more = (shut * parts - done) // pace
        if end != NOT_FIXED and written <= 2 * room:
            if written + RUN > 2 * room and batch + more < until:
                arrivals[written + UNTIL], arrivals[written + FIRST_AT], arrivals[written + GAP] = parts, end, 0
            else:
                arrivals[written + UNTIL] = batch + more + 1
                arrivals[written + FIRST_AT], arrivals[written + GAP] = done, pace
            written += RUN
        awaited = batch + more if more and pace > share else awaited
        batch, done = batch + more + 1, done + more * pace
    return done, awaited


def all_there(moment: int, batches: int, *, followed: bool) -> list[int]:
    """The `Arrivals` of a job whose batches all come at `moment`."""
    if not followed:
        return [moment, moment]
    return [moment, batches, moment * batches, 0, *[0] * RUN * (2 * min(batches, MAX_RUNS) - 1), moment]


def arrival_of(arrivals: Arrivals, batch: int, batches: int) -> int:
    """Of a batch after the first, in whole ticks."""
    if batch == batches - 1:
        return arrivals[len(arrivals) - 1]
    run, run_from = 1, 0
    while batch >= arrivals[run + UNTIL]:
        run, run_from = run + RUN, arrivals[run + UNTIL]
    return -(-(arrivals[run + FIRST_AT] + (batch - run_from) * arrivals[run + GAP]) // batches)


def after_work(closed: Closed, start: int, time: int) -> int:
    """When `time` of work, begun no sooner than `start`, ends."""
    return after_parts(closed, start, time, 1)


def after_parts(closed: Closed, start: int, time: int, parts: int) -> int:
    """The same with `parts` to a tick."""
    end = start + time
    if time > 0:
        row = next_closure(closed, start // parts)
        while (end - 1) // parts >= closed[row][SHUT]:
            end += closed[row][REOPEN] * parts - max(start, closed[row][SHUT] * parts)
            row += 1
    return end


def before_work(closed: Closed, end: int, time: int) -> int:
    """The earliest start from which `time` of work ends no sooner than `end`."""
    if not time:
        return end
    row = next_closure(closed, end - 1)
    start = (closed[row][REOPEN] + 1 if closed[row][SHUT] < end else end) - time
    row -= closed[row][SHUT] >= end
    while row and start < closed[row][REOPEN]:
        start, row = start - closed[row][REOPEN] + closed[row][SHUT], row - 1
    return start


def opening(closed: Closed, moment: int, time: int) -> int:
    """When `time` of work can begin. What takes no time needs no open machine."""
    return after_work(closed, moment, 1) - 1 if time else moment


def next_closure(closed: Closed, moment: int) -> int:
    """The first row that ends after `moment`."""
    low, high = 1, 1 if closed[1][REOPEN] > moment else len(closed) - 1
    while low < high:
        middle = (low + high) >> 1
        if closed[middle][REOPEN] <= moment:
            low = middle + 1
        else:
            high = middle
    return low


def batch_time(time: Any, batches: Any, grain: int) -> Any:
    """Rounded up to a whole `grain`. Of numbers, or of arrays."""
    return -(-time // (batches * grain)) * grain
