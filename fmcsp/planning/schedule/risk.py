"""The jobs that are on time only as long as nothing runs slow."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.replay import NO_JOB
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Step
from fmcsp.model.past import FixedStep
from fmcsp.model.time.ticks import MAX_DECIMALS
from fmcsp.planning.schedule.evaluation import timing_of
from fmcsp.planning.schedule.operations import Schedule

SLOWER_PERCENT = 10
IF_SLOWER = f"if all work took {SLOWER_PERCENT}% longer"


def at_risk(schedule: Schedule) -> dict[str, float]:
    """The jobs that are on time, but late if the work that is still to do took 10% longer, and by how much.

    The plan keeps its order and its machines. Changeovers and waits take as long as before. The latest job is first.

    Args:
        schedule: From `timetable`.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Oven": 30, "due": 31}], ["Oven"])
        >>> fmcsp.at_risk(fmcsp.timetable(shop, ["Rye"]))
        {'Rye': 2.0}
    """
    instance = schedule.instance
    if not instance.has_due_dates:
        return {}
    slow = _slow_lateness(schedule)
    late = {job.name for job, lateness in zip(schedule.jobs, schedule.lateness, strict=True) if lateness}
    lateness = {job.name: by for job, by in zip(instance.all_jobs, slow, strict=True) if by and job.name not in late}
    return dict(sorted(lateness.items(), key=lambda each: -each[1]))


def _slow_lateness(schedule: Schedule) -> list[float]:
    """The lateness of each of the instance's `all_jobs`."""

    def lateness(*, may_pause: bool) -> list[float]:
        # Kept like a cached property, since a page asks on every click.
        kept = vars(schedule.instance).setdefault("_slower", {})
        if may_pause not in kept:
            kept[may_pause] = slower(schedule.instance, may_pause=may_pause)
        outcome = timing_of(kept[may_pause], schedule.point).outcome()
        return (outcome.lateness / outcome.scale).tolist()

    with suppress(InputError):
        return lateness(may_pause=False)
    # Work that may not pause can outgrow every shift, and a maximum wait may no longer be kept.
    return lateness(may_pause=True)


def slower(instance: Instance, *, may_pause: bool = False) -> Instance:
    """With all work that is still to do taking longer. `may_pause` lifts maximum waits and the ban on pauses."""

    def slow_step(step: Step, done: bool) -> Step:
        step = step._replace(max_wait=None) if may_pause else step
        times, lots = ({on: _longer(time, time) for on, time in each.items()} for each in (step.times, step.lot_times))
        return step if done else step._replace(times=times, lot_times=lots)

    def slow_job(number: int, job: Job) -> Job:
        done, route = instance.steps_done.get(number, 0), job.route(instance.stage_machines)
        steps = [slow_step(step, place < done) for place, step in enumerate(route)]
        return job.with_route(steps, instance.stage_machines)

    past = instance.past and replace(instance.past, tasks=_slow_tasks(instance))
    stages = tuple(replace(each, no_pause=False, max_wait=None) if may_pause else each for each in instance.stages)
    jobs = tuple(slow_job(*each) for each in enumerate(instance.jobs))
    return replace(instance, jobs=jobs, past=past, stages=stages)


def _slow_tasks(instance: Instance) -> tuple[FixedStep, ...]:
    """Of a running operation, only what is left takes longer."""
    assert instance.past
    line, slow = instance.line, {}
    for machine, queue in enumerate(line.past.queues):
        for each in queue:
            if (task := each.task) and each.job != NO_JOB and task.end is None:
                hours = line.needs.closures(machine, task.family, "work")
                now, end = hours.open_time(np.array([round(instance.past.clock * line.scale), each.placed.end]))
                left = min(task.time, max(0, end - now) / line.scale)
                slow[task] = task._replace(time=_longer(task.time, left))
    return tuple(slow.get(task, task) for task in instance.past.tasks)


def _longer(time: float, left: float) -> float:
    return round(float(time + left * SLOWER_PERCENT / 100), MAX_DECIMALS)
