"""An instance's machines as a table, and back."""

from datetime import datetime

import numpy as np
import pandas as pd

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Machine
from fmcsp.planning.edit.editing import machines_of, with_machines
from fmcsp.ui.instance.edit.text_cells import Problems, check_name, moment_text, parse_moment, text_rows

HEADINGS = ("Step", "Machine", "Set up for", "Free from", "Stage", "Changeover needs the job")
PLAIN_COLUMNS = 4
YES = "Yes"


def to_table(instance: Instance) -> pd.DataFrame:
    """A last column, not to be shown, tells a renamed machine from a new one."""
    steps = [step for step, machines in enumerate(instance.stage_machines, 1) for _ in machines]
    rows = []
    for step, each in zip(steps, machines_of(instance), strict=True):
        state = each.set_up_for or "", _ready_cell(instance, each.free_from)
        rows.append([str(step), each.name, *state, each.stage, YES * each.attached, str(each.number)])
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame, shown: Instance | None = None) -> Instance:
    """`shown` is the instance that the table was typed over, if its calendar has changed since."""
    problems, machines, shown = Problems(), [], shown or instance
    rows_of: dict[str, int] = {}
    spellings = {stage.casefold(): stage for stage in instance.stage_names}
    for row, (step, name, family, free, stage, attached, was) in enumerate(text_rows(table), 1):
        if not (name or family or free or stage or was):
            continue
        place, machine = np.inf, instance.machine_records[int(was)] if was else Machine(name)
        with problems.at(row, "Step"):
            if step and not step.replace(".", "", 1).isdecimal():
                raise InputError(f"'{step}' is not a place in the line. Type a number; 1 is the first machine.")
            place = float(step or place)
        with problems.at(row, "Machine"):
            check_name(name, row, rows_of)
        with problems.at(row, "Free from"):
            if not was or free != _ready_cell(shown, shown.machine_records[int(was)].free_from):
                machine = machine._replace(free_from=_ready(instance, free))
        if stage not in instance.stage_names:
            stage = spellings.setdefault(stage.casefold(), stage)
        machine = machine._replace(name=name, stage=stage, set_up_for=family or None, attached=bool(attached))
        machines.append((place, machine))
    problems.raise_any()
    return with_machines(instance, [machine for _, machine in sorted(machines, key=lambda each: each[0])])


def _ready_cell(instance: Instance, ready: float) -> str:
    return moment_text(instance, ready) if ready else ""


def _ready(instance: Instance, cell: str) -> float:
    value = parse_moment(cell, instance) if cell else 0
    if not isinstance(value, datetime):
        return value
    if not instance.calendar:
        raise InputError("a date needs a plan start. Set one under Shifts, or type the time from the start.")
    return max(0, instance.calendar.minutes(value))
