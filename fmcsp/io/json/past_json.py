"""The key `past` of the instance format. Version 1 has it job by job and in working time, with the holds in it."""

from dataclasses import replace
from typing import Any

import numpy as np

from fmcsp.io.json import job_json, plant_json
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
        return _from_version_1(read(FirstPastShape, entry, context), context)
    found = read(PastShape, entry, context)
    arguments = found.arguments(
        replaces=found.replaces or "",
        started=tuple(job_json.from_entry(each.job, each.family, context) for each in found.started),
        tasks=tuple(FixedStep(**each.arguments(machine=machines.index(each.machine))) for each in found.tasks),
        hours=tuple(Worked(**each.arguments()) for each in found.hours),
        operations=plant_json.operations_of(found.operations),
    )
    arguments.pop("from_version_1", None)
    return Past(**arguments), []


def migrated(instance: Instance, entry: Any) -> Instance:
    """In version 1, `machine_ready` allowed for the past's work and holds. Now it says when a machine was first free.

    Version 2 kept that meaning for a past that it marked `from_version_1`.
    """
    if not instance.past or ("tasks" in entry and not entry.get("from_version_1")):
        return instance
    line, first_free = instance.line, []
    now = round(instance.past.clock * line.scale)
    stated = line.plant.clock(np.rint(np.multiply(instance.machine_ready, line.scale)), ending=True)
    for ready, queue, down in zip(stated, line.past.queues, line.downtime, strict=True):
        spans = np.vstack([down, *((each.placed.start, each.placed.end) for each in queue)])
        first_free.append(min(ready, *spans[:, 0]) if len(spans) and ready <= max(spans.max(), now) else ready)
    return replace(instance, machine_ready=tuple((line.plant.open_time(np.array(first_free)) / line.scale).tolist()))


def to_entry(instance: Instance, past: Past) -> dict[str, Any]:
    optional = {
        "start": past.start and when_text(past.start),
        "replaces": past.replaces,
        "option": past.option,
        "hours": [{"until": each.until, "periods": list(map(plain, each.periods))} for each in past.hours],
        "queues": list(map(list, past.queues)),
        "operations": plant_json.operation_entries(past.operations),
    }
    return {
        **dict(zip(("now", "clock"), plain([past.now, past.clock]), strict=True)),
        "revision": past.revision,
        "set_up_for": list(past.set_up_for),
        "unfinished": list(past.unfinished),
        "started": [{"family": job.family, "job": job_json.to_entry(job, instance)} for job in past.started],
        "tasks": [_task_entry(task, instance.machines[task.machine]) for task in past.tasks],
        **{key: value for key, value in optional.items() if value},
        **({} if past.frozen is None else {"frozen": list(map(list, past.frozen))}),
    }


def _task_entry(task: FixedStep, machine: str) -> dict[str, Any]:
    values = machine, task.family, task.job, *plain([task.time, task.start, task.end]), task.visit or None
    return {key: value for key, value in zip(FixedStep._fields, values, strict=True) if value is not None}


def _from_version_1(found: FirstPastShape, context: Any) -> tuple[Past, list[Downtime]]:
    started = tuple(job_json.from_entry(each.job, each.family, context) for each in found.started)
    machines, tasks, holds, set_up_for = context.machines, [], [], []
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
    unfinished = (found.running_family,) * len(machines)
    return Past(found.now, found.now, tuple(set_up_for), unfinished, started, tuple(tasks)), holds


def _timed(changeover: FixedStep, held: Closures) -> FixedStep:
    time = held.open_time(changeover.end) - held.open_time(changeover.start)
    return changeover._replace(time=max(0, round(float(time), 6)))
