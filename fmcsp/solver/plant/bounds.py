"""Values that no schedule of a plant can beat: each job is taken as if it were alone, and each stage and crew too."""

from graphlib import TopologicalSorter

import numpy as np

from fmcsp.model.compiled.placing import after_work
from fmcsp.model.compiled.plant import NEVER
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.plant.tables import Terms
from fmcsp.solver.totals.run import CHANGEOVER, FLOW, LATE, MAKESPAN, PLANT_TOTALS, TARDINESS


def least_totals(instance: Instance, terms: Terms) -> Integers:
    line, started, totals = instance.line, instance.plant.tables.started, np.zeros(PLANT_TOTALS, np.int64)
    ends, starts = _alone(instance)
    late = (ends - terms.dues)[started:].clip(0)
    totals[FLOW] = line.plant.open_time(ends[started:]).sum()
    totals[TARDINESS], totals[LATE] = late @ terms.weights[started:], np.count_nonzero(late)
    totals[MAKESPAN] = max(ends.max(), _end_of_the_busiest(instance, terms, starts))
    totals[CHANGEOVER] = _least_changeovers(instance)
    return totals


def _alone(instance: Instance) -> tuple[Integers, dict[int, int]]:
    """Each job's earliest completion, and the earliest start of each step that is left."""
    tables, ready = instance.plant.tables, instance.line.ready.tolist()
    plant, ends, starts = tables.plant, np.zeros(len(instance.all_jobs), np.int64), {}
    links = {place: map(instance.positions.__getitem__, job.components) for place, job in enumerate(instance.all_jobs)}
    for job in TopologicalSorter(links).static_order():
        first, *_, last = instance.line.past.arrivals[job]
        stop = plant.jobs[job].stop_step
        for number in range(min(tables.heads(job), default=stop), stop):
            step = plant.steps[number]
            first = max([first, *ends[plant.components[step.components_from : step.components_to]].tolist()])
            firsts, lasts, starts[number] = [], [], NEVER
            for option in plant.options[step.options_from : step.options_to]:
                closed, start = plant.hours[option.work_hours], max(first, ready[option.machine])
                lasts.append(max(after_work(closed, start, option.time), after_work(closed, last, option.batch)))
                firsts.append(min(lasts[-1], after_work(closed, start, option.lot + option.batch)))
                starts[number] = min(starts[number], start)
            first, last = min(firsts) + step.wait, min(lasts) + step.wait
        ends[job] = last
    return ends, starts


def _end_of_the_busiest(instance: Instance, terms: Terms, starts: dict[int, int]) -> int:
    """A stage's machines, and a crew's units, share their work at best evenly and whenever the plant is open."""
    plant, shared = instance.plant.tables.plant, dict[tuple[str, int, int], list[tuple[int, int, int]]]()
    for number, start in starts.items():
        step = plant.steps[number]
        options = plant.options[step.options_from : step.options_to]
        stage, tail = instance.stage_of[options[0].machine], terms.tails[number] - min(each.batch for each in options)
        crews = set.intersection(*({*plant.needed[each.crews_from : each.tools_to]} for each in options))
        holders = [("crew", crew, plant.resources[crew].units) for crew in crews]
        for holder in (*holders, ("stage", stage, len(instance.stage_machines[stage]))):
            shared.setdefault(holder, []).append((start, min(each.time for each in options), int(tail)))
    end = 0
    for (*_, units), rows in shared.items():
        heads, times, tails = zip(*rows, strict=True)
        end = max(end, after_work(instance.line.plant.rows, min(heads), -(-sum(times) // units)) + min(tails))
    return end


def _least_changeovers(instance: Instance) -> int:
    """At each stage, every family must be changed to once, from the start or from another family that goes there."""
    line, total = instance.line, 0
    runs = np.zeros((len(instance.families) + 1, len(instance.machines)), dtype=bool)
    np.logical_or.at(runs, line.family, line.times >= 0)
    runs[-1] = True
    possible = (
        runs[:, None] & runs[:-1] & ~line.setups.forbidden & ~np.eye(len(runs), len(runs) - 1, dtype=bool)[..., None]
    )
    times = np.where(possible, line.setups.times, NEVER)
    for machines in map(list, instance.stage_machines):
        visits = runs[:-1, machines].any(axis=1)
        later, first = times[:-1, visits][..., machines].min(axis=(0, 2)), times[-1, visits][:, machines].min(axis=1)
        # Only as many families as there are machines can come from the start.
        savings = np.sort((later - first).clip(0))[::-1][: len(machines)]
        total += sum(later.tolist()) - sum(savings.tolist())
    return total
