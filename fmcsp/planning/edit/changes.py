"""The changes that a scenario can try. Each leaves all else where it was on the clock."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import reduce

import numpy as np

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.checks import out_of_reach
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Moment
from fmcsp.model.resource import Resource
from fmcsp.model.time.calendar import DAY, Span
from fmcsp.planning.edit.reshaping import with_copy_of_machine, with_due_dates, with_overtime
from fmcsp.planning.replan.freezing import thawed_by
from fmcsp.text import wording


@dataclass(frozen=True)
class Overtime:
    hours: tuple[tuple[date, Span], ...]
    stage: str | None = None
    """None is the whole line."""

    def made_to(self, instance: Instance) -> Instance:
        if not (calendar := instance.calendar):
            raise InputError("the line has no shifts, so it never closes. Set its shifts first.")
        last = datetime.combine(max((day for day, _ in self.hours), default=calendar.start), time())
        if fault := out_of_reach(last, calendar):
            raise InputError(f"the overtime {fault}. Correct its date.")
        changed = with_overtime(instance, self.hours, _machines_at(instance, self.stage))
        days = max(0, int(calendar.clock_minutes(last) // DAY)) + 3
        if _shifts(changed, days) == _shifts(instance, days):
            raise InputError(
                "these hours are worked already, or are past. Give hours in which the machines are closed."
            )
        return changed

    def in_words(self, instance: Instance) -> str:
        days = sorted({day for day, _ in self.hours})
        spans = wording.names(list(dict.fromkeys(f"{begin:%H:%M}–{end:%H:%M}" for _, (begin, end) in self.hours)), 2)
        when = "".join(
            f" on {f'{len(days)} days from ' * (len(days) > 1)}{day:%a} {day.day} {day:%b}" for day in days[:1]
        )
        return f"overtime{_at(self.stage)}, {spans}{when}"


@dataclass(frozen=True)
class AnotherMachine:
    """A copy of the stage's machine that can do most jobs or, of several such, the fastest."""

    stage: str

    def made_to(self, instance: Instance) -> Instance:
        def merit(machine: int) -> tuple[int, float]:
            times = [time for job in instance.jobs if (time := job.times[machine]) is not None]
            return len(times), -sum(times)

        return with_copy_of_machine(instance, max(_machines_at(instance, self.stage), key=merit))

    def in_words(self, instance: Instance) -> str:
        return f"another machine{_at(self.stage)}"


@dataclass(frozen=True)
class AnotherUnit:
    """One more of a crew, in each of its shifts, or of a tool."""

    resource: str

    def made_to(self, instance: Instance) -> Instance:
        if not instance.resources:
            raise InputError("the line has no crews or tools. Enter one first.")
        _check_known("crew or tool", self.resource, [each.name for each in instance.resources])

        def larger(old: Resource) -> Resource:
            shifts = tuple(shift._replace(units=shift.units + 1) for shift in old.shifts)
            return replace(old, count=old.count + 1, shifts=shifts) if old.name == self.resource else old

        return replace(instance, resources=tuple(map(larger, instance.resources)))

    def in_words(self, instance: Instance) -> str:
        return f"one more of {self.resource}"


@dataclass(frozen=True)
class ShorterChangeovers:
    percent: float
    stage: str | None = None

    def made_to(self, instance: Instance) -> Instance:
        if not 0 < self.percent <= 100:
            raise InputError(f"changeovers cannot be {self.percent:g}% shorter. Give a share above 0 and up to 100.")
        times, machines = instance.changeovers.times.copy(), list(_machines_at(instance, self.stage))
        # More decimals than the instance has would change how the time of a batch is rounded.
        scale = instance.line.scale // instance.line.grain
        shorter = np.rint(times[..., machines] * (1 - self.percent / 100) * scale) / scale
        times[..., machines] = np.minimum(times[..., machines], shorter)
        return replace(instance, changeovers=replace(instance.changeovers, times=times))

    def in_words(self, instance: Instance) -> str:
        return f"changeovers {self.percent:g}% shorter{_at(self.stage)}"


