"""An instance's jobs as a table, and back."""

from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
from fmcsp.model.job_fields import JOB_FIELDS, LOT_TIMES, JobField
from fmcsp.model.routes import relinked
from fmcsp.planning.edit.editing import with_renamed_families
from fmcsp.ui.instance.edit.text_cells import (
    Problems,
    check_name,
    moment_text,
    parse_moment,
    parse_number,
    parse_time,
    text_rows,
    time_text,
)

CANNOT = "-"
"""In place of a time: the machine cannot do the job."""
_DASHES = (CANNOT, "–", "—")
PLACEHOLDER = "Family 1"


def headings(instance: Instance, more: bool) -> list[str]:
    first, *others = (label for _, labels in _fields(instance) for label in labels)
    rules = [first, "Pin", *others]
    return ["Job", "Family", *instance.machines, "Release", "Due", *rules * more]


def to_table(instance: Instance) -> pd.DataFrame:
    """The columns are all those of `headings`, by position: a machine may be called "Job".

    A plant's has one more, not to be shown, which tells a renamed job from a new one.
    """
    pins = {name: str(place) for place, name in enumerate(instance.pinned, 1)}
    fields, rows = _fields(instance), []
    for job in instance.jobs:
        first, *others = (cell for field, labels in fields for cell in _cells(job, field, len(labels)))
        plain = [job.name, job.family, *map(_time_cell, job.times), *_date_cells(instance, job)]
        rows.append([*plain, first, pins.get(job.name, ""), *others, *[job.name] * bool(instance.plant_rules)])
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame, shown: Instance | None = None) -> Instance:
    """Empty rows are dropped. A family is matched regardless of case, as it is in a file.

    `shown` is the instance that the table was typed over, if its routes have changed since.
    """
    shown, rows = shown or instance, text_rows(table)
    renamed, details = _renamed(shown, rows), {job.name: job.details for job in instance.jobs}
    origins = renamed if instance.plant_rules or shown.plant_rules else {}
    pins: dict[float, str] = {}
    count = len(instance.machines)
    problems, jobs, fields = Problems(), [], _fields(shown)
    rows_of: dict[str, int] = {}
    started = {job.name for job in instance.past.started} if instance.past else set()
    known = {*instance.changeovers.families, *instance.families}
    spellings = {family.casefold(): family for family in sorted(known)}
    for row, cells in enumerate(rows, 1):
        if not any(cells[: -1 if shown.plant_rules else None]):
            continue
        name, family, *time_cells = cells[: 2 + count]
        release, due, first, pin, *others = cells[2 + count :]
        with problems.at(row, "Job"):
            check_name(name, row, rows_of)
            if name in started:
                raise InputError(f"a job called '{name}' has already started. Use another name.")
        with problems.at(row, "Family", name):
            if not family:
                raise InputError("the family is missing. Type one.")
        times: list[float | None] = []
        for machine, cell in zip(instance.machines, time_cells, strict=True):
            with problems.at(row, machine, name):
                if not any(time_cells) and machine == instance.machines[0]:
                    raise InputError("the job has no time on any machine. Type its times.")
                times.append(parse_time(cell, instance.unit) if cell and cell not in _DASHES else None)
        family = family if family in known else spellings.setdefault(family.casefold(), family)
        job = as_shown = Job(name, family, (), details=details.get(renamed.get(name, name), ()))
        if (number := instance.job_index.get(origins.get(name, name))) is not None:
            job, as_shown = instance.jobs[number], shown.jobs[number]
            times = [
                now if new == old else new for new, old, now in zip(times, as_shown.times, job.times, strict=False)
            ]
        # A date that was not touched stays as it is, since its cell is rounded.
        old_release, old_due = _date_cells(instance, job)
        with problems.at(row, "Release", name):
            if release != old_release or not job.times:
                job = _released(instance, job, release)
        with problems.at(row, "Due", name):
            if due != old_due:
                job = job.due_at(parse_moment(due, instance, ending=True) if due else None)
        with problems.at(row, "Pin", name):
            if pin and (other := pins.setdefault(parse_number(pin, "1 for the job that goes first"), name)) != name:
                raise InputError(f"'{other}' has pin {pin} too. Give each its own number.")
        # A lot time that was not touched gives way to a shorter time, since its column may be out of sight.
        changes: dict[str, Any] = {}
        rest = iter([first, *others])
        for field, labels in fields:
            if (typed := list(islice(rest, len(labels)))) != _cells(as_shown, field, len(labels)):
                values = [field.usual] * len(labels)
                for place, (label, cell) in enumerate(zip(labels, typed, strict=True)):
                    with problems.at(row, label, name):
                        values[place] = _value(field, cell, instance.unit)
                changes[field.key] = field.value_of(values)
        jobs.append(replace(job.with_times(times), name=name, family=family, **changes))
    problems.raise_any()
    pinned = tuple(name for _, name in sorted(pins.items()))
    names = {name: name for name in started} | {origins.get(job.name, job.name): job.name for job in jobs}
    return replace(
        instance,
        jobs=relinked(jobs, names, instance.stage_machines),
        pinned=pinned,
        changeovers=_changeovers(instance, jobs),
        resources=with_renamed_families(instance, {origins.get(job.name, job.name): job.family for job in jobs}),
    )


