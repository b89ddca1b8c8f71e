"""What a planner asks of a schedule beyond its two objectives: late jobs, changeover time and each machine's use."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from fmcsp.model.ticks import Floats
from fmcsp.planning.operations import Schedule


@dataclass(frozen=True, eq=False)
class Measures:
    lateness: Floats
    """By position: how long after its due time the job ends, or 0. On a calendar this is time on the clock."""
    changeover_time: Floats
    """By machine, as is `work`."""
    work: Floats
    span: float

    @property
    def late_jobs(self) -> int:
        return int(np.count_nonzero(self.lateness))

    @property
    def use(self) -> Floats:
        """The share of the plan in which each machine works on jobs."""
        return self.work / (self.span or 1)


def measures(schedule: Schedule) -> Measures:
    table, machines = schedule.operations, len(schedule.instance.machines)
    changeover_time, work = np.zeros((2, machines))
    np.add.at(changeover_time, table.machine, table.changeover)
    np.add.at(work, table.machine, table.work)
    for pause in schedule.pauses:
        if pause.family:
            changeover_time[pause.machine] += pause.end - pause.start
    return Measures(lateness(schedule), changeover_time.round(6), work, schedule.span)


def lateness(schedule: Schedule) -> Floats:
    ends, calendar = schedule.completion, schedule.instance.calendar
    due = np.array([np.inf if job.due is None else job.due for job in schedule.jobs])
    late = (ends - due).round(6).clip(0)
    if calendar:
        positions = np.flatnonzero(late)
        finished = calendar.moments(ends[positions], ending=True).tolist()
        promised = calendar.moments(due[positions], ending=True).tolist()
        for position, end, moment in zip(positions, finished, promised, strict=True):
            on_the_clock = (end - (schedule.jobs[position].due_date or moment)) / timedelta(minutes=1)
            late[position] = max(on_the_clock, late[position])
    return late
