"""A schedule under search, and up to WIDTH - 1 moves of it. Lane 0 is the schedule as it stands.

A move takes jobs out of the order and puts them in elsewhere, in its own lane. All lanes thus follow one list, in which
each entry says which lanes it is for, and every time is loaded once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.ticks import Integers
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, inner, record, scratch
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import TOTALS, Tables

JOB, LANE, SECTION, PLACE, NEXT = range(5)
NO_ENTRY = -1
Small = NDArray[np.int32]


class Batch(NamedTuple):
    row: Row
    positions: Small
    """`[section, job]`."""
    absent: Small
    """`[section, position]`: the lanes from which that job is taken out, as bits."""
    arriving: Small
    """`[section, position]`: the first of the entries that are put in before it."""
    entries: Small
    """The JOB that a LANE puts in at a PLACE of a SECTION, and the NEXT entry for that place."""
    machines: NDArray[np.int16]
    """`[entry, stage]`: the machines that it asks for. Unused on a line that has no choices."""
    changed_from: Integers
    """`[section, lane]`: the first position that the lane changes."""
    timed_to: Integers
    """By section: up to here, what scoring noted of lane 0 still holds."""
    totals: Integers
    """Of the schedule as it stands."""
    state: Record


def new_batch(tables: Tables, width: int) -> Batch:
    (jobs, stages), state = tables.routes.shape, record(entries=np.int64)
    room = 2 * jobs * stages + 64 * WIDTH
    arriving = scratch((stages, jobs + 1), np.int32)
    arriving[:] = NO_ENTRY
    return Batch(
        row=scratch(width, np.int16),
        positions=scratch((stages, jobs), np.int32),
        absent=scratch((stages, jobs), np.int32),
        arriving=arriving,
        entries=scratch((room, 5), np.int32),
        machines=scratch((room, stages), np.int16),
        changed_from=scratch((stages, WIDTH)) + jobs,
        timed_to=scratch(stages),
        totals=scratch(TOTALS),
        state=state,
    )


def load(batch: Batch, row: Row, orders: Row) -> None:
    batch.row[: len(row)], batch.positions[: len(orders)], batch.timed_to[:] = row, np.argsort(orders, axis=1), 0


@inline
def has_room(batch: Batch, jobs: int) -> bool:
    return batch.state.entries + jobs * batch.row[0] <= len(batch.entries)


@inline
def put(batch: Batch, lane: int, section: int, job: int, place: int) -> int:
    """Moves `job` before what stands at `place`, and before whatever was put there earlier. Returns its entry."""
    entry, position = batch.state.entries, batch.positions[section, job]
    batch.state.entries += 1
    line = batch.entries[entry]
    line[JOB], line[LANE], line[SECTION], line[PLACE] = job, lane, section, place
    line[NEXT], batch.arriving[section, place] = batch.arriving[section, place], entry
    batch.absent[section, position] |= 1 << lane
    batch.changed_from[section, lane] = min(batch.changed_from[section, lane], position, place)
    return entry


@inline
def clear(batch: Batch) -> None:
    """Forgets the moves. The positions must be those that they were made for."""
    for line in batch.entries[: batch.state.entries]:
        batch.absent[line[SECTION], batch.positions[line[SECTION], line[JOB]]] = 0
        batch.arriving[line[SECTION], line[PLACE]] = NO_ENTRY
    for section in range(batch.row[0]):
        for lane in range(WIDTH):
            batch.changed_from[section, lane] = batch.positions.shape[1]
    batch.state.entries = 0


@inner
def write_lane(tables: Tables, batch: Batch, lane: int, row: Row) -> None:
    """The schedule of one lane."""
    jobs, sections = len(tables.jobs), batch.row[0]
    copy(batch.row, row, order_at(tables, sections))
    for section in range(sections):
        old, new, length = (
            batch.row[order_at(tables, section) :],
            row[order_at(tables, section) :],
            batch.changed_from[section, lane],
        )
        low, high = stages_of(tables, sections, section)
        for position in range(length, jobs + 1):
            entry = batch.arriving[section, position]
            while entry != NO_ENTRY:
                if batch.entries[entry, LANE] == lane:
                    job = new[length] = batch.entries[entry, JOB]
                    length += 1
                    for stage in range(low, high if tables.rules.choices else low):
                        row[machines_at(tables, job) + stage] = batch.machines[entry, stage]
                entry = batch.entries[entry, NEXT]
            if position < jobs and not batch.absent[section, position] >> lane & 1:
                new[length] = old[position]
                length += 1


@inline
def adopt(tables: Tables, batch: Batch, lane: int, spare: Row) -> None:
    """Makes a lane's schedule the one that stands, and forgets the moves."""
    jobs, sections = len(tables.jobs), batch.row[0]
    write_lane(tables, batch, lane, spare)
    for section in range(sections):
        batch.timed_to[section] = batch.changed_from[section, lane]
    clear(batch)
    copy(spare, batch.row, order_at(tables, sections))
    for section in range(sections):
        order = batch.row[order_at(tables, section) :]
        for position in range(batch.timed_to[section], jobs):
            batch.positions[section, order[position]] = position
