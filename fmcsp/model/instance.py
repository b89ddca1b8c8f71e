"""The planning problem: jobs in families, a line of machines and the changeovers between families."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError, listed
from fmcsp.model.calendar import Calendar, OwnHours
from fmcsp.model.changeover_rules import ChangeoverRules
from fmcsp.model.changeovers import START, Changeovers
from fmcsp.model.checks import check_parts, check_past, machine_calendars
from fmcsp.model.clock import clock_minutes
from fmcsp.model.family_order import allowed_order
from fmcsp.model.feasibility import Plan, allowed_plan
from fmcsp.model.intake import Intake
from fmcsp.model.job import Job
from fmcsp.model.line import Line, Setups, to_line
from fmcsp.model.past import Past, with_hours
from fmcsp.model.stage import Downtime, Stage
from fmcsp.model.ticks import Floats, Ticks, to_ticks

MAX_JOBS, MAX_FAMILIES, MAX_MACHINES = 20_000, 1_000, 200
MAX_SETUP_TIMES = 6_000_000
"""Families × families × machines."""


@dataclass(frozen=True)
class Instance:
    """A problem that is known to have a schedule. It comes from `read`, `build` or `generate`.

    All times count working time from the plan's start.

    Attributes:
        name: What charts and exports call it.
        machines: Their names.
        families: Their names.
        jobs: In the current order, which may split a family. Each has a `name`, a `family`, `times` (one a machine,
            None where it cannot run), a `release` and a `due`.
        current_order: The names of those jobs.
        unit: "min", or "" where the source does not say.
        notes: What the reader assumed or left out.

    Example:
        >>> bakery = fmcsp.read("sample_instances/teaching_case.json")
        >>> bakery.families, bakery.jobs[0].name, bakery.jobs[0].times
        (('Bread', 'Cakes', 'Biscuits'), 'Rye', (20, 10))
    """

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
    intake: Intake | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.machine_ready:
            object.__setattr__(self, "machine_ready", (0,) * len(self.machines))
        if not self.set_up_for:
            object.__setattr__(self, "set_up_for", (None,) * len(self.machines))
        if self.calendar:
            object.__setattr__(self, "unit", "min")
            object.__setattr__(self, "calendar", replace(self.calendar, of_machines=(), worked=None))
        if (of_machines := machine_calendars(self)) and self.calendar:
            object.__setattr__(self, "calendar", replace(self.calendar, of_machines=of_machines))
        if self.past:
            self._keep(self.past)
        object.__setattr__(self, "jobs", tuple(job.on(self.calendar) for job in self.jobs))
        if not self.machines:
            raise InputError("there are no machines. Give at least one.")
        if not self.jobs:
            raise InputError("there are no jobs. Give at least one.")
        check_size(len(self.jobs), len(self.families), len(self.machines))
        check_parts(self)
        if self.changeover_rules:
            self._complete_changeovers(self.changeover_rules)
        # Working these out refuses an instance that has no schedule, or that outlasts its calendar.
        _ = self.allowed_plan if self.rules else self.ticks
        if self.calendar and not self.rules:
            self.calendar.moment(self.ticks.value(self.ticks.horizon))

    def _complete_changeovers(self, rules: ChangeoverRules) -> None:
        known = self.changeovers
        if new := [name for name in (*self.families, *self.set_up_for) if name and name not in known.index]:
            check_size(0, len({*known.families, *new}), len(self.machines))
            object.__setattr__(self, "changeovers", rules.completing(known, new, self.machines, self.stages))

    def _keep(self, past: Past) -> None:
        """Shifts hold only from the replan on, so the past keeps both its clock times and its working time."""
        check_past(self, past)
        holds = [each for each in self.downtime if not isinstance(each.start, datetime) and each.start <= past.now]
        repairs = [each.end for each in holds if not isinstance(each.end, datetime)]
        past = past.on(self.calendar, max([0, *repairs, *self.machine_ready * past.from_version_1]))
        if self.calendar:
            object.__setattr__(self, "calendar", with_hours(self.calendar, past.hours))
        object.__setattr__(self, "past", replace(past, started=tuple(job.on(self.calendar) for job in past.started)))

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
    def additions(self) -> tuple[str, ...]:
        """What it has that version 1 of the formats cannot hold, in words: its `rules`, and what any engine honours."""
        calendar = self.calendar
        found = {
            "families that may be split": self.split_families,
            "named stages": self.stages,
            "weights": any(job.weight != 1 for job in self.all_jobs),
            "waits": any(job.waits for job in self.all_jobs),
            "transfer batches": any(job.batches > 1 for job in self.all_jobs),
            "hours that differ by weekday": calendar and calendar.weekday_shifts,
            "overtime": calendar and calendar.overtime,
        }
        return tuple(dict.fromkeys([*self.rules, *(name for name, used in found.items() if used)]))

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
        alone, families = ~np.isnan(self._times()), np.array([job.family for job in self.jobs], dtype=object)
        for machines in map(list, self.stage_machines):
            alone[:, machines] &= alone[:, machines].sum(axis=1, keepdims=True) == 1
        unfinished = enumerate(self.past.unfinished)
        return tuple(family if alone[families == family, machine].any() else None for machine, family in unfinished)

    @cached_property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.all_jobs)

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

    @cached_property
    def ticks(self) -> Ticks:
        """For the flowshop engine. Only an instance without `rules` has them."""
        if self.rules:
            raise InputError(f"this needs a plain flow line, and '{self.name}' has {', '.join(self.rules)}.")
        times = self._times()
        table = self._family_table(self._setups(times))
        ready, past_flow = np.array(self.machine_ready, dtype=float), 0.0
        if self.past:
            line = self.line
            ready = line.plant.open_time(line.ready) / line.scale
            spent = line.plant.open_time(line.past_completion) - line.terms.release[: len(self.past.started)]
            past_flow = sum(spent.tolist()) / line.scale
        return to_ticks(
            family=np.array([table.index[job.family] for job in self.jobs]),
            times=times,
            setups=table.times,
            release=np.array([job.release for job in self.jobs], dtype=float),
            ready=ready,
            past_flow=past_flow,
            forbidden=table.forbidden,
            family_order=allowed_order(table),
        )

    @cached_property
    def line(self) -> Line:
        times = self._times()
        return to_line(self, times, self._setups(times))

    @cached_property
    def allowed_plan(self) -> Plan:
        """One plan that breaks no rule."""
        return allowed_plan(self, self._family_table(self.line.setups))

    def _times(self) -> Floats:
        times = np.array([job.times for job in self.jobs], dtype=float)
        if np.isnan(times).sum() != sum(job.times.count(None) for job in self.jobs):
            raise InputError("a time is negative or not a number. Times must be 0 or more.")
        for job, stages in self.stages_passed.items():
            times[job, [machine for stage in self.stage_machines[:stages] for machine in stage]] = np.nan
        return times

    def _family_table(self, setups: Setups) -> Changeovers:
        return Changeovers(self.families, setups.times, np.logical_or.reduce(setups.forbidden, axis=2))

    def _setups(self, times: Floats) -> Setups:
        """For the families that have jobs. A time is needed only on a machine that can run both families."""
        count, machines = len(self.families), np.arange(len(self.machines))
        known = self.changeovers.among(list(dict.fromkeys([*self.families, *filter(None, self.set_up_for)])))
        itself = np.diag_indices(len(known.families))
        known.times[itself], known.forbidden[itself] = 0, False
        known.times[known.forbidden] = 0
        rows = [START if family is None else known.index[family] for family in self.set_up_for]
        runs = np.zeros((count, len(machines)), dtype=bool)
        np.logical_or.at(runs, [known.index[job.family] for job in self.jobs], ~np.isnan(times))
        needed = np.zeros(known.times.shape, dtype=bool)
        needed[:count, :count] = runs[:, None] & runs
        needed[rows, :count, machines] = runs.T
        if (unknown := needed & np.isnan(known.times)).any():
            raise MissingChangeovers(self, known, unknown)

        table = known.among(self.families)
        table.times[START] = known.times[rows, :count, machines].T
        forbidden = np.repeat(table.forbidden[..., None], len(machines), axis=2)
        forbidden[START] = known.forbidden[rows, :count].T
        for machine, family in enumerate(self.must_finish):
            if family:
                forbidden[START, :, machine] = np.arange(count) != table.index[family]
        table.times[np.isnan(table.times)] = 0
        return Setups(table.times, forbidden)


class MissingChangeovers(InputError):
    """A missing time is never taken for 0. The error holds the rest of the instance, so that it can be completed."""

    hints: tuple[str, ...] = ()
    """The lines of the message that point at a likely cause, such as a misspelt family."""

    def __init__(self, draft: Instance, table: Changeovers, unknown: NDArray[np.bool_]) -> None:
        self._draft, self._table, self._unknown = draft, table, unknown
        self._pairs = np.argwhere(unknown.any(axis=2))
        first, *others = (table.pair_in_words(*pair) for pair in self._pairs[:4])
        machines = listed(np.array(draft.machines)[unknown[tuple(self._pairs[0])]])
        unnamed = f" and {len(self._pairs) - 4} more" if len(self._pairs) > 4 else ""
        more = f" Also missing: {', '.join(others)}{unnamed}." if others else ""
        super().__init__(
            f"there is no changeover time {first} on {machines}. "
            f"Add it (0 if it takes no time), or forbid the pair.{more}"
        )

    def gaps(self) -> list[tuple[str | None, str, list[str]]]:
        """Each pair's two families, with None for the start, and the machines that lack a time."""
        families, machines = self._table.families, np.array(self._draft.machines)
        sources = (*families, None)
        return [(sources[a], families[b], machines[self._unknown[a, b]].tolist()) for a, b in self._pairs]

    def completed(self, times: Sequence[float | None]) -> Instance:
        """The instance with one time for each of the `gaps`; None forbids the pair."""
        given = self._draft.changeovers
        table = given.among(list(dict.fromkeys([*self._table.families, *given.families])))
        for (before, after), time in zip(self._pairs, times, strict=True):
            row = START if before == len(self._table.families) else before
            if time is None:
                table.forbidden[row, after] = True
            else:
                table.times[row, after, self._unknown[before, after]] = time
        return replace(self._draft, changeovers=table)


def check_size(jobs: int, families: int, machines: int) -> None:
    """Readers call this before they allocate anything of the size that a file claims."""
    for count, limit, what in (
        (jobs, MAX_JOBS, "jobs"),
        (families, MAX_FAMILIES, "families"),
        (machines, MAX_MACHINES, "machines"),
        (families * families * machines, MAX_SETUP_TIMES, "changeover times (families × families × machines)"),
    ):
        if count > limit:
            raise InputError(f"there are {count:,} {what}, and the limit is {limit:,}. Plan a smaller part at a time.")
