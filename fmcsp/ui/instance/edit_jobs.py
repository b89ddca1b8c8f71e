"""An instance's jobs as a table, and back."""

from dataclasses import replace
from datetime import datetime

import pandas as pd

from fmcsp.errors import InputError
from fmcsp.model.changeovers import Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
from fmcsp.ui.instance.edit_cells import Problems, check_name, date_text, parse_moment, parse_time, text_rows, time_text

CANNOT = "-"
"""In place of a time: the machine cannot do the job."""


def headings(instance: Instance) -> list[str]:
    return ["Job", "Family", *instance.machines, "Release", "Due"]


def to_table(instance: Instance) -> pd.DataFrame:
    """The columns are those of `headings`, by position: a machine may be called "Job"."""
    rows = [[job.name, job.family, *map(_time_cell, job.times), *_date_cells(instance, job)] for job in instance.jobs]
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame) -> Instance:
    """Empty rows are dropped. A family is matched regardless of case, as it is in a file."""
    problems, jobs = Problems(), []
    rows_of: dict[str, int] = {}
    started = {job.name for job in instance.past.started} if instance.past else set()
    known = {*instance.changeovers.families, *instance.families}
    spellings = {family.casefold(): family for family in sorted(known)}
    for row, cells in enumerate(text_rows(table), 1):
        if not any(cells):
            continue
        name, family, *time_cells, release, due = cells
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
                times.append(None if cell == CANNOT else parse_time(cell, instance.unit) if cell else 0)
        family = family if family in known else spellings.setdefault(family.casefold(), family)
        job = instance.jobs[instance.job_index[name]] if name in instance.job_index else Job(name, family, ())
        # A date that was not touched stays as it is, since its cell is rounded.
        old_release, old_due = _date_cells(instance, job)
        with problems.at(row, "Release", name):
            if release != old_release or not job.times:
                job = _released(instance, job, release)
        with problems.at(row, "Due", name):
            if due != old_due:
                job = _due(instance, job, due)
        jobs.append(replace(job, family=family, times=tuple(times)))
    problems.raise_any()
    return replace(instance, jobs=tuple(jobs))


def starter(machines: str) -> Instance:
    """The least that is an instance: the machines named, between commas, and one job to type over."""
    names = tuple(name.strip() for name in machines.split(",") if name.strip())
    check_size(1, 1, len(names))
    job = Job("Job 1", "Family 1", (10,) * len(names))
    return Instance("New plan", names, (job,), Changeovers.filled([job.family], len(names)), unit="min")


def _time_cell(time: float | None) -> str:
    return CANNOT if time is None else time_text(time)


def _date_cells(instance: Instance, job: Job) -> tuple[str, str]:
    def cell(date: datetime | None, time: float | None, ending: bool) -> str:
        if date:
            return date_text(date)
        if time is None:
            return ""
        return date_text(instance.calendar.moment(time, ending=ending)) if instance.calendar else time_text(time)

    return cell(job.release_date, job.release or None, False), cell(job.due_date, job.due, True)


def _released(instance: Instance, job: Job, cell: str) -> Job:
    value = parse_moment(cell, instance.unit) if cell else 0
    if isinstance(value, datetime):
        job = replace(job, release_date=value).on(instance.calendar)
    else:
        job = replace(job, release=value, release_date=None)
    if instance.past and job.release < instance.past.now:
        return replace(job, release=instance.past.now, release_date=None)
    return job


def _due(instance: Instance, job: Job, cell: str) -> Job:
    value = parse_moment(cell, instance.unit, ending=True) if cell else None
    if isinstance(value, datetime):
        return replace(job, due_date=value)
    return replace(job, due=value, due_date=None)
