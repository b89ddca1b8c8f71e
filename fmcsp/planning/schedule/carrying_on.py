"""What the floor would do after a replan if nobody solved it: every machine goes on with its old queue."""

import numpy as np

from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.queues import Queues, forbidden_changeover
from fmcsp.planning.schedule.timing import Timing


def old_queues(instance: Instance) -> Queues | None:
    """None if there are none, or if they would take a forbidden changeover.

    A job that is new to a stage goes where the dispatch rule would put it and, unless it is pinned, last.
    """
    if instance.plant_rules or not (instance.past and instance.past.queues and instance.needs_queues):
        return None
    index, can = instance.job_index, instance.line.times != CANNOT
    pins = {index[name]: place for place, name in enumerate(instance.pinned)}
    queues = Timing(instance, np.arange(len(instance.jobs))).queues
    for machines in instance.stage_machines:
        machine_of: dict[int, int] = {}
        for machine in machines:
            known = (index[name] for name in instance.past.queues[machine] if name in index)
            machine_of |= {job: machine for job in known if can[job, machine]}
        for machine in machines:
            machine_of |= {job: machine for job in queues[machine].tolist() if job not in machine_of}
        order = sorted(machine_of, key=lambda job: pins.get(job, len(pins)) if instance.overtaking else job)
        for machine in machines:
            queues[machine] = np.array([job for job in order if machine_of[job] == machine], dtype=np.int64)
    return None if forbidden_changeover(instance, queues) else queues
