"""What an instance holds, and what follows from that alone. Checking and compiling it are done elsewhere."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.job import Job
from fmcsp.model.kept_reading import KeptReading
from fmcsp.model.machine import Downtime, Machine, Stage
from fmcsp.model.past import Past
from fmcsp.model.time.calendar import Calendar, OwnHours
from fmcsp.model.time.clock import clock_minutes
from fmcsp.model.time.ticks import Floats


@dataclass(frozen=True)
class InstanceData:
    name: str
    machines: tuple[str, ...]
    jobs: tuple[Job, ...] = field(repr=False)
    changeovers: Changeovers = field(repr=False)
    machine_ready: tuple[float, ...] = ()
    set_up_for: tuple[str | None, ...] = ()
    """The family that each machine is set up for now. None means that it needs its initial setup."""
    unit: str = ""
    calendar: Calendar | None = None
    past: Past | None = field(default=None, repr=False)
    """After a replan, what had begun. `jobs` are then only those of which something is left to decide."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    stages: tuple[Stage, ...] = ()
    """Empty where each machine is a stage."""
    split_families: bool = False
    overtaking: bool = False
    pinned: tuple[str, ...] = ()
    """Jobs that go first, in this order, on each machine that they use."""
    attached_setups: tuple[str, ...] = ()
    """Machines whose changeover cannot begin until the job has arrived."""
    downtime: tuple[Downtime, ...] = ()
    own_hours: tuple[OwnHours, ...] = ()
    changeover_rules: ChangeoverRules | None = field(default=None, compare=False, repr=False)
    """They give its times to any family that `changeovers` lacks."""
    kept_reading: KeptReading | None = field(default=None, compare=False, repr=False)

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """What it has that a plain flow line lacks, in words."""
        order, jobs, past = [machines[0] for machines in self.stage_machines], self.jobs, self.past
        found = {
            "families that may be split": self.split_families and 1 < len(self.families) < len(jobs),
            "pinned jobs": self.pinned,
            "several machines a stage": len(order) < len(self.machines),
            "stages in another order than the machines": order != sorted(order),
            "machines that cannot do every job": any(None in job.times for job in jobs),
            "overtaking": self.overtaking,
            "waits": any(any(job.waits) for job in self.all_jobs),
            "transfer batches": any(job.batches > 1 for job in jobs),
            "changeovers that need the job present": self.attached_setups,
            "downtime": any(not past or clock_minutes(self.calendar, at.start) > past.clock for at in self.downtime),
            "jobs that are under way": self.stages_passed,
            "shifts for each machine": self.own_hours,
        }
        return tuple(rule for rule, used in found.items() if used)

    @cached_property
    def machine_records(self) -> tuple[Machine, ...]:
        """One for each of the `machines`. `machine_arguments` is the way back."""
        stages = {machine: stage.name for stage in self.stages for machine in stage.machines}
        hours = {each.machine: each for each in self.own_hours}
        return tuple(
            Machine(
                name,
                stage=stages.get(name, ""),
                set_up_for=self.set_up_for[number],
                free_from=self.machine_ready[number],
                attached=name in self.attached_setups,
                downtime=tuple((each.start, each.end) for each in self.downtime if each.machine == name),
                hours=hours.get(name),
                number=number,
            )
            for number, name in enumerate(self.machines)
        )

    @cached_property
    def stage_machines(self) -> tuple[tuple[int, ...], ...]:
        """Each stage's machines, by number."""
        stages = [stage.machines for stage in self.stages] or [(name,) for name in self.machines]
        return tuple(tuple(map(self.machines.index, names)) for names in stages)

    @property
    def stage_names(self) -> tuple[str, ...]:
        return tuple(stage.name for stage in self.stages) or self.machines

    @property
    def needs_queues(self) -> bool:
        """Whether a sequence alone leaves open what each machine does."""
        return self.overtaking or len(self.stage_machines) < len(self.machines)

    @cached_property
    def all_jobs(self) -> tuple[Job, ...]:
        """Those that had started at a replan, then those left to plan."""
        return (*(self.past.started if self.past else ()), *self.jobs)

    @cached_property
    def stages_passed(self) -> dict[int, int]:
        """For each of the `jobs` that is under way, by number: how many stages lie behind it, or have begun."""
        stage_of = {machine: stage for stage, own in enumerate(self.stage_machines) for machine in own}
        passed: dict[int, int] = {}
        for task in self.past.tasks if self.past else ():
            if (job := self.job_index.get(task.job or "")) is not None:
                passed[job] = max(passed.get(job, 0), stage_of[task.machine] + 1)
        return passed

    @cached_property
    def must_finish(self) -> tuple[str | None, ...]:
        """By machine: the family that it was running at a replan and must go on with, if any."""
        if not self.past:
            return (None,) * len(self.machines)
        alone, families = ~np.isnan(self.times_left()), np.array([job.family for job in self.jobs], dtype=object)
        for machines in map(list, self.stage_machines):
            alone[:, machines] &= alone[:, machines].sum(axis=1, keepdims=True) == 1
        unfinished = enumerate(self.past.unfinished)
        return tuple(family if alone[families == family, machine].any() else None for machine, family in unfinished)

    @cached_property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.all_jobs)

    @property
    def lacks_start(self) -> bool:
        """Whether jobs have dates, which mean nothing until the plan has a start."""
        return not self.calendar and any(job.release_date or job.due_date for job in self.jobs)

    @cached_property
    def families(self) -> tuple[str, ...]:
        """The families that have jobs, as they first appear."""
        return tuple(dict.fromkeys(job.family for job in self.jobs))

    @cached_property
    def job_index(self) -> dict[str, int]:
        return {job.name: index for index, job in enumerate(self.jobs)}

    @property
    def current_order(self) -> tuple[str, ...]:
        return tuple(self.job_index)

    def times_left(self) -> Floats:
        """`[job, machine]`: NaN where the machine cannot do the job, or where the job has passed that stage."""
        times = np.array([job.times for job in self.jobs], dtype=float)
        if np.isnan(times).sum() != sum(job.times.count(None) for job in self.jobs):
            raise InputError("a time is negative or not a number. Times must be 0 or more.")
        for job, stages in self.stages_passed.items():
            times[job, [machine for stage in self.stage_machines[:stages] for machine in stage]] = np.nan
        return times
