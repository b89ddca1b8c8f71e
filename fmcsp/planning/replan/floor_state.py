"""How far the floor has come: the plan, corrected by what the planner reports. All in ticks on the clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.compiled.placing import NOT_FIXED, Work, opening, pass_on, place
from fmcsp.model.compiled.replay import released, work_of
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Moment
from fmcsp.model.past import FixedStep
from fmcsp.model.time.calendar import DAY, MAX_DAYS, Calendar
from fmcsp.model.time.clock import Clock, clock_minutes, moment_at
from fmcsp.model.time.ticks import MAX_DECIMALS, MAX_TICKS
from fmcsp.planning.schedule.evaluation import timing_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import wording

State = Literal["done", "running", "not started"]
NEVER = 2**61


class Report(NamedTuple):
    """What has become of one operation or, without a `machine`, of a job.

    A job is done once its last operation is, and is running on the machine that the plan has it on.

    Example:
        >>> fmcsp.Report("Rye", "running", "Oven", at=45).state
        'running'
    """

    job: str
    state: State
    machine: str | None = None
    """It may be another of the stage than was planned."""
    at: Moment | None = None
    """When it ended or, if it is running, when it will. What is done needs none."""


@dataclass(eq=False)
class _Step:
    """An operation, or a changeover that had begun at an earlier replan."""

    machine: int
    family: str
    job: Job | None
    work: Work
    start: int
    """As planned."""
    begun: bool = False
    """At an earlier replan, which fixes `start`. If it had ended by then, `end` is fixed too."""
    end: int | None = None
    previous: "_Step | None" = field(default=None, repr=False)
    state: State | None = None
    at: int | None = None
    begin_by: int = NEVER
    """With `end_by`, what it takes to make room for what is reported to have come after it."""
    end_by: int = NEVER
    onward: list[int] | None = None
    """When the job's batches may go on, once this step has begun."""

    @property
    def time(self) -> int:
        return self.work.time

    @property
    def under_way(self) -> bool:
        """Whether it has begun, whatever the plan says."""
        return self.state != "not started" and bool(self.state or self.begun or self.begin_by < NEVER)


