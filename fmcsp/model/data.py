"""What an instance holds, and what follows from that alone. Checking and compiling it are done elsewhere."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.changeovers.rules import ChangeoverRules
from fmcsp.model.history import BegunOrder, FinishedOrder
from fmcsp.model.job import Job, Step
from fmcsp.model.job_details import Details
from fmcsp.model.kept_reading import KeptReading
from fmcsp.model.machine import Downtime, Machine, Stage
from fmcsp.model.past import FixedStep, Past
from fmcsp.model.resource import Resource
from fmcsp.model.routes import has_own_route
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
    resources: tuple[Resource, ...] = ()
    changeover_rules: ChangeoverRules | None = field(default=None, compare=False, repr=False)
    """They give its times to any family that `changeovers` lacks."""
    kept_reading: KeptReading | None = field(default=None, compare=False, repr=False)
    history: tuple[FinishedOrder, ...] = field(default=(), repr=False)
    """The orders that updates have put away."""
    begun_orders: tuple[BegunOrder, ...] = field(default=(), repr=False)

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
            "jobs that are under way": self.steps_done,
            "shifts for each machine": self.own_hours,
        }
        return *self.plant_rules, *(rule for rule, used in found.items() if used)

    @cached_property
    def plant_rules(self) -> tuple[str, ...]:
        """Those of its `rules` under which queues no longer settle the times."""
        steps, stages = [step for job in self.all_jobs for step in job.steps], self.stages
        found = {
            "crews or tools": self.resources,
            "machines that stay occupied": any(stage.held_until for stage in stages),
            "work that cannot pause": any(stage.no_pause for stage in stages),
            "maximum waits": any(each.max_wait is not None for own in (steps, stages) for each in own),
            "orders that wait for others": any(step.after for step in steps),
            "routes of their own": has_own_route(self.all_jobs),
            "frozen hours": self.is_steady,
        }
        return tuple(rule for rule, used in found.items() if used)

    @property
    def is_steady(self) -> bool:
        """Whether it is a revision that has frozen hours, and counts the jobs that a plan moves."""
        return self.past is not None and self.past.frozen is not None

    @cached_property
    def stage_records(self) -> tuple[Stage, ...]:
        """As `stages`, also where each machine is one."""
        return self.stages or tuple(Stage(name, (name,)) for name in self.machines)

    @cached_property
    def routes(self) -> tuple[tuple[Step, ...], ...]:
        """Of `all_jobs`, with their stages' maximum waits."""
        limits = [stage.max_wait for stage in self.stage_records]
        return tuple(
            tuple(each._replace(max_wait=limits[each.stage]) if each.max_wait is None else each for each in route)
            for route in (job.route(self.stage_machines) for job in self.all_jobs)
        )

    @cached_property
    def stage_of(self) -> dict[int, int]:
        """By machine, in the order of the line."""
        return {machine: stage for stage, own in enumerate(self.stage_machines) for machine in own}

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
        return tuple(tuple(map(self.machines.index, stage.machines)) for stage in self.stage_records)

    @property
    def stage_names(self) -> tuple[str, ...]:
        return tuple(stage.name for stage in self.stages) or self.machines

    @property
    def needs_queues(self) -> bool:
        """Whether a sequence alone leaves open what each machine does."""
        return self.overtaking or len(self.stage_machines) < len(self.machines) or bool(self.plant_rules)

    @cached_property
    def all_jobs(self) -> tuple[Job, ...]:
        """Those that had started at a replan, then those left to plan."""
        return (*(self.past.started if self.past else ()), *self.jobs)

    @cached_property
    def details(self) -> tuple[Details, ...]:
        """Of `all_jobs`. Comparing two instances leaves these out."""
        return tuple(job.details for job in self.all_jobs)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Of each job in `all_jobs`, by name."""
        return {job.name: position for position, job in enumerate(self.all_jobs)}

    def step_of(self, task: FixedStep) -> int:
        """Which step of its job's route it is, from 0. If an edit has taken that away, the step before it."""
        stages = [step.stage for step in self.routes[self.positions[task.job or ""]]]
        stage = self.stage_of[task.machine]
        visits = [number for number, each in enumerate(stages) if each == stage]
        return visits[task.visit] if task.visit < len(visits) else sum(each <= stage for each in stages) - 1

    @cached_property
    def steps_done(self) -> dict[int, int]:
        """For each of the `jobs` that is under way, by number: how many of its steps lie behind it, or have begun."""
        done: dict[int, int] = {}
        for task in self.past.tasks if self.past else ():
            if (job := self.job_index.get(task.job or "")) is not None:
                done[job] = max(done.get(job, 0), self.step_of(task) + 1)
        return done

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
        """`[job, machine]`: the longest of its steps that are left there; NaN where it has none."""
        times = np.array([job.times for job in self.jobs], dtype=float)
        if np.isnan(times).sum() != sum(job.times.count(None) for job in self.jobs):
            raise InputError("a time is negative or not a number. Times must be 0 or more.")
        for number, job in enumerate(self.jobs):
            if job.steps or number in self.steps_done:
                times[number] = np.nan
                for step in self.routes[self.positions[job.name]][self.steps_done.get(number, 0) :]:
                    machines = list(step.times)
                    times[number, machines] = np.fmax(times[number, machines], list(step.times.values()))
        return times
