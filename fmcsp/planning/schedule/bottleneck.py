"""How soon each stage could be through its work if it never had to wait or change over, and which takes longest."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from fmcsp.model.compiled.line import CANNOT, Line
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Floats, Integers

MAX_GROUPS = 8
"""Of a stage's machines. Leaving out the rarer groups only makes a load err on the low side."""
_JUST_UNDER = 1 - 1e-13
"""Keeps float noise from adding a tick."""


class Load(NamedTuple):
    """Both are working time, and no schedule does better."""

    work: float
    """With the jobs shared among the stage's machines, if all were open whenever the plant is."""
    end: float
    """From the plan's start, in the hours in which they are open and free."""


def stage_loads(instance: Instance) -> list[Load]:
    line = instance.line
    times = (
        _times_of_steps(instance)
        if instance.plant_rules
        else [line.times[:, list(each)] for each in instance.stage_machines]
    )
    return [_load(line, *each) for each in zip(instance.stage_machines, times, strict=True)]


def bottleneck(loads: Sequence[Load]) -> int:
    """The stage that ends last."""
    return int(np.argmax([load.end for load in loads]))


def _times_of_steps(instance: Instance) -> list[Integers]:
    """By stage, a row for each step that is left: for how many ticks, at the least, it occupies each machine."""
    line, stages = instance.line, instance.stage_machines
    # A hold is certain to use up open time only on a machine that is open whenever the plant is.
    always_open = [each.open_time(line.horizon) == line.plant.open_time(line.horizon) for each in line.closed]
    never_closes = line.plant.open_time(line.horizon) == line.horizon
    rows: list[list[list[int]]] = [[] for _ in stages]
    for number, job in enumerate(instance.jobs):
        route = instance.routes[instance.positions[job.name]][instance.steps_done.get(number, 0) :]
        for step, following in zip_longest(route, route[1:]):
            until, held = instance.stage_records[step.stage].held_until, 0
            if until and following and job.batches == 1:
                held = step.wait * never_closes + min(following.times.values()) * (until == "next_end")
            ticks = {each: round((time + held * always_open[each]) * line.scale) for each, time in step.times.items()}
            rows[step.stage].append([ticks.get(each, CANNOT) for each in stages[step.stage]])
    return [np.array(own, np.int64).reshape(-1, len(machines)) for own, machines in zip(rows, stages, strict=True)]


def _load(line: Line, machines: Sequence[int], times: Integers) -> Load:
    able = times != CANNOT
    times, able = times[able.any(axis=1)], able[able.any(axis=1)]
    work, end = 0.0, 0
    for worth in _valuations(times, able):
        # Wherever a job goes, it takes at least its cheapest machine's time, valued at that machine's worth.
        needed = np.where(able, times * worth, np.inf).min(axis=1).sum()
        work, end = max(work, needed / worth.sum()), max(end, _when_offered(line, machines, worth, needed))
    return Load(math.ceil(work * _JUST_UNDER) / line.scale, float(line.plant.open_time(end) / line.scale))


def _valuations(times: Floats, able: Floats) -> Iterator[Floats]:
    """What a minute on each machine is worth: alike or by speed, within each group to which some jobs are tied."""
    count = times.shape[1]
    yield np.ones(count)
    if count > 1:
        shared = times[able.all(axis=1)].sum(axis=0)
        speeds = shared.min() / shared if shared.all() else np.ones(count)
        groups = [group for group, _ in Counter(map(tuple, able.tolist())).most_common(MAX_GROUPS)]
        for group in {(True,) * count, *groups}:
            yield from (np.array(group, dtype=float), speeds * group)


def _when_offered(line: Line, machines: Sequence[int], worth: Floats, needed: float) -> int:
    """The tick on the clock by which the machines' open time is worth as much as is `needed`."""
    closed = [line.closed[machine] for machine in machines]
    busy = np.array([line.closed[machine].open_time(line.ready[machine]) for machine in machines])

    def offered(clock: int) -> float:
        return float(np.maximum([each.open_time(clock) for each in closed] - busy, 0) @ worth)

    return bisect_left(range(line.horizon), needed * _JUST_UNDER, key=offered)
