"""Which steps of the old plan keep their machines and their order."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from math import inf

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime
from fmcsp.model.operation import Operation
from fmcsp.model.past import Past
from fmcsp.model.time.clock import clock_minutes


def frozen_steps(
    base: Instance, jobs: Sequence[Job], rows: Sequence[Operation], until: float, stopped: Collection[int]
) -> Iterator[tuple[str, int]]:
    """Those that were to start before `until`, in the order of `rows`.

    A step on a `stopped` machine is free to move, as is one whose material now comes later. So is whatever follows such
    a step on its machine or in its job, or waits for that job, since carrying on must remain allowed.
    """
    by_name, loose_jobs = {job.name: job for job in jobs}, set[str]()
    loose_machines = {base.machines[machine] for machine in stopped}
    loose_jobs |= by_name.keys() - {row.job for row in rows}
    for row in rows:
        job = by_name[row.job]
        release = clock_minutes(base.calendar, job.release_date if job.release_date and base.calendar else job.release)
        awaited = (name for step in job.steps[row.step - 1 : row.step] for name in step.after)
        held_up = row.machine in loose_machines or not loose_jobs.isdisjoint([row.job, *awaited])
        if held_up or not release <= row.start < until:
            loose_jobs.add(row.job)
            loose_machines.add(row.machine)
        else:
            yield row.job, row.step


def thawed_by(instance: Instance, down: Downtime) -> Past | None:
    """Its past, without the frozen steps that a new breakdown holds up."""
    if not ((past := instance.past) and past.frozen):
        return past
    frozen, start = set(past.frozen), clock_minutes(instance.calendar, down.start)
    own = (row for row in past.operations if row.machine == down.machine and (row.job, row.step) in frozen)
    if not any(row.end > start for row in own):
        return past
    stopped = [instance.machines.index(down.machine)]
    unhindered = set(frozen_steps(instance, instance.jobs, past.operations, inf, stopped))
    return replace(past, frozen=tuple(step for step in past.frozen if step in unhindered))
