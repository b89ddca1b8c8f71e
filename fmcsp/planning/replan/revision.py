"""Turns a schedule that events have overtaken into the instance of what is left to plan.

A moment is a date, or working time from the plan's start.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import count

import numpy as np

from fmcsp.errors import InputError, did_you_mean
from fmcsp.model.checks import out_of_reach
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Step
from fmcsp.model.machine import Downtime, Moment
from fmcsp.model.past import Past, hours_until, with_hours
from fmcsp.model.time.calendar import MAX_DAYS
from fmcsp.model.time.clock import clock_minutes, moment_at
from fmcsp.model.time.periods import united
from fmcsp.planning.replan.broken_waits import broken_waits
from fmcsp.planning.replan.floor_state import FloorState, Report
from fmcsp.planning.replan.remainder import Remainder, Standing
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import wording

Holds = Mapping[str, Moment | tuple[Moment, Moment]]
"""By machine: until when it is down, or since when and until when."""
FREEZE_HOURS = 8
_REVISION = re.compile(r", (replanned|revision \d+ of [^,]*(,\d[^,]*)*)$")


def replan(
    schedule: Schedule,
    now: Moment,
    holds: Holds | None = None,
    dropped: Collection[str] = (),
    added: Sequence[Job] = (),
    finish_family: bool = True,
    *,
    reports: Sequence[Report] = (),
    rush: Sequence[str] = (),
    edited: Instance | None = None,
    option: int | None = None,
    names_taken: Collection[str] = (),
    freeze: float | None = None,
) -> Instance:
    """The next revision. What has begun by `now` stays where it is; it went as planned, but for the `reports`.

    Args:
        schedule: The plan that was being followed, from `timetable`.
        now: A date, or working time from the plan's start, as is every moment here.
        holds: By machine, until when it is down, or (since, until). What it is doing pauses, and goes on after the
            repair. If it is down already, this is the new end.
        dropped: The names of jobs that go, unless they have started. Nothing waits for them any longer.
        added: Jobs that come. They are released at `now`, unless they say later.
        finish_family: Whether a machine goes on with its family, unless another can take those jobs.
        reports: What really happened.
        rush: The names of jobs, old or added, that go next in this order.
        edited: The instance as it has been changed since the plan was made.
        option: Which one was followed, for the record.
        names_taken: Names that the revision must not get.
        freeze: Hours on the clock. What was to start within them keeps its machine and its order, and a search weighs
            lateness against the jobs that it moves. Without it, all that has not begun is planned afresh.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Oven": 30}], ["Oven"])
        >>> fmcsp.replan(fmcsp.timetable(shop, ["Rye"]), now=10, holds={"Oven": 25}).past.revision
        1
    """
    return Replan(schedule, now, holds or {}, reports, edited).instance(
        set(dropped), added, finish_family, rush, option, names_taken, freeze
    )


def progress(
    schedule: Schedule,
    now: Moment,
    holds: Holds | None = None,
    reports: Sequence[Report] = (),
    edited: Instance | None = None,
) -> list[Report]:
    """Every operation as `replan` would take it, job by job, and with its end if it has begun.

    Args:
        schedule: The plan that was being followed.
        now: The moment to look at.
        holds: As for `replan`.
        reports: As for `replan`.
        edited: As for `replan`.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Oven": 30}], ["Oven"])
        >>> [each.state for each in fmcsp.progress(fmcsp.timetable(shop, ["Rye"]), now=10)]
        ['running']
    """
    return list(Replan(schedule, now, holds or {}, reports, edited).progress.operations())


def running_holds(instance: Instance, now: Moment) -> dict[str, Moment]:
    """The machines that are down at `now`, and when each is back.

    Args:
        instance: A revision, or any instance with downtime.
        now: The moment to look at.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Oven": 30}], ["Oven"], downtime={"Oven": [(5, 25)]})
        >>> list(fmcsp.running_holds(shop, now=10))
        ['Oven']
    """
    minutes = clock_minutes(instance.calendar, now)
    periods = ((name, period) for name in instance.machines for period in _down(instance, name))
    return {name: moment_at(instance.calendar, end) for name, (start, end) in periods if start <= minutes < end}


def replanned_at(instance: Instance) -> Moment:
    """The earliest moment for another replan: that of the last one, or the plan's start."""
    return moment_at(instance.calendar, instance.past.clock if instance.past else 0)


