"""The line as kernels see it. Machines are numbered stage by stage."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled import placing
from fmcsp.model.compiled.feasibility import ANY_MACHINE
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.instance import Instance
from fmcsp.model.time.periods import closed_rows
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import Record, inline, inline_all, record
from fmcsp.solver.totals.run import FAULTS, NO_LIMIT, TOTALS

Table = NDArray[Any]

FAMILY, FIRST, LAST, DUE, WEIGHT, BATCHES, ARRIVALS_FROM, ARRIVALS_TO = range(8)
READY, ATTACHED, PAUSES, CLOSED_FROM, CLOSED_TO = range(5)
FORBIDDEN = -1
"""In place of a setup time."""
SKIPPED = -2
"""In place of a machine."""
LANE_HORIZON = 2**29
"""Leaves room in 32 bits for one more job, its changeover, and a penalty of twice as much."""

inline_all(placing, placing.follow_batches)


class Tables(NamedTuple):
    jobs: Table
    """A row a job: FAMILY, when its FIRST and its LAST batch come, DUE, WEIGHT, BATCHES, and its part of `arrivals`."""
    arrivals: Table
    """Each job's `Arrivals` at the start. The lanes know only the first batch and the last."""
    times: Table
    lots: Table
    batch_times: Table
    waits: Table
    setups: Table
    """`[machine, after, before]`. The last `before` is the machine as it stands at the start."""
    stage_starts: Table
    """Each stage's first machine, and then their number."""
    machines: Table
    """A row a machine, and one for the plant: READY, ATTACHED, how many PAUSES, and its rows of `closed`."""
    closed: Table
    """Each machine's `Closed` rows in turn."""
    routes: NDArray[np.int16]
    """`[job, stage]`: its only machine, ANY_MACHINE where it has several, or SKIPPED."""
    limits: Integers
    """The most of each total that a schedule may have."""
    rules: Record


def machine_order(instance: Instance) -> list[int]:
    """The instance's number of each machine here."""
    return [machine for stage in instance.stage_machines for machine in stage]


def lane_shift(instance: Instance) -> int:
    """How many bits each time must lose for every schedule to fit the lanes."""
    return (instance.line.horizon // LANE_HORIZON).bit_length()


def new_tables(instance: Instance, aims: tuple[int, int], *, for_lanes: bool = False) -> Tables:
    """Exact, or in 32 bits. Those only guide the search where they had to be rounded."""
    line, order = instance.line, machine_order(instance)
    shift, dtype = (lane_shift(instance), np.int32) if for_lanes else (0, np.int64)
    planned, never = slice(-len(line.family), None), 2**31 - 2 if for_lanes else 2**62

    def table(values: Any) -> Table:
        return np.ascontiguousarray(values, dtype)

    due = line.terms.due[planned].clip(-1, line.horizon)
    times, everyone = line.times[:, order], np.arange(len(line.family))[:, None]
    stage_starts = np.cumsum([0, *map(len, line.stages)])
    able = np.add.reduceat(times != CANNOT, stage_starts[:-1], axis=1, dtype=np.int64)
    only = np.maximum.reduceat((times != CANNOT) * np.arange(len(order)), stage_starts[:-1], axis=1)
    closures = [*(line.closed[machine] for machine in order), line.plant]
    closed = [closed_rows(each.periods.clip(0, line.horizon) >> shift, never) for each in closures]
    pauses = np.array([len(rows) - 2 for rows in closed])
    ends = np.cumsum(pauses + 2)
    ready, attached = np.append(line.ready[order] >> shift, 0), np.append(line.attached[order], False)
    setups = np.where(line.setups.forbidden, FORBIDDEN, line.setups.times >> shift)[:, :, order]

    flags = dict.fromkeys(("whole", "choices", "plain", "follows_batches"), np.bool_)
    rules = record(first=np.int64, second=np.int64, pinned=np.int64, floor=np.int64, grain=np.int64, **flags)
    rules["choices"], rules["follows_batches"], rules["grain"] = (able > 1).any(), line.followed.any(), line.grain
    rules["first"], rules["second"] = aims
    rules["pinned"], rules["floor"] = len(instance.pinned), line.past_completion.max(initial=0) >> shift
    rules["whole"] = not instance.split_families and 1 < len(instance.families) < len(line.family)
    in_step = len(order) == len(line.stages) and (able == 1).all() and (line.first == line.last).all()
    rules["plain"] = in_step and not pauses.any() and not line.waits.any() and line.batches.max() == 1
    columns = line.family, line.first >> shift, line.last >> shift, due >> shift, line.terms.weight[planned]
    bounds = np.cumsum([0, *map(len, line.arrivals)])
    return Tables(
        jobs=table(np.column_stack([*columns, line.batches, bounds[:-1], bounds[1:]])),
        arrivals=table([] if for_lanes else list(chain.from_iterable(line.arrivals))),
        times=table(times >> shift),
        lots=table(line.lots[:, order] >> shift),
        batch_times=table(line.batch_times(everyone, order) >> shift),
        waits=table(line.waits >> shift),
        setups=table(setups.transpose(2, 1, 0)),
        stage_starts=table(stage_starts),
        machines=table(np.column_stack([ready, attached, pauses, ends - 2 - pauses, ends])),
        closed=table(np.vstack(closed)),
        routes=np.select([able == 0, able == 1], [SKIPPED, only], ANY_MACHINE).astype(np.int16, order="C"),
        limits=np.where(np.arange(TOTALS) == FAULTS, 0, NO_LIMIT),
        rules=rules,
    )


@inline
def closed_at(tables: Tables, machine: int) -> slice:
    """The machine's rows of `closed`. The machine after the last is the plant."""
    return slice(tables.machines[machine, CLOSED_FROM], tables.machines[machine, CLOSED_TO])


@inline
def arrivals_at(tables: Tables, job: int) -> slice:
    """The job's part of an array like `arrivals`."""
    return slice(tables.jobs[job, ARRIVALS_FROM], tables.jobs[job, ARRIVALS_TO])