@dataclass(frozen=True)
class MachineDown:
    machine: str
    start: Moment
    end: Moment

    def made_to(self, instance: Instance) -> Instance:
        _check_known("machine", self.machine, instance.machines)
        down = Downtime(self.machine, self.start, self.end)
        return replace(instance, downtime=(*instance.downtime, down), past=thawed_by(instance, down))

    def in_words(self, instance: Instance) -> str:
        return f"{self.machine} down from {_moment(instance, self.start)} to {_moment(instance, self.end)}"


@dataclass(frozen=True)
class NewDueDate:
    job: str
    due: Moment

    def made_to(self, instance: Instance) -> Instance:
        _check_known("job", self.job, [job.name for job in instance.all_jobs])
        return with_due_dates(instance, {self.job: self.due})

    def in_words(self, instance: Instance) -> str:
        return f"{self.job} due {'' if instance.calendar else 'at '}{_moment(instance, self.due)}"


@dataclass(frozen=True)
class DroppedJob:
    """As in a replan, jobs that waited for it no longer do."""

    job: str

    def is_possible(self, instance: Instance) -> bool:
        return self.job in instance.job_index and instance.job_index[self.job] not in instance.steps_done

    def made_to(self, instance: Instance) -> Instance:
        _check_known("job", self.job, [job.name for job in instance.all_jobs])
        if not self.is_possible(instance):
            raise InputError(f"'{self.job}' has started, or has its place among jobs that have. Drop another job.")

        def others(names: Sequence[str]) -> tuple[str, ...]:
            return tuple(name for name in names if name != self.job)

        def without(jobs: Sequence[Job]) -> tuple[Job, ...]:
            return tuple(job.without_components([self.job]) for job in jobs if job.name != self.job)

        if past := instance.past:
            rows = tuple(row for row in past.operations if row.job != self.job)
            frozen = past.frozen and tuple(step for step in past.frozen if step[0] != self.job)
            past = replace(past, started=without(past.started), queues=tuple(map(others, past.queues)))
            past = replace(past, operations=rows, frozen=frozen)
        return replace(instance, jobs=without(instance.jobs), pinned=others(instance.pinned), past=past)

    def in_words(self, instance: Instance) -> str:
        return f"without {self.job}"


Change = Overtime | AnotherMachine | AnotherUnit | ShorterChangeovers | MachineDown | NewDueDate | DroppedJob
Changes = tuple[Change, ...]


def changed(instance: Instance, changes: Changes) -> Instance:
    return reduce(lambda so_far, change: change.made_to(so_far), changes, instance)


def name_of(instance: Instance, changes: Changes) -> str:
    first = changes[0] if changes else None
    words = "; ".join(change.in_words(instance) for change in changes) or "as it is"
    return words if isinstance(first, MachineDown | NewDueDate) else words[0].upper() + words[1:]


def _machines_at(instance: Instance, stage: str | None) -> Sequence[int]:
    if stage is None:
        return range(len(instance.machines))
    _check_known("stage", stage, instance.stage_names)
    return instance.stage_machines[instance.stage_names.index(stage)]


def _check_known(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"'{name}' is not a {kind}.{did_you_mean(name, known) or f' Choose from {listed(known)}.'}")


def _shifts(instance: Instance, days: int) -> list[object]:
    assert instance.calendar
    calendars = instance.calendar.of_machines or (instance.calendar,) * len(instance.machines)
    return [each.open_periods(days).tolist() for each in calendars]


def _at(stage: str | None) -> str:
    return f" at {stage}" if stage else ""


def _moment(instance: Instance, moment: Moment) -> str:
    reachable = isinstance(moment, datetime) or not out_of_reach(moment, instance.calendar)
    return wording.moment(instance, moment, ending=True) if reachable else f"{moment}"
