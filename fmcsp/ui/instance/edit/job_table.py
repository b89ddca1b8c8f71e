"""An instance's jobs as a table, and back."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import datetime
from functools import partial

import pandas as pd

from fmcsp.errors import InputError
from fmcsp.io.tables.carry_over.keeping import blank_time
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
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
    rules = ["Priority", "Pin", "Batches", *map(_wait_heading, instance.stage_names)]
    return ["Job", "Family", *instance.machines, "Release", "Due", *rules * more]


def to_table(instance: Instance) -> pd.DataFrame:
    """The columns are all those of `headings`, by position: a machine may be called "Job"."""
    pins = {name: str(place) for place, name in enumerate(instance.pinned, 1)}
    no_waits = (0,) * len(instance.stage_machines)
    rows = [
        [
            *(job.name, job.family, *map(_time_cell, job.times), *_date_cells(instance, job)),
            *(_unless(1, job.weight), pins.get(job.name, ""), _unless(1, job.batches)),
            *(_unless(0, wait) for wait in job.waits or no_waits),
        ]
        for job in instance.jobs
    ]
    return pd.DataFrame(rows, dtype=object)


def from_table(instance: Instance, table: pd.DataFrame) -> Instance:
    """Empty rows are dropped. A family is matched regardless of case, as it is in a file."""
    pins: dict[float, str] = {}
    blank, count = blank_time(instance), len(instance.machines)
    problems, jobs = Problems(), []
    rows_of: dict[str, int] = {}
    started = {job.name for job in instance.past.started} if instance.past else set()
    known = {*instance.changeovers.families, *instance.families}
    spellings = {family.casefold(): family for family in sorted(known)}
    for row, cells in enumerate(text_rows(table), 1):
        if not any(cells):
            continue
        name, family, *time_cells = cells[: 2 + count]
        release, due, weight, pin, batches, *waits = cells[2 + count :]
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
                times.append(None if cell in _DASHES else parse_time(cell, instance.unit) if cell else blank)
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
        with problems.at(row, "Priority", name):
            job = replace(job, weight=parse_number(weight, "how many times its lateness counts") if weight else 1)
        with problems.at(row, "Pin", name):
            if pin and (other := pins.setdefault(parse_number(pin, "1 for the job that goes first"), name)) != name:
                raise InputError(f"'{other}' has pin {pin} too. Give each its own number.")
        with problems.at(row, "Batches", name):
            job = replace(job, batches=_batches(batches))
        job = _waiting(instance, job, waits, partial(problems.at, row, name=name))
        jobs.append(replace(job, family=family, times=tuple(times)))
    problems.raise_any()
    pinned = tuple(name for _, name in sorted(pins.items()))
    return replace(instance, jobs=tuple(jobs), pinned=pinned, changeovers=_changeovers(instance, jobs))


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


def _wait_heading(stage: str) -> str:
    return f"Wait after {stage}"


def _time_cell(time: float | None) -> str:
    return CANNOT if time is None else time_text(time)


def _unless(usual: float, value: float) -> str:
    return "" if value == usual else time_text(value)


def _date_cells(instance: Instance, job: Job) -> tuple[str, str]:
    release, due = job.release_date or job.release, job.due_date or job.due
    return moment_text(instance, release) if release else "", "" if due is None else moment_text(
        instance, due, ending=True
    )


def _batches(cell: str) -> int:
    batches = parse_number(cell, "in how many parts it moves on") if cell else 1
    if batches % 1 or not batches:
        raise InputError(f"a job cannot move on in {cell} parts. Type a whole number, 1 or more.")
    return int(batches)


def _waiting(instance: Instance, job: Job, cells: list[str], at: Callable[[str], AbstractContextManager[None]]) -> Job:
    waits = []
    for stage, cell in zip(instance.stage_names, cells, strict=True):
        with at(_wait_heading(stage)):
            waits.append(parse_time(cell, instance.unit) if cell else 0)
    return replace(job, waits=tuple(waits) if any(waits) else ()) if any(waits) or any(job.waits) else job


def _released(instance: Instance, job: Job, cell: str) -> Job:
    value = parse_moment(cell, instance) if cell else 0
    if isinstance(value, datetime):
        job = replace(job, release_date=value).on(instance.calendar)
    else:
        job = replace(job, release=value, release_date=None)
    if instance.past and job.release < instance.past.now:
        return replace(job, release=instance.past.now, release_date=None)
    return job


def _due(instance: Instance, job: Job, cell: str) -> Job:
    value = parse_moment(cell, instance, ending=True) if cell else None
    if isinstance(value, datetime):
        return replace(job, due_date=value)
    return replace(job, due=value, due_date=None)
