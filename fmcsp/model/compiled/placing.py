"""The rules of timing: when one step happens, given its machine and its job as they stand. All in ticks on the clock.

This is plain Python that the solver also compiles, so it keeps to whole numbers, tuples and indexing from the start.
"""

from typing import Any, NamedTuple

Closed = Any
"""A machine's closed periods in order, a row each, between two that are never reached."""
SHUT, REOPEN, LOST = range(3)
"""The columns of such a row. LOST is the closed time before it."""

Arrivals = Any
"""When a job's batches are there for its next step: the first, any that are followed one by one, and the last.

Those in between count in parts of a tick, as many to a tick as the job has batches, so that rounding never adds up.
"""

NOT_FIXED = -1
MACHINE, ARRIVAL = range(2)
"""What a step had to wait for: the step before it on its machine, or its job's first batch."""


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
    """The position in `Arrivals` of the batch that held up its end; 0 if only its start did."""


def place(closed: Closed, work: Work, setup: int, free: int, arrivals: Arrivals) -> Placed:
    """Times a step and its changeover as early as they can be, on a machine whose last step ends at `free`."""
    first, last = arrivals[0], len(arrivals) - 1
    setup_start = max(free, work.not_before, first if work.attached else 0)
    setup_end = after_work(closed, setup_start, setup)
    start = max(setup_end, first) if work.start == NOT_FIXED else work.start
    needed_at = setup_end if setup and not work.attached else free
    held_by = ARRIVAL if needed_at <= first <= start else MACHINE

    end, awaited = after_work(closed, start, work.time), 0
    if work.batches > 1:
        after_last = after_work(closed, arrivals[last], work.batch)
        if after_last > end:
            end, awaited = after_last, last
        if last > 1:
            done, batch = follow_batches(closed, work, start, arrivals, last - 1, False)
            done = after_parts(closed, done, batch_share(work), work.batches)
            if done > end * work.batches:
                end, awaited = -(-done // (work.batches * work.grain)) * work.grain, batch
    if work.end != NOT_FIXED and work.end != end:
        end, awaited = work.end, 0
    return Placed(setup_start, setup_end, start, end, held_by, awaited)


def pass_on(closed: Closed, work: Work, placed: Placed, arrivals: Arrivals) -> None:
    """Changes `arrivals` to when the batches are there for the step after this one."""
    last, first_done = len(arrivals) - 1, placed.end
    if work.batches > 1:
        first_done = min(first_done, after_work(closed, placed.start, work.lot + work.batch))
    if last > 1:
        follow_batches(closed, work, placed.start, arrivals, last - 1, True)
        for batch in range(1, last):
            arrivals[batch] = min(arrivals[batch], placed.end * work.batches) + work.wait * work.batches
    arrivals[0], arrivals[last] = first_done + work.wait, placed.end + work.wait


def follow_batches(
    closed: Closed, work: Work, start: int, arrivals: Arrivals, until: int, overwrite: bool
) -> tuple[int, int]:
    """When the batch at position `until` is done, in parts of a tick, and the last batch that it had to wait for.

    While two machines keep the same hours, the first batch and the last settle everything. When one of them stops
    and the other goes on, it may run out of batches in between.
    """
    parts, share = work.batches, batch_share(work)
    done, awaited = after_parts(closed, start * parts, work.lot * parts + share, parts), 0
    for batch in range(1, until + 1):
        if arrivals[batch] > done:
            done, awaited = arrivals[batch], batch
        done = after_parts(closed, done, share, parts)
        if overwrite:
            arrivals[batch] = done
    return done, awaited


def batch_share(work: Work) -> int:
    """The exact time of one batch, in parts of a tick."""
    return max(0, min(work.time - work.lot, work.batch * work.batches))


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


def opening(closed: Closed, moment: int, time: int) -> int:
    """When `time` of work can begin. What takes no time needs no open machine."""
    return after_work(closed, moment, 1) - 1 if time else moment


def next_closure(closed: Closed, moment: int) -> int:
    """The first row that ends after `moment`."""
    low, high = 1, len(closed) - 1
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
