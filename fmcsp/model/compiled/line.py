"""An instance with all its rules, in whole numbers on the clock. Timing and the line engine work from this."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError
from fmcsp.model.compiled.needs import Needs
from fmcsp.model.compiled.placing import NOT_FIXED, Work, after_work, batch_time
from fmcsp.model.compiled.replay import Replay
from fmcsp.model.compiled.setups import Setups
from fmcsp.model.data import InstanceData
from fmcsp.model.job import Job
from fmcsp.model.resource import Use
from fmcsp.model.time.calendar import DAY, MAX_DAYS
from fmcsp.model.time.clock import Clock
from fmcsp.model.time.periods import Closures, Periods
from fmcsp.model.time.ticks import MAX_SUM, Floats, Integers, extremes_and_fractions, scale_for, too_large

CANNOT = -1
"""In place of a time: the machine cannot do the job."""
NO_DUE = 2**62
WEIGHT_DECIMALS = 3


class Terms(NamedTuple):
    """What each job is measured against: those that had started at a replan, then those left to plan."""

    release: Integers
    """In working time."""
    due: Integers
    weight: Integers
    weight_scale: int


@dataclass(frozen=True, eq=False)
class Line:
    """Times are multiplied by `scale`. Jobs, families and machines are numbered as in the instance."""

    scale: int
    rounded: bool
    stages: tuple[tuple[int, ...], ...]
    family: Integers
    times: Integers
    lots: Integers
    """The part of each time that is spent before the first piece."""
    batches: Integers
    grain: int
    """The instance's last decimal, to which the time of a batch is rounded up."""
    waits: Integers
    releases: Integers
    """When each of the instance's `all_jobs` is released."""
    first: Integers
    """When each job's first batch is there for the first stage that is left to plan, and `last` its last batch."""
    last: Integers
    setups: Setups
    attached: NDArray[np.bool_]
    ready: Integers
    downtime: tuple[Periods, ...]
    closed: tuple[Closures, ...]
    """By machine: outside its shifts, or down."""
    plant: Closures
    """When no machine has a shift. Its open time is working time."""
    needs: Needs
    terms: Terms
    past: Replay
    past_completion: Integers
    past_changeover: int
    horizon: int
    """No schedule ends later."""

    @cached_property
    def has_forbidden(self) -> bool:
        return bool(self.setups.forbidden.any())

    @cached_property
    def changes_over(self) -> bool:
        """Whether any change between two families takes time."""
        return bool(self.setups.times[:-1].any())

    @cached_property
    def arrivals(self) -> list[list[int]]:
        """Each job's `Arrivals` at the first stage that is left to plan."""
        return self.past.arrivals[-len(self.family) :]

    @cached_property
    def followed(self) -> NDArray[np.bool_]:
        """By job: whether its batches must be timed one by one."""
        return np.array([len(each) > 2 for each in self.arrivals])

    def batch_times(self, jobs: Any, machine: Any) -> Integers:
        return batch_time(self.times[jobs, machine] - self.lots[jobs, machine], self.batches[jobs], self.grain)

    def works(self, jobs: Integers, stage: int, machine: int) -> list[Work]:
        """What each of `jobs` asks of the machine."""
        columns = self.times[jobs, machine], self.lots[jobs, machine], self.batch_times(jobs, machine)
        rows = np.column_stack([*columns, self.batches[jobs], np.full(len(jobs), self.grain), self.waits[jobs, stage]])
        attached, ready = bool(self.attached[machine]), int(self.ready[machine])
        return [Work._make([*row, attached, ready, NOT_FIXED, NOT_FIXED]) for row in rows.tolist()]


