"""A job in the instance format."""

from collections.abc import Mapping, Sequence
from typing import Any

from fmcsp.errors import InputError, listed, located
from fmcsp.io.json.instance_shape import JobShape, StepShape
from fmcsp.io.json.json_values import plain, when_text
from fmcsp.model.data import InstanceData
from fmcsp.model.job import Job, Step
from fmcsp.model.job_fields import JOB_FIELDS


def from_entry(found: JobShape, family: str, context: Any) -> Job:
    """The `context` has the `machines` by name, and the `stages` as their machines' numbers."""
    given = {key: value for key, value in vars(found).items() if value is not None}
    route, place = given.pop("route", None), f"family '{family}': job '{found.name}'"
    if route is None and "times" not in given:
        raise InputError(f"{place}: times: it is missing. Add it.")
    if route is None:
        return Job(family=family, **given)
    if both := [key for key in ("times", "waits", "lot_times") if key in given]:
        raise InputError(f"{place}: it has a route, whose steps hold its {listed(both)}. Keep one of the two.")
    steps = []
    for number, step in enumerate(route, 1):
        with located(f"{place}: step {number}"):
            steps.append(_step(step, context.machines, context.stages))
    return Job(family=family, times=(), **given).with_route(steps, context.stages)


def _step(found: StepShape, machines: Sequence[str], stages: Sequence[Sequence[int]]) -> Step:
    times = {machines.index(name): time for name, time in found.times.items()}
    visited = [stage for stage, own in enumerate(stages) if not times.keys().isdisjoint(own)]
    if len(visited) != 1:
        raise InputError("its times must name machines of one stage. Make it a step for each stage.")
    if others := (found.lot_times or {}).keys() - found.times.keys():
        raise InputError(f"it has a lot time on {listed(sorted(others))}, but no time. Give both.")
    lot_times = {machines.index(name): time for name, time in (found.lot_times or {}).items()}
    in_order = {machine: times[machine] for machine in stages[visited[0]] if machine in times}
    return Step(visited[0], in_order, lot_times, found.wait or 0, found.max_wait, found.after or ())


def to_entry(job: Job, instance: InstanceData) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": job.name}
    if job.steps:
        entry["route"] = [_step_entry(step, instance.machines) for step in job.route(instance.stage_machines)]
    else:
        entry["times"] = plain(job.times)
    if job.release:
        entry["release"] = plain([job.release])[0]
    if job.due is not None:
        entry["due"] = plain([job.due])[0]
    for field in JOB_FIELDS:
        if (values := field.values(job)) and (field.per == "job" or not job.steps):
            entry[field.key] = plain(values)[0] if field.per == "job" else plain(values)
    if job.details:
        entry["details"] = dict(job.details)
    dates = {key: when for key in ("release_date", "due_date") if (when := getattr(job, key))}
    return entry | {key: when_text(when, instance.calendar) for key, when in dates.items()}


def _step_entry(step: Step, machines: Sequence[str]) -> dict[str, Any]:
    def by_name(times: Mapping[int, float]) -> dict[str, Any]:
        return dict(zip(map(machines.__getitem__, times), plain(times.values()), strict=True))

    wait, max_wait = plain([step.wait, step.max_wait])
    lot_times = by_name(step.lot_times) if any(step.lot_times.values()) else None
    optional = {"lot_times": lot_times, "wait": wait, "after": list(step.after)}
    entry = {"times": by_name(step.times)} | {key: value for key, value in optional.items() if value}
    return entry if max_wait is None else entry | {"max_wait": max_wait}