class FloorState:
    """Whatever is not reported has gone as planned, as far as the reports leave room for that."""

    def __init__(
        self,
        schedule: Schedule,
        now: float,
        reports: Sequence[Report],
        calendar: Calendar | None,
        downtime: Sequence[Downtime],
    ) -> None:
        """`now` is in minutes on the clock. `calendar` and `downtime` are as they are known by then."""
        self.instance = instance = schedule.instance
        moments = [None if each.at is None else clock_minutes(calendar, each.at) for each in reports]
        repairs = [clock_minutes(calendar, each.end) for each in downtime]
        self._clock = _fine_clock(instance, calendar, max([now, *repairs, *filter(None, moments)]))
        self._factor, self._now = self._clock.scale // instance.line.scale, self._whole(now)
        self._closed = self._clock.closures(instance.machines, downtime)[1]
        self._stage = {machine: stage for stage, own in enumerate(instance.stage_machines) for machine in own}
        self._set_up_for = instance.past.set_up_for if instance.past else instance.set_up_for
        since = self._whole(instance.past.clock) if instance.past else 0
        self._ready = self._clock.ticks(instance.machine_ready).clip(since).tolist()
        releases = zip(instance.all_jobs, (instance.line.releases * self._factor).tolist(), strict=True)
        self._releases = {job.name: released(job, moment, self._closed) for job, moment in releases}
        self._queues: list[list[_Step]] = [[] for _ in instance.machines]
        self._routes: dict[str, list[_Step]] = {job.name: [] for job in schedule.jobs}

        self.tasks: list[FixedStep] = []
        """What has begun."""
        self.waiting: list[list[str]] = [[] for _ in instance.machines]
        """By machine: the jobs that have not begun on it, in the plan's order."""
        self.overtaken: set[str] = set()
        """The jobs that a machine has passed over."""
        self._list_steps(schedule, since)
        for report, minutes in zip(reports, moments, strict=True):
            self._note(report, None if minutes is None else self._whole(minutes))
        for name in dict.fromkeys(report.job for report in reports):
            self._hold_back(name)
        for machine in reversed(self._stage):
            self._make_room(machine)
        for machine in self._stage:
            self._follow(machine)

    def operations(self) -> Iterator[Report]:
        """Job by job."""
        for name, route in self._routes.items():
            for step in route:
                machine = self.instance.machines[step.machine]
                if step.end is None or not step.onward:
                    yield Report(name, "not started", machine)
                else:
                    yield Report(name, "done" if step.end <= self._now else "running", machine, self._moment(step.end))

    def _list_steps(self, schedule: Schedule, since: int) -> None:
        """Changeovers that have not begun are left out, since reports may alter them."""
        instance, line, factor = self.instance, self.instance.line, self._factor
        timing = timing_of(instance, schedule.point)
        for visits in timing.visits:
            machine, queue = visits.machine, self._queues[visits.machine]
            for kept in line.past.queues[machine]:
                assert kept.task
                job = instance.all_jobs[kept.job] if kept.task.job else None
                work = self._work(job, machine)._replace(time=kept.work.time * factor)
                step = _Step(machine, kept.task.family, job, work, kept.placed.start * factor)
                end = None if kept.task.end is None else kept.placed.end * factor
                # A step that is fixed from start to end after the replan had only its place in the queue.
                step.begun = kept.task.start is not None and (end is None or end <= since or step.start < since)
                step.end = end if step.begun and end is not None and end <= since else None
                if job or (step.begun and step.time):
                    queue.append(step)
            times, (_, _, starts, _) = line.times[visits.jobs, machine], timing.moments(visits)
            # What takes no time may let its first batch go on before it counts as started.
            starts = np.where(times > 0, starts, line.ready[machine]) * factor
            for number, start in zip(visits.jobs.tolist(), starts.tolist(), strict=True):
                job = instance.jobs[number]
                queue.append(_Step(machine, job.family, job, self._work(job, machine), start))
            for step in queue:
                if step.job:
                    route = self._routes[step.job.name]
                    step.previous = route[-1] if route else None
                    route.append(step)

    def _note(self, report: Report, at: int | None) -> None:
        step = self._reported(report)
        place = f"job '{report.job}' on '{self.instance.machines[step.machine]}'"
        if step.state:
            raise InputError(f"{place} is reported twice. Keep one report.")
        if step.end is not None and (report.state != "done" or at not in (None, step.end)):
            raise InputError(f"{place} was done at the last replan. To correct that, replan from the earlier plan.")
        if report.state == "running" and not step.time:
            raise InputError(f"{place} takes no time, so it cannot be running. Report it as done, or not started.")
        if report.state == "running" and (at is None or at <= self._now):
            raise InputError(f"{place} is running, so say when it will end: after {self._words(self._now)}.")
        if report.state == "done" and at is not None and at > self._now:
            raise InputError(f"{place} cannot be done at {self._words(at)}, after the replan. Report it as running.")
        if step.end is None and report.state != "not started" and at is not None:
            if step.time and self._last_open(step.machine, at) != at:
                raise InputError(f"{place} cannot end at {self._words(at)}, when the machine is closed or down.")
            step.at = at
        step.state, step.begun = report.state, step.begun and report.state != "not started"

    def _reported(self, report: Report) -> _Step:
        machines = self.instance.machines
        if report.state not in get_args(State):
            raise InputError(f"job '{report.job}': '{report.state}' is not one of {listed(get_args(State))}.")
        if report.job not in self._routes:
            raise InputError(f"'{report.job}' is not a job of this plan.{did_you_mean(report.job, self._routes)}")
        route = self._routes[report.job]
        if report.machine is None:
            reached = [step for step in route if step.time and step.start < self._now] or route[:1]
            return {"done": route[-1], "running": reached[-1], "not started": route[0]}[report.state]
        if report.machine not in machines:
            raise InputError(f"'{report.machine}' is not a machine.{did_you_mean(report.machine, machines)}")
        machine = machines.index(report.machine)
        step = next((each for each in route if self._stage[each.machine] == self._stage[machine]), None)
        if not (step and step.job) or step.job.times[machine] is None:
            raise InputError(f"'{report.machine}' cannot do job '{report.job}'. Name another machine.")
        if machine != step.machine and report.state != "not started" and step.end is None:
            self._queues[step.machine].remove(step)
            step.machine, step.work, step.start, step.begun = machine, self._work(step.job, machine), NEVER, False
            end = self._now if report.at is None else self._whole(clock_minutes(self._clock.calendar, report.at))
            start, queue = min(self._now, self._before(machine, end, step.time)), self._queues[machine]
            later = (position for position, each in enumerate(queue) if not each.begun and each.start >= start)
            queue.insert(next(later, len(queue)), step)
        return step

    def _hold_back(self, name: str) -> None:
        """A job is not further on than where it is reported to be."""
        held = None
        for step in self._routes[name]:
            if held and step.state in ("done", "running"):
                here, there = (self.instance.machines[each.machine] for each in (step, held))
                raise InputError(
                    f"job '{name}' cannot be {step.state} on '{here}' while it is {held.state} on '{there}'. "
                    "Correct one of the reports."
                )
            if held:
                step.state, step.begun = "not started", False
            elif step.state == "not started" or (step.state == "running" and step.job and step.job.batches == 1):
                held = step

    def _make_room(self, machine: int) -> None:
        """What was planned before something that has begun is done, unless it is reported otherwise."""
        queue, free_by = self._queues[machine], NEVER
        queue = queue[: max((count for count, step in enumerate(queue, 1) if step.under_way), default=0)]
        self.overtaken.update(step.job.name for step in queue if step.job and step.state == "not started")
        queue = [step for step in queue if step.state != "not started"]
        families = [self._set_up_for[machine], *(step.family for step in queue)]
        for step, before in reversed(list(zip(queue, families, strict=False))):
            if step.end is not None:
                return
            known = NEVER if step.state != "done" else self._now
            step.end_by = min(step.end_by, free_by, known) if step.at is None else step.at
            step.begin_by = step.start if step.begun else min(step.begin_by, self._latest_start(step))
            free_by = self._before(machine, step.begin_by, self._changeover(machine, before, step.family) or 0)
            if (previous := step.previous) and step.job:
                wait, first_batch = previous.work.wait, min(previous.time, previous.work.lot + previous.work.batch)
                batched = step.job.batches > 1
                last_by = self._before(machine, step.end_by, step.work.batch) if batched else step.begin_by
                previous.begin_by = self._before(previous.machine, step.begin_by - wait, first_batch)
                previous.end_by = last_by - wait

    def _latest_start(self, step: _Step) -> int:
        """An operation that must end early keeps its planned start if it can, and its time shrinks to fit."""
        machine, now = step.machine, self._now
        planned = step.start if step.start < min(step.end_by, now) else 0
        start = max(planned, self._before(machine, step.end_by, step.time))
        if opening(self._closed[machine].rows, now, step.time) > now:
            return min(start, self._before(machine, now, self.instance.line.grain * self._factor))
        return min(start, now)

    def _follow(self, machine: int) -> None:
        free, family, stopped = 0, self._set_up_for[machine], False
        for step in self._queues[machine]:
            passed_over = step.job and step.state == "not started" and step.job.name in self.overtaken
            if not (stopped or passed_over):
                ready = free if step.begun else self._set_up(step, family, max(free, self._ready[machine]))
                end = self._begin(step, ready)
                free, family, stopped = end or 0, step.family, end is None
            if step.job and (stopped or passed_over):
                self.waiting[machine].append(step.job.name)

    def _set_up(self, step: _Step, family: str | None, free: int) -> int:
        """Returns when the machine is set up for `step`."""
        machine, closed = step.machine, self._closed[step.machine].rows
        time = self._changeover(machine, family, step.family)
        if time is None and step.under_way:
            raise no_changeover(self.instance, machine, family, step.family)
        if not time:
            return NEVER if time is None else free
        work = Work(0, attached=self.instance.line.attached.item(machine))
        placed = place(closed, work, time, free, self._arrivals(step))
        start, end = opening(closed, placed.setup_start, time), placed.setup_end
        if start >= self._now and not step.under_way:
            return NEVER
        if step.under_way and end > step.begin_by:
            end = self._last_open(machine, step.begin_by)
            if end <= start:
                return free
            time = self._open_between(machine, start, end)
        self._keep(_Step(machine, step.family, None, Work(time), start, end=end))
        return end

    def _begin(self, step: _Step, ready: int) -> int | None:
        """Returns its end, or None if it has not begun."""
        closed, arrivals = self._closed[step.machine].rows, self._arrivals(step)
        planned = min(step.start, step.begin_by) if step.time else 0
        work = step.work._replace(not_before=planned, start=step.start if step.begun else NOT_FIXED)
        placed = place(closed, work, 0, ready, arrivals)
        if not step.begun:
            start = opening(closed, placed.start, step.time)
            if step.state == "not started" or (start >= self._now and not step.under_way):
                return None
            step.start = start
        if step.end is None:
            step.end = self._end(step, placed.end, max(step.start, arrivals[-1]))
            if step.time and step.end != placed.end:
                step.work = step.work._replace(time=self._open_between(step.machine, step.start, step.end))
        step.onward = arrivals.copy()
        pass_on(closed, step.work, placed._replace(end=step.end), step.onward)
        self._keep(step)
        return step.end

    def _end(self, step: _Step, usual: int, soonest: int) -> int:
        over = step.end_by <= self._now
        if step.start > self._now or (over and soonest > (self._now if step.at is None else step.at)):
            what = f"job '{step.job.name}'" if step.job else "the changeover"
            raise InputError(
                f"{what} cannot have come so far on '{self.instance.machines[step.machine]}'. Going by its release, "
                "its waits, the machine's hours and the other reports, it is not there in time. Correct a report."
            )
        if step.at is not None:
            return max(step.at, soonest)
        return max(soonest, min(usual, self._last_open(step.machine, step.end_by))) if over else usual

    def _keep(self, step: _Step) -> None:
        scale, name = self._clock.scale, step.job.name if step.job else None
        end = step.end / scale if step.end is not None and step.end <= self._now else None
        self.tasks.append(FixedStep(step.machine, step.family, name, step.time / scale, step.start / scale, end))

    def _arrivals(self, step: _Step) -> list[int]:
        if step.previous:
            return step.previous.onward or [NEVER, NEVER]
        return self._releases[step.job.name] if step.job else [0, 0]

    def _work(self, job: Job | None, machine: int) -> Work:
        """Rounded as the plan was."""
        line, factor = self.instance.line, self._factor
        if not job:
            return Work(0)
        return work_of(
            job, self._stage[machine], machine, lambda t: round(t * line.scale) * factor, line.grain * factor
        )

    def _changeover(self, machine: int, before: str | None, after: str) -> int | None:
        time = self.instance.changeovers.between(before, after, machine)
        return None if time is None else self._whole(time)

    def _before(self, machine: int, end: int, time: int) -> int:
        """The latest start of `time` of work that must be over by `end`."""
        closed = self._closed[machine]
        return int(closed.clock(max(0, closed.open_time(max(0, end)) - time), ending=False)) if time else end

    def _last_open(self, machine: int, moment: int) -> int:
        closed = self._closed[machine]
        return int(closed.clock(closed.open_time(max(0, moment)), ending=True))

    def _open_between(self, machine: int, start: int, end: int) -> int:
        return int(self._closed[machine].open_time(end) - self._closed[machine].open_time(start))

    def _whole(self, minutes: float) -> int:
        return round(minutes * self._clock.scale)

    def _moment(self, ticks: int) -> Moment:
        return moment_at(self.instance.calendar, ticks / self._clock.scale)

    def _words(self, ticks: int) -> str:
        return wording.moment(self.instance, self._moment(ticks))


def no_changeover(instance: Instance, machine: int, before: str | None, after: str) -> InputError:
    source = f"'{before}'" if before else "the start"
    return InputError(
        f"the jobs that have started need a changeover from {source} to '{after}' on '{instance.machines[machine]}', "
        "which is forbidden or has no time. Correct the reports, or give that changeover a time."
    )


def _fine_clock(instance: Instance, calendar: Calendar | None, latest: float) -> Clock:
    """With all the decimals that there is room for, since the planner's times may have more than the instance."""
    line = instance.line
    scale, reach = line.scale, latest + line.horizon / line.scale
    while scale < 10**MAX_DECIMALS and reach * scale * 10 <= MAX_TICKS:
        scale *= 10
    return Clock(calendar, scale, min(MAX_DAYS, 2 ** int(reach / DAY + 16).bit_length()))