def _renamed(shown: Instance, rows: list[list[str]]) -> dict[str, str]:
    """Old names by new ones. A row that was typed over in most other ways too, as by a paste, is another job."""
    names, found = {cells[0] for cells in rows}, {}
    # The first link may be typed along with a new name, before the table has its hidden column.
    former = [cells[-1] for cells in rows] if shown.plant_rules else shown.current_order
    for (name, family, *cells), was in zip(rows, former, strict=False):
        if name not in shown.job_index and was in shown.job_index and was not in names:
            job = shown.jobs[shown.job_index[was]]
            same = [cell == _time_cell(time) for cell, time in zip(cells, job.times, strict=False) if time is not None]
            if all(same) or (family == job.family and any(same)):
                found[name] = job.name
    return found


def starter(machines: str) -> Instance:
    """The least that is an instance: the machines named, between commas, and one job to type over."""
    names = tuple(name.strip() for name in machines.split(",") if name.strip())
    check_size(1, 1, len(names))
    job = Job("Job 1", PLACEHOLDER, (10,) * len(names))
    return Instance("New plan", names, (job,), Changeovers.filled([job.family], len(names)), unit="min")


def _changeovers(instance: Instance, jobs: list[Job]) -> Changeovers:
    """The family of a `starter` goes once it is typed over. Any other keeps its times for another week."""
    table = instance.changeovers
    typed_over = PLACEHOLDER not in {*(job.family for job in jobs), *instance.set_up_for}
    return table.among([]) if typed_over and table.families == (PLACEHOLDER,) and not table.times.any() else table


def _fields(instance: Instance) -> list[tuple[JobField, list[str]]]:
    """Each with the headings of its columns. Lot times are many, and are shown only on a line that has any."""
    fields = [field for field in JOB_FIELDS if field is not LOT_TIMES or field.is_used(instance.jobs)]
    names = instance.stage_names, instance.machines
    return [(field, [field.label.format(place) for place in field.places(*names)]) for field in fields]


def _time_cell(time: float | None) -> str:
    return CANNOT if time is None else time_text(time)


def _cells(job: Job, field: JobField, count: int) -> list[str]:
    return ["" if value == field.usual else time_text(value) for value in field.values(job)] or [""] * count


def _value(field: JobField, cell: str, unit: str) -> float:
    if not cell:
        return field.usual
    value = parse_number(cell, field.hint) if field.hint else parse_time(cell, unit)
    value = int(value) if field.is_whole and value % 1 == 0 else value
    field.check(value)
    return value


def _date_cells(instance: Instance, job: Job) -> tuple[str, str]:
    release, due = job.release_date or job.release, job.due_date or job.due
    return moment_text(instance, release) if release else "", "" if due is None else moment_text(
        instance, due, ending=True
    )


def _released(instance: Instance, job: Job, cell: str) -> Job:
    job = job.released_at(parse_moment(cell, instance) if cell else 0).on(instance.calendar)
    return job.released_at(instance.past.now) if instance.past and job.release < instance.past.now else job
