"""Gives an instance more hours, another machine or other due dates. Unlike most edits, these hold after a replan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import count
from typing import Any

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Moment, machine_arguments
from fmcsp.model.time.calendar import OwnHours, Span
from fmcsp.model.time.clock import clock_minutes
from fmcsp.planning.edit.editing import carried_resources, carried_rules


def with_overtime(instance: Instance, hours: Sequence[tuple[date, Span]], machines: Sequence[int]) -> Instance:
    """More hours make working time pass sooner, so whatever was given in working time is given its date first."""
    old, line = instance.calendar, instance.line
    assert old
    position = {job.name: index for index, job in enumerate(instance.all_jobs)}

    def dated(job: Job) -> Job:
        if job.release and not job.release_date:
            job = replace(job, release_date=old.date_at(line.releases.item(position[job.name]) / line.scale))
        if job.due is not None and not job.due_date:
            job = replace(job, due_date=old.date_at(line.terms.due.item(position[job.name]) / line.scale))
        return job

    own = {each.machine: each for each in instance.own_hours}
    everywhere = len(machines) == len(instance.machines)
    for name in map(instance.machines.__getitem__, machines):
        usual = own.get(name, OwnHours(name))
        if usual.overtime is not None or not everywhere:
            own[name] = replace(usual, overtime=(*(old.overtime if usual.overtime is None else usual.overtime), *hours))
    longer = _with_each_job(
        instance,
        dated,
        calendar=replace(old, overtime=(*old.overtime, *hours)) if everywhere else old,
        own_hours=tuple(own.values()),
        downtime=tuple(
            Downtime(
                each.machine, old.date_at(clock_minutes(old, each.start)), old.date_at(clock_minutes(old, each.end))
            )
            for each in instance.downtime
        ),
    )
    if not (longer.calendar and any(instance.machine_ready)):
        return longer
    ready = (clock_minutes(old, minutes) for minutes in instance.machine_ready)
    return replace(longer, machine_ready=tuple(map(longer.calendar.working_time, ready)))


def with_copy_of_machine(instance: Instance, machine: int) -> Instance:
    """The copy joins its stage with the same times, shifts and family, but is never down and is free at once."""
    model, past = instance.machines[machine], instance.past
    names = (f"{model} (new{f' {number}' * (number > 1)})" for number in count(1))
    name = next(each for each in names if each not in instance.machines)
    stages = tuple(
        replace(stage, machines=(*stage.machines, *[name] * (model in stage.machines)))
        for stage in instance.stage_records
    )
    origins = {each: each for each in instance.machines} | {name: model}
    if past:
        past = replace(
            past,
            set_up_for=(*past.set_up_for, instance.set_up_for[machine]),
            unfinished=(*past.unfinished, None),
            hours=past.hours and (*past.hours, past.hours[machine]),
            queues=past.queues and (*past.queues, ()),
        )
    free_from = 0
    copy = instance.machine_records[machine]._replace(name=name, free_from=free_from, downtime=())
    setups = instance.changeovers.times
    return _with_each_job(
        instance,
        lambda job: job.on_machines([*range(len(job.times)), machine]),
        past=past,
        stages=stages,
        changeovers=replace(instance.changeovers, times=np.dstack([setups, setups[..., machine]])),
        changeover_rules=carried_rules(instance, origins, stages),
        resources=carried_resources(instance, origins),
        **machine_arguments([*instance.machine_records, copy]),
    )


def with_due_dates(instance: Instance, dues: Mapping[str, Moment]) -> Instance:
    """By the job's name."""

    def moved(job: Job) -> Job:
        due = dues.get(job.name)
        if isinstance(due, datetime) and not instance.calendar:
            raise InputError("dates count only once the plan has a start. Set one, or give numbers.")
        return job if due is None else job.due_at(due)

    return _with_each_job(instance, moved)


def _with_each_job(instance: Instance, change: Callable[[Job], Job], **more: Any) -> Instance:
    """Those that had started at a replan too."""
    past = more.pop("past", instance.past)
    past = past and replace(past, started=tuple(map(change, past.started)))
    return replace(instance, jobs=tuple(map(change, instance.jobs)), past=past, **more)
