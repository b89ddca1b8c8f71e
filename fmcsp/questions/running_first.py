"""How soon a job could be complete if it had the line to itself. In ticks on the clock."""

from collections.abc import Callable
from graphlib import TopologicalSorter

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.chains import work_on
from fmcsp.model.compiled.line import CANNOT, Line
from fmcsp.model.compiled.listing import Listing
from fmcsp.model.compiled.placing import pass_on, place
from fmcsp.model.instance import Instance


def if_first(instance: Instance, job: int) -> int | None:
    """Ahead of every other job, on its best machines. None if forbidden changeovers do not let it go first.

    On a plant, the orders that it waits for go before it, and so do batches under way that cannot wait.
    """
    line = instance.line
    if instance.plant_rules:
        tables, jobs = instance.plant.tables, _with_components(instance, job)
        listing = Listing(tables, strict=True).add(instance.plant.tied).add_jobs(jobs)
        record, floor = tables.plant.jobs[jobs[-1]], listing.floor
        return floor.arrivals[record.arrivals_to - 1] if floor.next_step[jobs[-1]] == record.stop_step else None

    def changeover(machine: int) -> int | None:
        pair = START, line.family[job], machine
        return None if line.setups.forbidden[pair] else int(line.setups.times[pair])

    return _completion(line, job, changeover, bound=False)


def lower_bound(instance: Instance, job: int) -> int:
    """No schedule completes it sooner.

    Going first is not always quickest: a detour through another family may save a long changeover, and another job
    of its family may bring on an attached changeover.
    """
    if instance.plant_rules:
        return _along_routes(instance, job)
    line = instance.line
    return _completion(line, job, lambda machine: _quickest_way(line, job, machine), bound=True) or 0


def _with_components(instance: Instance, job: int) -> list[int]:
    """Positions in `all_jobs`, each after all that it waits for. The job is the last."""
    graph, queue = dict[int, list[int]](), [instance.plant.tables.started + job]
    for each in queue:
        if each not in graph:
            graph[each] = [instance.positions[name] for name in instance.all_jobs[each].components]
            queue += graph[each]
    return list(TopologicalSorter(graph).static_order())


def _along_routes(instance: Instance, job: int) -> int:
    """A plant's bound: no changeover takes time, no crew or tool is taken, and each step has its quickest machine."""
    line, tables, complete = instance.line, instance.plant.tables, dict[int, int]()
    plant = tables.plant
    for each in _with_components(instance, job):
        first, *_, last = line.past.arrivals[each]
        stop = plant.jobs[each].stop_step
        for number in range(min(tables.heads(each), default=stop), stop):
            step, ways = plant.steps[number], []
            awaited = [complete[other] for other in plant.components[step.components_from : step.components_to]]
            for option in plant.options[step.options_from : step.options_to]:
                closed, work, arrivals = plant.hours[option.work_hours], work_on(plant, number, option), [first, last]
                free = max([int(line.ready[option.machine]), *awaited])
                pass_on(closed, work, place(closed, work, 0, free, arrivals), arrivals)
                ways.append(arrivals)
            first, last = map(min, zip(*ways, strict=True))
        complete[each] = last
    return last


def _quickest_way(line: Line, job: int, machine: int) -> int:
    """The least work before the machine is set up for the job. Each family on the way runs its shortest job."""
    setups, able = line.setups.times[..., machine].astype(float), line.times[:, machine] != CANNOT
    setups[line.setups.forbidden[..., machine]] = np.inf
    shortest = np.full(setups.shape[1], np.inf)
    np.minimum.at(shortest, line.family[able], line.times[able, machine])
    reached = setups[START]
    while ((through := ((reached + shortest)[:, None] + setups[:START]).min(axis=0)) < reached).any():
        reached = np.minimum(reached, through)
    return int(min(reached[line.family[job]], line.horizon))


def _completion(line: Line, job: int, changeover: Callable[[int], int | None], *, bound: bool) -> int | None:
    """A `bound` has every changeover made before the job comes, and counts only the first batch and the last.

    One machine may send the first batch on sooner and another the last, so every way that no other beats is followed.
    """
    ways = [[int(line.first[job]), int(line.last[job])] if bound else line.arrivals[job]]
    for stage, machines in enumerate(line.stages):
        able, onward = [each for each in machines if line.times[job, each] != CANNOT], []
        for machine in able:
            if (setup := changeover(machine)) is not None:
                closed, (work,) = line.closed[machine].rows, line.works(np.array([job]), stage, machine)
                work = work._replace(attached=work.attached and not bound)
                for arrivals in map(list, ways):
                    pass_on(closed, work, place(closed, work, setup, 0, arrivals), arrivals)
                    onward.append(arrivals)
        if able:
            ways = []
            for arrivals in sorted(onward, key=lambda way: (way[0], way[-1])):
                if not ways or arrivals[-1] < ways[-1][-1]:
                    ways.append(arrivals)
    return min((way[-1] for way in ways), default=None)
