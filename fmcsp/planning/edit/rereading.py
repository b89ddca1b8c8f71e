"""Carries a planner's edits from one reading of some files over to the next.

Each value is taken from the new reading if the files changed it, and else from the edited plan.
"""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import STAGE_RULES, Machine, Stage
from fmcsp.model.resource import Resource
from fmcsp.model.routes import relinked
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.editing import carried_resources, machines_of, with_calendar, with_machines

T = TypeVar("T")
_SETTINGS = ("name", "split_families", "overtaking")
_HOURS = ("start", "time_zone", "days", "shifts", "breaks", "days_off", "weekday_shifts", "overtime")
_OF_A_MACHINE = ("name", "stage", "set_up_for", "free_from", "attached", "downtime", "hours")


def with_edits(new: Instance, old: Instance | None, edited: Instance) -> Instance:
    """`edited` was made of the `old` reading. Raises InputError if its edits do not fit the `new` one."""
    if old is None:
        raise InputError("what was edited is not known.")
    if edited == old and edited.details == old.details:
        return new
    calendar = _calendar(new.calendar, old.calendar, edited.calendar)
    new, old, edited = (
        each if each.calendar == calendar else with_calendar(each, calendar) for each in (new, old, edited)
    )
    if not set(_read_as(edited)) <= set(_read_as(old)):
        raise InputError("the files have no times for a machine that was added.")
    line, has_new_resources = _line(new, old, edited), new.resources != old.resources
    if line != machines_of(new):
        new = with_machines(new, line)
    jobs = _jobs(new, old, edited)
    pinned = tuple(name for name in _pick(new.pinned, old.pinned, edited.pinned) if name in jobs)
    settings = _picked(_SETTINGS, new, old, edited)
    return replace(
        new,
        jobs=relinked(jobs.values(), {name: name for name in jobs}, new.stage_machines),
        changeovers=_changeovers(new, old, edited),
        pinned=pinned,
        stages=_stages(new, old, edited),
        resources=new.resources if has_new_resources else _edited_resources(new, edited),
        **settings,
    )


def _stages(new: Instance, old: Instance, edited: Instance) -> tuple[Stage, ...]:
    """A stage is known by its first machine."""
    before, own = (
        [None if number is None else each.stage_records[each.stage_of[number]] for number in _columns(each, new)]
        for each in (old, edited)
    )
    stages = tuple(
        replace(stage, **_picked(STAGE_RULES, stage, before[first], own[first]))
        if before[first] and own[first]
        else stage
        for stage, (first, *_) in zip(new.stage_records, new.stage_machines, strict=True)
    )
    return new.stages if stages == new.stage_records else stages


def _edited_resources(new: Instance, edited: Instance) -> tuple[Resource, ...]:
    """A machine that the files have added needs what the others of its stage do."""
    columns, origins = _columns(edited, new), {}
    for machines in new.stage_machines:
        for machine in machines:
            known = [number for each in (machine, *machines) if (number := columns[each]) is not None]
            origins[new.machines[machine]] = edited.machines[known[0]] if known else ""
    return carried_resources(edited, origins)


def _pick(new: T, old: T, edited: T) -> T:
    return edited if new == old else new


def _picked(names: Iterable[str], *versions: object) -> dict[str, Any]:
    return {name: _pick(*(getattr(each, name) for each in versions)) for name in names}


def _calendar(new: Calendar | None, old: Calendar | None, edited: Calendar | None) -> Calendar | None:
    if new and edited and new != old:
        return replace(new, **_picked(_HOURS, new, old or Calendar(edited.start), edited))
    return _pick(new, old, edited)


def _read_as(instance: Instance) -> dict[str, Machine]:
    """Its machines in the order of the line, by the names that the files have for them."""
    former = instance.kept_reading.former_names if instance.kept_reading else {}
    return {former.get(each.name, each.name): each for each in machines_of(instance)}


def _line(new: Instance, old: Instance, edited: Instance) -> list[Machine]:
    now, before, own = map(_read_as, (new, old, edited))
    return [
        now[name]._replace(**_picked(_OF_A_MACHINE, now[name], before[name], own[name])) if name in own else now[name]
        for name in _pick(list(now), list(before), list(own))
        if name in own or name not in before
    ]


def _columns(of: Instance, new: Instance) -> list[int | None]:
    """For each machine of the new reading, its number in `of`."""
    numbers = {name: each.number for name, each in _read_as(of).items()}
    names = {each.number: name for name, each in _read_as(new).items()}
    return [numbers.get(names[number]) for number in range(len(new.machines))]


def _jobs(new: Instance, old: Instance, edited: Instance) -> dict[str, Job]:
    """Jobs that were added by hand do not go on to a list of wholly other jobs."""
    now = {job.name: job for job in new.jobs}
    if now.keys().isdisjoint(old.job_index) or (edited.jobs, edited.details) == (old.jobs, old.details):
        return now

    def on_the_new_line(instance: Instance) -> dict[str, Job]:
        columns = [each for each in _columns(instance, new) if each is not None]
        if len(columns) < len(new.machines):
            raise InputError("the jobs that were edited have no times for a new machine.")
        return {job.name: job.on_machines(columns) for job in instance.jobs}

    before, own = on_the_new_line(old), on_the_new_line(edited)
    jobs = {name: job for name, job in now.items() if name in own or name not in before}
    for name, job in own.items():
        if name not in before:
            jobs.setdefault(name, job)
        elif name in now:
            jobs[name] = Job(**_picked((each.name for each in fields(Job)), now[name], before[name], job))
    return {name: jobs[name] for name in (*_pick(list(now), list(before), list(own)), *jobs) if name in jobs}


def _changeovers(new: Instance, old: Instance, edited: Instance) -> Changeovers:
    added = [family for family in edited.changeovers.families if family not in old.changeovers.index]
    families = list(dict.fromkeys([*new.changeovers.families, *added]))
    table, before, own = (each.changeovers.among(families) for each in (new, old, edited))
    for machine, (was, now) in enumerate(zip(_columns(old, new), _columns(edited, new), strict=True)):
        if was is not None and now is not None:
            read, typed = table.times[..., machine], own.times[..., now]
            is_open = (np.isnan(read) | (read == before.times[..., was])) & ~np.isnan(typed)
            read[is_open] = typed[is_open]
    return replace(table, forbidden=np.where(table.forbidden == before.forbidden, own.forbidden, table.forbidden))
