"""The order that a customer asks about: from a part and a quantity, from a job like it, or from its times."""

import csv
import io
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest
from typing import Any, TypeVar

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.io.json.json_values import when_text
from fmcsp.io.json.shapes import Amount, List, Shape, Text, When, read
from fmcsp.io.reading import read as read_files
from fmcsp.io.source import Source
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Step
from fmcsp.model.time.ticks import MAX_SUM

_OF_THE_ROUTINGS = "unit", "times_per", "decimal", "combine"
"""The answers that hold whatever headings the orders have."""
_Made = TypeVar("_Made")


class _Order(Shape):
    name: Text = "New order"
    part: Text | None = None
    quantity: Amount | None = None
    like: Text | None = None
    factor: Amount | None = None
    family: Text | None = None
    times: List[Amount | None] | None = None
    release: When | None = None


def has_routings(instance: Instance) -> bool:
    return bool(instance.kept_reading and instance.kept_reading.tables)


def with_order(instance: Instance, order: Mapping[str, Any]) -> Instance:
    """The order is the last of its jobs, and has no due date."""
    found = _read_order(order)
    if any(job.name == found.name for job in instance.all_jobs):
        raise InputError(f"there is a job '{found.name}' already. Give the new one another name.")
    changeovers = instance.changeovers
    if found.part:
        job = _routed(instance, found)
        # Where no changeover takes time, each part may be a family of its own.
        if job.family not in changeovers.index and not instance.changeover_rules and not changeovers.times.any():
            changeovers = Changeovers.filled([*changeovers.families, job.family], len(instance.machines))
            changeovers.forbidden[...] = instance.changeovers.among(changeovers.families).forbidden
    elif found.like:
        job = _scaled(instance, found)
    elif found.family:
        job = Job(found.name, found.family, found.times or (), waits=_waits_of(instance, found.family))
        job = _with_max_waits(instance, job)
    else:
        raise InputError("the order has times, but no family. Give one.")
    if found.family and found.family not in changeovers.index and not instance.changeover_rules:
        raise InputError(f"'{found.family}' is not a family.{did_you_mean(found.family, changeovers.families)}")
    if isinstance(found.release, datetime) and not instance.calendar:
        raise InputError("dates count only once the plan has a start. Set one, or give numbers.")
    job = job.released_at(found.release or (instance.past.now if instance.past else 0))
    return split_if_need_be(instance, lambda base: replace(base, jobs=(*base.jobs, job), changeovers=changeovers))


def split_if_need_be(instance: Instance, make: Callable[[Instance], _Made]) -> _Made:
    """Families stay whole, unless the pins leave no way: an order cannot join a family that a later pin has closed."""
    try:
        return make(instance)
    except InputError:
        if instance.split_families or not instance.pinned:
            raise
    return make(replace(instance, split_families=True))


def _read_order(order: Mapping[str, Any]) -> _Order:
    given = {key: when_text(each) if isinstance(each, datetime) else each for key, each in read(dict, order).items()}
    keys = _Order.__annotations__
    for key in given.keys() - keys.keys():
        raise InputError(f"an order has no '{key}'.{did_you_mean(str(key), keys) or f' It takes {listed(keys, 8)}.'}")
    found = read(_Order, {key: value for key, value in given.items() if value is not None})
    if sum(each is not None for each in (found.part, found.like, found.times)) != 1:
        raise InputError(
            "say what is ordered in one way: a part and its quantity, a job that it is like, or its times."
        )
    if (found.part is None) != (found.quantity is None):
        raise InputError("a part and a quantity go together. Give both. For a job that it is like, give a factor.")
    if found.factor is not None and not found.like:
        raise InputError("a factor scales a job that the order is like. Name that job.")
    if 0 in (found.quantity, found.factor):
        raise InputError("the order is for nothing. Give an amount above 0.")
    return found


def _routed(instance: Instance, order: _Order) -> Job:
    """Read as a table of one order, so that it gets the very times that next week's upload would give it."""
    if not (instance.kept_reading and has_routings(instance)):
        raise InputError("this plan has no routings or items, so it knows no parts. Name a job that the order is like.")
    row = {"Order": order.name, "Part": order.part, "Quantity": order.quantity, "Family": order.family}
    row, text = {key: value for key, value in row.items() if value is not None}, io.StringIO()
    csv.writer(text).writerows([row.keys(), row.values()])
    answers = {option: answer for option, answer in instance.kept_reading.answers.items() if option in _OF_THE_ROUTINGS}
    answers["held_machines"] = "keep"
    return read_files(Source("the order.csv", text.getvalue().encode()), answers=answers, keep=instance).jobs[0]


def _scaled(instance: Instance, order: _Order) -> Job:
    """Lot times do not grow with the order. Times are rounded up to the instance's last decimal place."""
    jobs = {job.name: job for job in instance.all_jobs}
    if not (model := jobs.get(order.like or "")):
        raise InputError(f"'{order.like}' is not a job.{did_you_mean(order.like or '', jobs)}")
    scale, factor = instance.line.scale // instance.line.grain, order.factor or 1

    def scaled(time: float, lot: float) -> float:
        return math.ceil(round(min((lot + (time - lot) * factor) * scale, MAX_SUM), 6)) / scale

    def scaled_step(step: Step) -> Step:
        return step._replace(times={each: scaled(time, step.lot_times[each]) for each, time in step.times.items()})

    times = [time and scaled(time, lot or 0) for time, lot in zip_longest(model.times, model.lot_times)]
    job = model.repeated(order.name, order.family or model.family, times)
    job = replace(job, steps=tuple(map(scaled_step, job.steps)))
    if job.family != model.family and any(each.family == job.family for each in instance.all_jobs):
        return _with_max_waits(instance, replace(job, waits=_waits_of(instance, job.family)))
    return job


def _with_max_waits(instance: Instance, job: Job) -> Job:
    """Those of its family. Where its jobs differ, the shortest at each stage, so that nothing spoils."""
    limits: dict[int, float] = {}
    for step in (step for each in instance.all_jobs if each.family == job.family for step in each.steps):
        if step.max_wait is not None:
            limits[step.stage] = min(step.max_wait, limits.get(step.stage, math.inf))
    if not limits or len(job.times) != len(instance.machines):
        return job
    route = [
        step._replace(max_wait=max(step.wait, limits[step.stage])) if step.stage in limits else step
        for step in job.route(instance.stage_machines)
    ]
    return job.with_route(route, instance.stage_machines)


def _waits_of(instance: Instance, family: str) -> tuple[float, ...]:
    """Where the family's jobs differ, the longest at each stage, so that the date can be kept."""
    return tuple(
        map(max, zip(*(job.waits for job in instance.all_jobs if job.family == family and job.waits), strict=True))
    )
