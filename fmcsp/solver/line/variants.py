"""A schedule under search, and up to WIDTH - 1 moves of it. Lane 0 is the schedule as it stands.

A move takes jobs out of the order and puts them in elsewhere, in its own lane. All lanes thus follow one list, in which
each entry says which lanes it is for, and every time is loaded once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, inner, record, scratch
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.line.plans import Row, machines_at, order_at, stages_of
from fmcsp.solver.line.tables import Tables
from fmcsp.solver.totals.run import TOTALS

JOB, LANE, SECTION, PLACE, NEXT = range(5)
NO_ENTRY = -1
Small = NDArray[np.int32]


class Variants(NamedTuple):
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


def new_variants(tables: Tables, width: int) -> Variants:
    (jobs, stages), state = tables.routes.shape, record(entries=np.int64)
    room = 2 * jobs * stages + 64 * WIDTH
    arriving = scratch((stages, jobs + 1), np.int32)
    arriving[:] = NO_ENTRY
    return Variants(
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


def load(variants: Variants, row: Row, orders: Row) -> None:
    variants.row[: len(row)], variants.positions[: len(orders)], variants.timed_to[:] = (
        row,
        np.argsort(orders, axis=1),
        0,
    )


@inline
def has_room(variants: Variants, jobs: int) -> bool:
    return variants.state.entries + jobs * variants.row[0] <= len(variants.entries)


@inline
def put(variants: Variants, lane: int, section: int, job: int, place: int) -> int:
    """Moves `job` before what stands at `place`, and before whatever was put there earlier. Returns its entry."""
    entry, position = variants.state.entries, variants.positions[section, job]
    variants.state.entries += 1
    line = variants.entries[entry]
    line[JOB], line[LANE], line[SECTION], line[PLACE] = job, lane, section, place
    line[NEXT], variants.arriving[section, place] = variants.arriving[section, place], entry
    variants.absent[section, position] |= 1 << lane
    variants.changed_from[section, lane] = min(variants.changed_from[section, lane], position, place)
    return entry


@inline
def clear(variants: Variants) -> None:
    """Forgets the moves. The positions must be those that they were made for."""
    for line in variants.entries[: variants.state.entries]:
        variants.absent[line[SECTION], variants.positions[line[SECTION], line[JOB]]] = 0
        variants.arriving[line[SECTION], line[PLACE]] = NO_ENTRY
    for section in range(variants.row[0]):
        for lane in range(WIDTH):
            variants.changed_from[section, lane] = variants.positions.shape[1]
    variants.state.entries = 0


@inner
def write_lane(tables: Tables, variants: Variants, lane: int, row: Row) -> None:
    """The schedule of one lane."""
    jobs, sections = len(tables.jobs), variants.row[0]
    copy(variants.row, row, order_at(tables, sections))
    for section in range(sections):
        old, new, length = (
            variants.row[order_at(tables, section) :],
            row[order_at(tables, section) :],
            variants.changed_from[section, lane],
        )
        low, high = stages_of(tables, sections, section)
        for position in range(length, jobs + 1):
            entry = variants.arriving[section, position]
            while entry != NO_ENTRY:
                if variants.entries[entry, LANE] == lane:
                    job = new[length] = variants.entries[entry, JOB]
                    length += 1
                    for stage in range(low, high if tables.rules.choices else low):
                        row[machines_at(tables, job) + stage] = variants.machines[entry, stage]
                entry = variants.entries[entry, NEXT]
            if position < jobs and not variants.absent[section, position] >> lane & 1:
                new[length] = old[position]
                length += 1


@inline
def adopt(tables: Tables, variants: Variants, lane: int, spare: Row) -> None:
    """Makes a lane's schedule the one that stands, and forgets the moves."""
    jobs, sections = len(tables.jobs), variants.row[0]
    write_lane(tables, variants, lane, spare)
    for section in range(sections):
        variants.timed_to[section] = variants.changed_from[section, lane]
    clear(variants)
    copy(spare, variants.row, order_at(tables, sections))
    for section in range(sections):
        order = variants.row[order_at(tables, section) :]
        for position in range(variants.timed_to[section], jobs):
            variants.positions[section, order[position]] = position
