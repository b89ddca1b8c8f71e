"""The key `past` of the instance format. Version 1 has it job by job and in working time, with the holds in it."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from fmcsp.io.json import job_json
from fmcsp.io.json.instance_shape import FirstPastShape, PastShape
from fmcsp.io.json.json_values import plain, when_text
from fmcsp.io.json.shapes import read
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Downtime
from fmcsp.model.past import FixedStep, Past
from fmcsp.model.time.calendar import Worked
from fmcsp.model.time.periods import Closures


def from_entry(entry: Any, context: Any) -> tuple[Past, list[Downtime]]:
    machines = context.machines
    if context.version == 1 or not (isinstance(entry, dict) and "tasks" in entry):
        return _from_version_1(read(FirstPastShape, entry, context), machines)
    found = read(PastShape, entry, context)
    arguments = found.arguments(
        replaces=found.replaces or "",
        started=tuple(job_json.from_entry(each.job, each.family) for each in found.started),
        tasks=tuple(FixedStep(**each.arguments(machine=machines.index(each.machine))) for each in found.tasks),
        hours=tuple(Worked(**each.arguments()) for each in found.hours),
    )
    return Past(**arguments), []


def to_entry(instance: Instance, past: Past, version: int) -> dict[str, Any]:
    if version == 1:
        return _to_version_1(instance, past)
    optional = {
        "start": past.start and when_text(past.start),
        "replaces": past.replaces,
        "option": past.option,
        "from_version_1": past.from_version_1,
        "hours": [{"until": each.until, "periods": list(map(plain, each.periods))} for each in past.hours],
        "queues": list(map(list, past.queues)),
    }
    return {
        **dict(zip(("now", "clock"), plain([past.now, past.clock]), strict=True)),
        "revision": past.revision,
        "set_up_for": list(past.set_up_for),
        "unfinished": list(past.unfinished),
        "started": [{"family": job.family, "job": job_json.to_entry(job)} for job in past.started],
        "tasks": [_task_entry(task, instance.machines[task.machine]) for task in past.tasks],
        **{key: value for key, value in optional.items() if value},
    }


def _task_entry(task: FixedStep, machine: str) -> dict[str, Any]:
    values = machine, task.family, task.job, *plain([task.time, task.start, task.end])
    return {key: value for key, value in zip(FixedStep._fields, values, strict=True) if value is not None}


def fits_version_1(instance: Instance) -> bool:
    past, calendar = instance.past, instance.calendar
    dated = any(isinstance(each.start, datetime) for each in instance.downtime)
    return not past or (past.from_version_1 and not dated and not (calendar and calendar.worked))


def _from_version_1(found: FirstPastShape, machines: tuple[str, ...]) -> tuple[Past, list[Downtime]]:
    started = tuple(job_json.from_entry(each.job, each.family) for each in found.started)
    tasks, holds, set_up_for = [], [], []
    for machine, name in enumerate(machines):
        pauses = [each for each in found.pauses if each.machine == name]
        held = Closures(np.reshape([(each.start, each.end) for each in pauses if not each.family], (-1, 2)))
        holds += [Downtime(name, *period) for period in held.periods.tolist()]
        own, ahead = (
            [],
            [FixedStep(machine, each.family, None, 0, each.start, each.end) for each in pauses if each.family],
        )
        for job, each in zip(started, found.started, strict=True):
            while ahead and (ahead[0].start or 0) < each.start[machine]:
                own.append(ahead.pop(0))
            time = job.times[machine] or 0
            own.append(FixedStep(machine, job.family, None, 0, each.setup_start[machine], each.setup_end[machine]))
            own.append(FixedStep(machine, job.family, job.name, time, each.start[machine], each.end[machine]))
        own = [task if task.job else _timed(task, held) for task in (*own, *ahead)]
        set_up_for.append(own[0].family if own and not own[0].time else None)
        tasks += own
    past = Past(found.now, found.now, tuple(set_up_for), (found.running_family,) * len(machines), started, tuple(tasks))
    return replace(past, from_version_1=True), holds


def _timed(changeover: FixedStep, held: Closures) -> FixedStep:
    time = held.open_time(changeover.end) - held.open_time(changeover.start)
    return changeover._replace(time=max(0, round(float(time), 6)))


def _to_version_1(instance: Instance, past: Past) -> dict[str, Any]:
    line, keys = instance.line, ("setup_start", "setup_end", "start", "end")
    started: list[dict[str, Any]] = [
        {"family": job.family, "job": job_json.to_entry(job)} | {key: [] for key in keys} for job in past.started
    ]
    pauses: list[tuple[Any, ...]] = []
    for name, queue in zip(instance.machines, line.past.queues, strict=True):
        pauses += [(name, each.start, each.end, None) for each in instance.downtime if each.machine == name]
        ticks = np.array([(each.start, each.end) for each in queue], np.int64)
        spans = list(map(plain, (line.plant.open_time(ticks) / line.scale).tolist()))
        for row, each in enumerate(queue):
            if each.task.job:
                for key, value in zip(keys, (*spans[row - 1], *spans[row]), strict=True):
                    started[each.job][key].append(value)
            elif not (row + 1 < len(queue) and queue[row + 1].task.job):
                pauses.append((name, *spans[row], each.task.family))
    return {
        "now": float(past.now),
        "started": started,
        "pauses": [dict(zip(("machine", "start", "end", "family"), each, strict=True)) for each in pauses],
        "running_family": past.unfinished[0],
    }
