"""A schedule as kernels and archives hold it: one row of small numbers.

The line is cut into sections, each with one order of the jobs: either the whole line is one, or each stage is. The row
holds the number of sections, then a machine for each job and stage, and then each section's order. With a section a
stage and no machine left to the dispatch rule, a row can hold any queues.
"""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.rules_of_thumb import pins_first
from fmcsp.planning.schedule.timing import Timing
from fmcsp.solver.jit.compiling import inline
from fmcsp.solver.line.tables import Tables, machine_order

Row = NDArray[np.int16]


def row_width(tables: Tables, overtaking: bool) -> int:
    return 1 + tables.routes.size + (tables.routes.size if overtaking else len(tables.jobs))


def new_row(tables: Tables, orders: Integers | Row, machines: Row | None = None) -> Row:
    """`orders` is one order, or one a stage. Without `machines`, the dispatch rule picks them."""
    machines = tables.routes if machines is None else machines
    return np.concatenate([[orders.size // len(machines)], machines.ravel(), orders.ravel()]).astype(np.int16)


def row_of(tables: Tables, order: Integers, timing: Timing) -> Row:
    """Holds the queues of `timing`, in one section where they all follow `order`. Pinned jobs lead every order."""
    instance = timing.instance
    machines, number = tables.routes.copy(), np.argsort(machine_order(instance))
    for visits in timing.visits:
        machines[visits.jobs, visits.stage] = number[visits.machine]
    order = pins_first(instance, order)
    rank = np.argsort(order)
    if all((np.diff(rank[queue]) > 0).all() for queue in timing.queues):
        return new_row(tables, order, machines)
    # A job that skips a stage keeps the end that it had. Jobs that end together keep their places in the queue.
    orders, end, place = [], np.zeros_like(order), np.zeros_like(order)
    for _, stage in groupby(timing.visits, lambda visits: visits.stage):
        for visits in stage:
            end[visits.jobs], place[visits.jobs] = visits.end, np.arange(len(visits.jobs))
        orders.append(pins_first(instance, np.lexsort((place, end))))
    return new_row(tables, np.array(orders), machines)


def unpacked(tables: Tables, row: Row) -> tuple[Row, Row]:
    """Its orders and its machines, as views."""
    machines = row[1 : 1 + tables.routes.size].reshape(tables.routes.shape)
    return row[1 + machines.size :][: int(row[0]) * len(machines)].reshape(-1, len(machines)), machines


@inline
def machines_at(tables: Tables, job: int) -> int:
    """Where in a row the job's machines begin."""
    return 1 + job * tables.routes.shape[1]


@inline
def order_at(tables: Tables, section: int) -> int:
    """Where in a row the section's order begins, and so where the one before it ends."""
    return 1 + tables.routes.size + section * len(tables.jobs)


@inline
def stages_of(tables: Tables, sections: int, section: int) -> tuple[int, int]:
    """Its first stage, and the one after its last."""
    return (0, tables.routes.shape[1]) if sections == 1 else (section, section + 1)