def check_edits(planned: Instance, edited: Instance) -> None:
    """Refuses edits after which the plan no longer says what has happened."""
    if _layout(planned) != _layout(edited):
        raise InputError(
            "the time zone, the machines or the plan's start have been changed since this plan was made. "
            "Find the best schedules again, or undo that change."
        )


def without_past(instance: Instance) -> Instance:
    """What is left to plan, for a format that holds no past: its machines are busy, and its jobs come later."""
    if not (past := instance.past):
        return instance
    line, stages = instance.line, instance.stage_machines
    complete = {job.name: arrivals[-1] for job, arrivals in zip(past.started, line.past.arrivals, strict=False)}
    jobs, releases = list(instance.jobs), {}
    for number, job in enumerate(instance.jobs):
        done = instance.steps_done.get(number, 0)
        # A component that has started is no job there, so its assembly is released when it is complete.
        awaited = [complete[name] for name in job.components if name in complete]
        if done or awaited:
            route = job.without_components(complete).route(stages)
            no_work = Step(route[-1].stage, dict.fromkeys(route[-1].times, 0), {}, 0)
            jobs[number] = job.with_route(route[done:] or [no_work], stages)
            releases[job.name] = max([line.last.item(number), *awaited])
    plain = replace(instance, past=None, jobs=tuple(jobs))

    def working(ticks: int) -> float:
        moment = moment_at(instance.calendar, ticks / line.scale)
        return plain.calendar.minutes(moment) if plain.calendar and isinstance(moment, datetime) else ticks / line.scale

    holds = running_holds(instance, replanned_at(instance))
    repaired = [round(clock_minutes(instance.calendar, holds.get(name, 0)) * line.scale) for name in instance.machines]
    return replace(
        plain,
        jobs=tuple(job.released_at(working(releases[job.name])) if job.name in releases else job for job in jobs),
        machine_ready=tuple(map(working, np.maximum(line.ready, repaired).tolist())),
        downtime=tuple(each for each in instance.downtime if clock_minutes(instance.calendar, each.start) > past.clock),
    )


def _down(instance: Instance, machine: str, planned: Instance | None = None) -> list[list[float]]:
    """In minutes on the clock. A period that was `planned` with stays where the shifts of that plan put it."""
    calendars = dict.fromkeys(planned.downtime, planned.calendar) if planned else {}
    own = ((each, calendars.get(each, instance.calendar)) for each in instance.downtime if each.machine == machine)
    edges = [clock_minutes(calendar, edge) for each, calendar in own for edge in (each.start, each.end)]
    return united(np.reshape(edges, (-1, 2))).tolist()


