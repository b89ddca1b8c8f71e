"""A job and its steps, and a pause between jobs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, NamedTuple

from fmcsp.model.job_details import PART, Details
from fmcsp.model.machine import Moment
from fmcsp.model.time.calendar import Calendar


class Step(NamedTuple):
    """A job's visit to a stage. Machines and stages are numbered as in the instance."""

    stage: int
    times: dict[int, float]
    """By machine, for those that it can choose from."""
    lot_times: dict[int, float]
    wait: float
    """The least time on the clock from its end to the next step's start."""
    max_wait: float | None = None
    """Likewise the most."""
    after: tuple[str, ...] = ()
    """The jobs that must be complete before it starts."""

    def on_machines(self, origins: Sequence[int]) -> "Step":
        times = {machine: self.times[origin] for machine, origin in enumerate(origins) if origin in self.times}
        return self._replace(times=times, lot_times={machine: self.lot_times[origins[machine]] for machine in times})


def _unless_plain(steps: list[Step]) -> tuple[Step, ...]:
    """None of them, if they say no more than a pass through the stages in order."""
    plain = [Step(stage, {}, {}, 0) for stage in sorted({step.stage for step in steps})]
    return () if steps == plain else tuple(steps)


@dataclass(frozen=True)
class Job:
    """`release` and `due` are working time. Where the planner gave dates, they follow from those and the calendar."""

    name: str
    family: str
    times: tuple[float | None, ...]
    """One a machine. None where that machine cannot do it; if none of a stage can, the job skips the stage."""
    release: float = 0
    due: float | None = None
    release_date: datetime | None = None
    due_date: datetime | None = None
    weight: float = 1
    """What a minute of its lateness counts for."""
    waits: tuple[float, ...] = ()
    """One a stage: the time on the clock before it may go on. Empty where it never waits."""
    batches: int = 1
    """It moves on in this many equal parts."""
    lot_times: tuple[float, ...] = ()
    """One a machine: the part of its time that is spent once, before the first piece. Empty where there is none."""
    steps: tuple[Step, ...] = field(default=(), hash=False)
    """Its route, where the fields above do not say it all. They hold its first visit to each stage, so only a step that
    returns to a stage has times here. `route` and `with_route` put the two together and take them apart.
    """
    details: Details = field(default=(), compare=False)
    """Its part, its quantity and whatever else describes it. Jobs that differ only here are the same to a plan."""

    def route(self, stages: Sequence[Sequence[int]]) -> tuple[Step, ...]:
        """Its steps in order, on a line whose `stages` have these machines."""
        visits = {}
        for stage, machines in enumerate(stages):
            if times := {each: time for each in machines if (time := self.times[each]) is not None}:
                lot_times = {each: self.lot_times[each] if self.lot_times else 0 for each in times}
                visits[stage] = Step(stage, times, lot_times, self.waits[stage] if self.waits else 0)
        if not self.steps:
            return tuple(visits.values())
        steps, after = [], tuple[str, ...]()
        for step in self.steps:
            # What a step waits for passes to the next, if an edit has taken its times away.
            after += step.after
            if visit := step if step.times else visits.pop(step.stage, None):
                steps.append(visit._replace(max_wait=step.max_wait, after=tuple(dict.fromkeys(after))))
                after = ()
        for visit in visits.values():
            later = (place for place, each in enumerate(steps) if each.stage > visit.stage)
            steps.insert(next(later, len(steps)), visit)
        return tuple(steps)

    def with_route(self, route: Sequence[Step], stages: Sequence[Sequence[int]]) -> "Job":
        """It keeps `steps` only if the route is more than a pass through the stages in order."""
        machines, waits, steps = range(sum(map(len, stages))), dict[int, float](), []
        times, lot_times = dict[int, float](), dict[int, float]()
        for step in route:
            if step.stage in waits:
                steps.append(step._replace(lot_times={each: step.lot_times.get(each, 0) for each in step.times}))
            else:
                times, lot_times, waits[step.stage] = times | step.times, lot_times | step.lot_times, step.wait
                steps.append(Step(step.stage, {}, {}, 0, step.max_wait, step.after))
        return replace(
            self,
            times=tuple(map(times.get, machines)),
            lot_times=tuple(lot_times.get(each, 0) for each in machines) if any(lot_times.values()) else (),
            waits=tuple(waits.get(stage, 0) for stage in range(len(stages))) if any(waits.values()) else (),
            steps=_unless_plain(steps),
        )

    @property
    def components(self) -> tuple[str, ...]:
        """The jobs that it waits for."""
        return tuple(dict.fromkeys(name for step in self.steps for name in step.after))

    def without_components(self, names: Collection[str]) -> "Job":
        """It no longer waits for these jobs."""
        steps = [step._replace(after=tuple(each for each in step.after if each not in names)) for step in self.steps]
        return replace(self, steps=_unless_plain(steps))

    def with_times(self, times: Sequence[float | None]) -> "Job":
        """Its lot times stay, as far as the new times have room for them."""
        lot_times = tuple(min(lot, time or 0) for lot, time in zip(self.lot_times, times, strict=False))
        return replace(self, times=tuple(times), lot_times=lot_times if any(lot_times) else ())

    def on_machines(self, origins: Sequence[int]) -> "Job":
        """On a line whose machines are copies of these. One past its last is a new machine, where it takes no time."""
        times, lot_times = (*self.times, 0), (*self.lot_times, 0)
        steps = tuple(moved for step in self.steps if (moved := step.on_machines(origins)).times or not step.times)
        job = replace(self, lot_times=self.lot_times and tuple(lot_times[each] for each in origins), steps=steps)
        return job.with_times([times[each] for each in origins])

    def repeated(self, name: str, family: str, times: Sequence[float | None]) -> "Job":
        """A new order that is made in the same way. It has none of this one's dates, weight or components.

        Of the details it has only the part, and that only while it stays in the family.
        """
        part = tuple(each for each in self.details if each[0] == PART and family == self.family)
        job = Job(name, family, self.times, waits=self.waits, batches=self.batches, lot_times=self.lot_times)
        return replace(job, steps=self.without_components(self.components).steps, details=part).with_times(times)

    def released_at(self, moment: Moment) -> "Job":
        if isinstance(moment, datetime):
            return replace(self, release_date=moment)
        return replace(self, release=moment, release_date=None)

    def due_at(self, moment: Moment | None) -> "Job":
        if isinstance(moment, datetime):
            return replace(self, due_date=moment)
        return replace(self, due=moment, due_date=None)

    def on(self, calendar: Calendar | None) -> "Job":
        """Without a calendar, dates are kept but mean nothing."""
        job = self
        if release := self.release_date:
            release = calendar.local(release) if calendar else release
            job = replace(job, release=max(0, calendar.minutes(release)) if calendar else 0, release_date=release)
        if due := self.due_date:
            due = calendar.local(due) if calendar else due
            job = replace(job, due=calendar.minutes(due) if calendar else None, due_date=due)
        return job


@dataclass(frozen=True)
class Pause:
    """A machine stands still or, if `family` is given, had begun a changeover to it that no job came to use."""

    machine: int
    start: float
    end: float
    family: str | None = None
    reason: Literal["Down", "Closed", "Changeover"] = "Changeover"
    changeover: float = 0
    """How long that changeover takes, pauses not counted."""
