"""Ways to fit one more job into a plan that leave all other jobs in their order and on their machines."""

from collections.abc import Iterator, Sequence

import numpy as np

from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.instance import Instance
from fmcsp.model.operation import Operation
from fmcsp.planning.schedule.evaluation import Rows
from fmcsp.planning.schedule.queues import NamedQueues
from fmcsp.results.front import Point

MAX_PLACES, MAX_OPERATIONS = 40, 400_000
"""Fewer places are tried where timing them all would take in more operations than this."""
Insertion = tuple[Sequence[str], NamedQueues | None, Rows]


def insertions(instance: Instance, plan: Point) -> Iterator[Insertion]:
    """Plans of `instance`, whose last job `plan` lacks. The latest place comes first."""
    if instance.plant_rules and plan.operations:
        return _into_rows(instance, plan.sequence, plan.operations)
    return ((sequence, queues, None) for sequence, queues in _into_queues(instance, plan))


def _into_rows(instance: Instance, old: Sequence[str], rows: Sequence[Operation]) -> Iterator[Insertion]:
    """At the end of a plant's list it gets only what the others leave, and so moves none of them."""
    job, index = instance.jobs[-1], instance.job_index
    rows = [row for row in rows if row.job in index]
    # With no machine named, the dispatch rule picks one.
    own = [Operation(job.name, step, "", None, 0, 0) for step in range(1, len(instance.routes[-1]) + 1)]
    kin = [cut for cut, row in enumerate(rows, 1) if instance.jobs[index[row.job]].family == job.family]
    for cut in sorted({*np.linspace(0, len(rows), MAX_PLACES).astype(int).tolist(), *kin[-1:]}, reverse=True):
        place = len({row.job for row in rows[:cut]})
        yield (*old[:place], job.name, *old[place:]), None, [*rows[:cut], *own, *rows[cut:]]


def _into_queues(instance: Instance, plan: Point) -> Iterator[tuple[Sequence[str], NamedQueues | None]]:
    job, old, times = instance.jobs[-1], plan.sequence, instance.line.times
    able = [[instance.machines[each] for each in own if times[-1, each] != CANNOT] for own in instance.stage_machines]
    count = min(MAX_PLACES, max(2, MAX_OPERATIONS // times.size))
    spread = np.linspace(len(instance.pinned), len(old), count).astype(int).tolist()
    kin = [place for place, name in enumerate(old, 1) if instance.jobs[instance.job_index[name]].family == job.family]
    for place in sorted({*spread, *kin[-1:]}, reverse=True):
        sequence, ahead = (*old[:place], job.name, *old[place:]), set(old[:place])
        if not plan.queues:
            yield sequence, None
            continue
        for turn in range(max(map(len, able))):
            queues = dict(plan.queues)
            for machine in (own[turn % len(own)] for own in able if own):
                queue = queues.get(machine, ())
                cut = len(ahead.intersection(queue))
                queues[machine] = (*queue[:cut], job.name, *queue[cut:])
            yield sequence, queues