def to_line(instance: InstanceData, times: Floats, setups: Setups) -> Line:
    """`times` is NaN where a machine cannot do a job, or where the job has passed that stage."""
    calendar, jobs = instance.calendar, instance.all_jobs
    waits = np.array([job.waits or (0,) * len(instance.stage_machines) for job in instance.jobs], dtype=float)
    given = np.array([job.times for job in instance.jobs], dtype=float) if instance.past else times
    stated = [given[~np.isnan(given)], setups.times, waits, instance.machine_ready]
    started = instance.past.started if instance.past else ()
    stated += [[job.release for job in jobs], [time or 0 for job in started for time in (*job.times, *job.waits)]]
    stated.append([time for job in jobs if job.batches > 1 for time in job.lot_times])
    steps = [step for route in instance.routes for step in route] if instance.plant_rules else []
    stated.append([time for step in steps for time in (*step.times.values(), *step.lot_times.values(), step.wait)])
    stated.append([step.max_wait or 0 for step in steps])
    moments = [moment for each in instance.downtime for moment in (each.start, each.end)]
    stated.append([moment for moment in moments if not isinstance(moment, datetime)])
    least_scale, rounded = scale_for(extremes_and_fractions(stated))

    # Due dates, the past and the calendar may need more decimals. They get them as far as sums then stay exact.
    dates = [each for each in (*moments, *(job.due_date for job in jobs)) if isinstance(each, datetime)]
    more: list[Any] = [[job.due for job in jobs if job.due is not None], _past_times(instance)]
    if calendar:
        edges = [each.open_periods(9) for each in {calendar, *calendar.of_machines}]
        more += [list(map(calendar.clock_minutes, dates)), *edges]
    scale = max(least_scale, scale_for(extremes_and_fractions([[0], *more]) % 1)[0])
    days, terms = 16, max(len(jobs), *(job.batches for job in jobs))
    while True:
        line = _Builder(instance, scale, days).line(times, setups, waits, scale // least_scale, rounded)
        if calendar and days < MAX_DAYS and line.horizon >= (days - 1) * DAY * scale:
            days = min(MAX_DAYS, max(2 * days, 2 ** (line.horizon // (DAY * scale)).bit_length()))
        elif line.horizon * terms > MAX_SUM and scale > least_scale:
            scale //= 10
        elif line.horizon * terms > MAX_SUM and instance.rules:
            raise too_large(np.nanmax(given))
        else:
            return line


def _past_times(instance: InstanceData) -> list[float]:
    if not instance.past:
        return []
    moments = (moment for task in instance.past.tasks for moment in (task.time, task.start, task.end))
    return [instance.past.now, instance.past.clock, *filter(None, moments)]


class _Builder:
    def __init__(self, instance: InstanceData, scale: int, days: int) -> None:
        self.instance, self.calendar, self.scale, self.days = instance, instance.calendar, scale, days
        self.clock = Clock(self.calendar, scale, days)
        self.plant, self.whole, self.on_clock = self.clock.plant, self.clock.whole, self.clock.ticks

    def line(self, times: Floats, setups: Setups, waits: Floats, grain: int, rounded: bool) -> Line:
        instance = self.instance
        family_index = {name: index for index, name in enumerate(instance.families)}
        family = np.array([family_index[job.family] for job in instance.jobs], dtype=np.int64)
        whole_times = np.where(np.isnan(times), CANNOT, self.whole(np.nan_to_num(times)))
        setups = Setups(self.whole(setups.times), setups.forbidden)
        downtime, closed = self.clock.closures(instance.machines, instance.downtime)
        releases = self._releases(instance.all_jobs)
        needs = Needs(instance, self.clock, closed)
        past = Replay(instance, self.clock, needs, releases, grain)
        first, last = np.array([(each[0], each[-1]) for each in past.arrivals], np.int64).T
        lots = np.zeros_like(whole_times)
        for number, job in enumerate(instance.jobs):
            if job.lot_times and job.batches > 1:
                lots[number] = np.minimum(self.whole(job.lot_times), whole_times[number]).clip(0)
        planned, ready = slice(-len(family), None), past.ready
        if not instance.rules:
            # Its only downtime had begun at a replan. The flowshop engine can take that as a machine that is busy.
            ready = np.maximum(ready, [periods.max(initial=0) for periods in downtime])

        # Stage by stage: once every job has come, no machine needs longer than for all that it could be given.
        horizon = int(np.concatenate([last, ready]).max())
        longest_setup = setups.times.max(axis=0)[family]
        loads = ((whole_times + longest_setup) * (whole_times != CANNOT)).sum(axis=0, dtype=float) * (1 + 1e-9)
        for stage, machines in enumerate(instance.stage_machines):
            if horizon <= MAX_SUM:
                horizon = max(after_work(closed[k].rows, horizon, int(min(loads[k], MAX_SUM))) for k in machines)
                horizon += int(self.whole(waits[:, stage].max()))
        if instance.plant_rules:
            horizon = self._plant_horizon(int(np.concatenate([last, ready]).max()), longest_setup, downtime, needs)
        if self.calendar and self.days == MAX_DAYS and instance.rules:
            self._check_hours(loads, closed)
        return Line(
            scale=self.scale,
            rounded=rounded,
            stages=instance.stage_machines,
            family=family,
            times=whole_times,
            lots=lots,
            batches=np.array([job.batches for job in instance.jobs], dtype=np.int64),
            grain=grain,
            waits=self.whole(waits),
            releases=releases,
            first=first[planned],
            last=last[planned],
            setups=setups,
            attached=np.array([name in instance.attached_setups for name in instance.machines]),
            ready=ready,
            downtime=downtime,
            closed=closed,
            plant=self.plant,
            needs=needs,
            terms=self._terms(instance.all_jobs),
            past=past,
            past_completion=last[: planned.start],
            past_changeover=past.changeover,
            horizon=horizon,
        )

    def _plant_horizon(self, start: int, setups: Integers, downtime: Sequence[Periods], needs: Needs) -> int:
        """Time for one step after another, and on a calendar a week for each that must find a gap of its size."""
        instance, work, waits = self.instance, 0.0, 0.0
        for route, longest in zip(instance.routes[-len(instance.jobs) :], setups.tolist(), strict=True):
            work += sum(max(time * self.scale + longest[each] for each, time in step.times.items()) for step in route)
            tight = sum(step.max_wait is not None or instance.stage_records[step.stage].no_pause for step in route)
            waits += (sum(step.wait for step in route) + 7 * DAY * tight * bool(self.calendar)) * self.scale
        start = max(start, *(int(periods.max(initial=0)) for periods in downtime))
        if not self.calendar:
            return start + int(min(work + waits, MAX_SUM) * (1 + 1e-9)) + 1
        uses: list[Use] = ["changeover", "work"]
        machines, families = range(len(instance.machines)), instance.families
        hours = {needs.closures(*each) for each in product(machines, families, uses)}
        end = max(after_work(each.rows, start, int(min(2 * work, MAX_SUM))) for each in hours) + int(waits)
        return min(end + 14 * DAY * self.scale, (MAX_DAYS - 1) * DAY * self.scale)

    def _releases(self, jobs: Sequence[Job]) -> Integers:
        working = self.whole([job.release for job in jobs])
        stated = self.on_clock(
            [job.release_date if job.release_date and self.calendar else job.release for job in jobs]
        )
        # A date must mean the very tick that its working time does, however each was rounded.
        return stated.clip(self.plant.clock(working, ending=True), self.plant.clock(working, ending=False))

    def _terms(self, jobs: Sequence[Job]) -> Terms:
        dues = self.on_clock([job.due_date if job.due_date and self.calendar else job.due or 0 for job in jobs])
        at_the_start = [job.due == 0 and not job.due_date for job in jobs]
        dues[at_the_start] = self.plant.clock(0, ending=False)
        dues[[job.due is None for job in jobs]] = NO_DUE
        weights = np.round([float(job.weight) for job in jobs], WEIGHT_DECIMALS)
        weight_scale, _ = scale_for(np.unique(weights))
        release = self.whole([job.release for job in jobs])
        return Terms(release, dues, np.rint(weights * weight_scale).astype(np.int64), weight_scale)

    def _check_hours(self, loads: Floats, closed: Sequence[Closures]) -> None:
        end = (MAX_DAYS - 1) * DAY * self.scale
        for name, load, closures in zip(self.instance.machines, loads, closed, strict=True):
            if closures.open_time(end) < load:
                raise InputError(
                    f"machine '{name}' is open too seldom to do its work within {MAX_DAYS // 365} years. "
                    "Check its shifts, its downtime and the unit of the times."
                )