class Replan:
    """The plan that was being followed, as it stands `now`. `base` is its instance with any edits since."""

    def __init__(
        self, schedule: Schedule, now: Moment, holds: Holds, reports: Sequence[Report], edited: Instance | None
    ) -> None:
        self.schedule, self.old, self.base = schedule, schedule.instance, edited or schedule.instance
        old, base = self.old, self.base
        check_edits(old, base)
        self.now, self.holds = self._minutes(now), holds
        self.hours = hours_until(old.calendar, len(old.machines), self.now) if old.calendar else ()
        self.calendar = base.calendar and with_hours(base.calendar, self.hours)
        for name in holds:
            if name not in old.machines:
                raise InputError(f"'{name}' is not a machine.{did_you_mean(name, old.machines)}")
        self.downtime = tuple(
            Downtime(name, moment_at(self.calendar, start), moment_at(self.calendar, end))
            for name in old.machines
            for start, end in (self._held(name, holds[name]) if name in holds else _down(base, name, old))
        )
        for report in reports:
            self._check_reach(report.at or 0)
        self.progress = FloorState(schedule, self.now, reports, self.calendar, self.downtime)

    def _check_reach(self, moment: Moment) -> None:
        if fault := out_of_reach(moment, self.old.calendar):
            raise InputError(f"a time {fault}. Correct it.")

    def _minutes(self, now: Moment) -> float:
        self._check_reach(now)
        past, minutes = self.old.past, clock_minutes(self.old.calendar, now)
        if past and now == past.now:
            return past.clock
        if minutes < (past.clock if past else 0):
            since = wording.moment(self.old, replanned_at(self.old))
            raise InputError(f"this plan dates from {since}. Replan from then or later.")
        return minutes

    def _held(self, machine: str, hold: Moment | tuple[Moment, Moment]) -> list[list[float]]:
        since, until = hold if isinstance(hold, tuple) else (None, hold)
        self._check_reach(since or 0)
        self._check_reach(until)
        periods, end = _down(self.base, machine, self.old), clock_minutes(self.calendar, until, ending=False)
        running = [period for period in periods if period[0] <= self.now < period[1]]
        start = running[0][0] if running else self.now
        start = start if since is None else clock_minutes(self.calendar, since)
        if end < start or (end == start and not running):
            raise InputError(f"the hold on '{machine}' covers no working time. Give a later end.")
        return united(np.array([*(each for each in periods if each not in running), [start, end]])).tolist()

    def instance(
        self,
        dropped: set[str],
        added: Sequence[Job],
        finish_family: bool,
        rush: Sequence[str],
        option: int | None,
        names_taken: Collection[str],
        freeze: float | None,
    ) -> Instance:
        base = self.base
        begun = {task.job for task in self.progress.tasks}
        known = {job.name: job for job in base.all_jobs}
        if refused := sorted(name for name in dropped if name in begun or name not in known):
            raise InputError(f"'{refused[0]}' cannot be dropped: only a job that has not yet started can.")
        order = dict.fromkeys([*(job.name for job in self.schedule.jobs), *known])
        jobs = [known[name] for name in order if name in known and name not in dropped]
        jobs += (replace(job, release=max(job.release, self.working_time)) for job in added)
        jobs = [job.without_components(dropped) for job in jobs]
        if not jobs:
            raise InputError("no job would be left to plan. Keep one, or add one.")
        return self.revision(jobs, self.progress, freeze, option, finish_family, rush, names_taken)

    @property
    def working_time(self) -> float:
        return self.calendar.working_time(self.now) if self.calendar else self.now

    def revision(
        self,
        jobs: Sequence[Job],
        floor: Standing,
        freeze: float | None,
        option: int | None,
        finish_family: bool = True,
        rush: Sequence[str] = (),
        names_taken: Collection[str] = (),
    ) -> Instance:
        """Of these `jobs`, in the old order, on a floor that stands so."""
        if freeze is not None and not 0 <= freeze <= MAX_DAYS * 24:
            raise InputError(f"the frozen hours must be from 0 to {MAX_DAYS * 24:,}, not {freeze}.")
        old, base, now = self.old, self.base, self.working_time
        revision = old.past.revision + 1 if old.past else 1
        past = Past(
            now=now,
            clock=self.now,
            set_up_for=tuple(floor.set_up_for),
            unfinished=(),
            tasks=tuple(floor.tasks),
            start=self.calendar.start if self.calendar else None,
            hours=self.hours,
            revision=revision,
            replaces=old.name,
            option=option,
        )
        rest = Remainder(
            base, jobs, past, floor, finish_family, rush, None if freeze is None else self.now + 60 * freeze
        )
        changes = {"name": self._name(revision, names_taken), "downtime": self.downtime, "notes": ()}
        revised = rest.instance(changes | {"machine_ready": self._machine_ready()}, self._stopped(now))
        notes = broken_waits(revised)
        return replace(revised, notes=(*notes, *revised.notes)) if notes else revised

    def _machine_ready(self) -> tuple[float, ...]:
        """The same moments in the revision's working time, which counts the old shifts until now."""
        old, base = self.old, self.base
        if not self.calendar or old.calendar == base.calendar:
            return base.machine_ready
        pairs = zip(old.machine_ready, base.machine_ready, strict=True)
        moments = (clock_minutes((old if was == ready else base).calendar, ready) for was, ready in pairs)
        return tuple(
            self.calendar.working_time(at) if ready else 0
            for at, ready in zip(moments, base.machine_ready, strict=True)
        )

    def _stopped(self, now: float) -> dict[int, float]:
        """By machine that is down, or newly reported to go down: the working time from `now` until it is back."""
        stopped: dict[int, float] = {}
        for each in self.downtime:
            start, end = (clock_minutes(self.calendar, edge) for edge in (each.start, each.end))
            if self.now < end and (start <= self.now or each.machine in self.holds):
                back = self.calendar.working_time(end) if self.calendar else end
                stopped.setdefault(self.old.machines.index(each.machine), back - now)
        return stopped

    def _name(self, revision: int, taken: Collection[str]) -> str:
        moment = wording.moment(self.old, moment_at(self.calendar, self.now))
        name = f"{_REVISION.sub('', self.base.name)}, revision {revision} of {moment}"
        names = (name if attempt == 1 else f"{name} ({attempt})" for attempt in count(1))
        return next(each for each in names if each not in taken)


def _layout(instance: Instance) -> tuple[object, ...]:
    calendar = instance.calendar
    return instance.machines, instance.stage_machines, calendar and (calendar.start, calendar.time_zone)
