"""An instance's machines as a table, and back."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance, check_size
from fmcsp.ui.instance.edit_cells import Problems, check_name, date_text, parse_moment, text_rows, time_text

HEADINGS = ("Step", "Machine", "Set up for", "Free from")


class _Machine(NamedTuple):
    step: float
    name: str
    family: str | None
    ready: float
    was: int
    """Its place in the line so far; one past the end for a new machine."""


def to_table(instance: Instance) -> pd.DataFrame:
    """A last column, not to be shown, tells a renamed machine from a new one."""
    rows = [
        [str(index + 1), name, instance.set_up_for[index] or "", _ready_cell(instance, index), str(index)]
        for index, name in enumerate(instance.machines)
    ]
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame) -> Instance:
    """On a new machine jobs take no time as yet, and changeovers are missing."""
    machines = sorted(_read(instance, table), key=lambda machine: machine.step)
    if not machines:
        raise InputError("there are no machines. Keep at least one.")
    steps, names, families, ready, columns = zip(*machines, strict=True)
    as_replanned = (instance.set_up_for, instance.machine_ready, tuple(range(len(instance.machines))))
    if instance.past and (families, ready, columns) != as_replanned:
        raise InputError("jobs have started on these machines, so they can only be renamed. To hold one, replan.")
    check_size(len(instance.jobs), len(instance.families), len(steps))
    known = instance.changeovers
    times = np.pad(known.times, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)[:, :, list(columns)]
    times[np.diag_indices(len(known.families))] = 0
    return replace(
        instance,
        machines=names,
        jobs=tuple(replace(job, times=tuple((*job.times, 0)[was] for was in columns)) for job in instance.jobs),
        changeovers=replace(known, times=times),
        set_up_for=families,
        machine_ready=ready,
    )


def _read(instance: Instance, table: pd.DataFrame) -> list[_Machine]:
    problems, machines = Problems(), []
    rows_of: dict[str, int] = {}
    for row, (step, name, family, free, was) in enumerate(text_rows(table), 1):
        if not (name or family or free or was):
            continue
        index, place, ready = int(was) if was else len(instance.machines), np.inf, 0.0
        with problems.at(row, "Step"):
            if step and not step.replace(".", "", 1).isdecimal():
                raise InputError(f"'{step}' is not a place in the line. Type a number; 1 is the first machine.")
            place = float(step or place)
        with problems.at(row, "Machine"):
            check_name(name, row, rows_of)
        with problems.at(row, "Free from"):
            untouched = was and free == _ready_cell(instance, index)
            ready = instance.machine_ready[index] if untouched else _ready(instance, free)
        machines.append(_Machine(place, name, family or None, ready, index))
    problems.raise_any()
    return machines


def _ready_cell(instance: Instance, machine: int) -> str:
    if not (ready := instance.machine_ready[machine]):
        return ""
    return date_text(instance.calendar.moment(ready)) if instance.calendar else time_text(ready)


def _ready(instance: Instance, cell: str) -> float:
    value = parse_moment(cell, instance.unit) if cell else 0
    if not isinstance(value, datetime):
        return value
    if not instance.calendar:
        raise InputError("a date needs a plan start. Set one under Shifts, or type the time from the start.")
    return max(0, instance.calendar.minutes(value))
