"""What a planner asks of a schedule beyond its two objectives: late jobs, changeover time and each machine's use."""

from dataclasses import dataclass

import numpy as np

from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.planning.schedule.operations import Schedule


@dataclass(frozen=True, eq=False)
class Measures:
    lateness: Floats
    """By position: how long after its due time the job ends, or 0. On a calendar this is time on the clock."""
    changeover_time: Floats
    """By machine, as are the next two."""
    work: Floats
    held: Floats
    """How long jobs stay on it after their work."""
    span: float

    @property
    def late_jobs(self) -> int:
        return int(np.count_nonzero(self.lateness))

    @property
    def use(self) -> Floats:
        """The share of the plan in which each machine works on jobs, or is held by them."""
        return (self.work + self.held) / (self.span or 1)


def measures(schedule: Schedule) -> Measures:
    table, machines = schedule.operations, len(schedule.instance.machines)
    changeover_time, work, held = np.zeros((3, machines))
    np.add.at(changeover_time, table.machine, table.changeover)
    np.add.at(work, table.machine, table.work)
    np.add.at(held, table.machine, table.freed - table.end)
    for pause in schedule.pauses:
        changeover_time[pause.machine] += pause.changeover
    return Measures(schedule.lateness, changeover_time.round(6), work, held.round(6), schedule.span)


def by_urgency(schedule: Schedule) -> Integers:
    """Positions: the late jobs, latest first; then the others by due date; then those without one."""
    due = np.array([job.due for job in schedule.jobs], dtype=float)
    return np.lexsort([np.nan_to_num(due, nan=np.inf), -schedule.lateness])
