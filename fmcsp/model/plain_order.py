"""The order that a planner would run without a search."""

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job


def plain_order(instance: Instance) -> tuple[Job, ...]:
    """A revision's old order. Otherwise pins, then by due date and family: the order of a file's rows is no plan."""
    jobs, line = instance.jobs, instance.line
    if instance.past:
        return jobs
    turn = {name: place for place, name in enumerate(instance.pinned)}
    pins = np.array([turn.get(job.name, len(turn)) for job in jobs])
    return tuple(jobs[job] for job in np.lexsort((line.family, line.terms.due, pins)))
