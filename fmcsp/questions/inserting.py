"""Ways to fit one more job into a plan that leave all other jobs in their order and on their machines."""

from collections.abc import Iterator, Sequence

import numpy as np

from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.queues import NamedQueues
from fmcsp.results.front import Point

MAX_PLACES, MAX_OPERATIONS = 40, 400_000
"""Fewer places are tried where timing them all would take in more operations than this."""


def insertions(instance: Instance, plan: Point) -> Iterator[tuple[Sequence[str], NamedQueues | None]]:
    """Sequences and queues of `instance`, whose last job `plan` lacks. The latest place comes first."""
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
