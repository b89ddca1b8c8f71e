"""How far the floor has come: the plan, corrected by what the planner reports. All in ticks on the clock."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, get_args

import numpy as np

from fmcsp.errors import InputError, check_whole, did_you_mean, listed, located
from fmcsp.model.compiled.needs import Needs
from fmcsp.model.compiled.placing import NOT_FIXED, REOPEN, SHUT, Work, next_closure, opening, pass_on, place
from fmcsp.model.compiled.replay import released, work_of
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Step
from fmcsp.model.machine import Downtime, Moment, Stage
from fmcsp.model.operation import Operation
from fmcsp.model.past import FixedStep
from fmcsp.model.resource import Use
from fmcsp.model.time.calendar import DAY, MAX_DAYS, Calendar
from fmcsp.model.time.clock import Clock, clock_minutes, moment_at
from fmcsp.model.time.periods import Closures
from fmcsp.model.time.ticks import MAX_DECIMALS, MAX_TICKS
from fmcsp.planning.replan.steps import NEVER, FloorStep, State, Turn, by_machine, by_time
from fmcsp.planning.schedule.evaluation import timing_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.plant_timing import PlantTiming
from fmcsp.planning.schedule.timing import Timing
from fmcsp.text import wording


class Report(NamedTuple):
    """What has become of one operation or, without a `machine` or a `step`, of a job.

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
    step: int | None = None
    """Which of the job's steps, from 1. Without it, a route that returns to a stage is where the plan has it."""
    share_done: float | None = None
    """For what is running, in place of `at`: the share of its pieces that is done, from 0 to below 1."""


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
        self.clock = _fine_clock(instance, calendar, max([now, *repairs, *filter(None, moments)]))
        self._factor, self._now = self.clock.scale // instance.line.scale, self._whole(now)
        closed = self.clock.closures(instance.machines, downtime)[1]
        self.needs, self._stage = Needs(instance, self.clock, closed), instance.stage_of
        self._is_plant = bool(instance.plant_rules)
        self.set_up_for = instance.past.set_up_for if instance.past else instance.set_up_for
        since = self._whole(instance.past.clock) if instance.past else 0
        self._ready = self.clock.ticks(instance.machine_ready).clip(since).tolist()
        releases = zip(instance.all_jobs, (instance.line.releases * self._factor).tolist(), strict=True)
        shifts = any(map(len, self.needs.staffing))
        self._releases = {job.name: released(job, moment, closed, shifts) for job, moment in releases}
        self._queues: list[list[FloorStep]] = [[] for _ in instance.machines]
        self._routes: dict[str, list[FloorStep]] = {job.name: [] for job in schedule.jobs}
        self._taken_until: list[dict[int, int]] = [{} for _ in instance.resources]
        """By crew or tool, and then by machine."""

        self.tasks: list[FixedStep] = []
        """What has begun."""
        self.waiting: list[list[str]] = [[] for _ in instance.machines]
        """By machine: the jobs that have not begun on it, in the plan's order."""
        self.overtaken: set[str] = set()
        """The jobs that a machine has passed over."""
        timing = timing_of(instance, schedule.point)
        self._list_steps(timing, since)
        for report, minutes in zip(reports, moments, strict=True):
            self._note(report, None if minutes is None else self._whole(minutes))
        for name in dict.fromkeys(report.job for report in reports):
            self._hold_back(name)
        rows = timing.operations() if isinstance(timing, PlantTiming) else ()
        steps = {(name, step.number + 1): step for name, route in self._routes.items() if rows for step in route}
        for listed_at, row in enumerate(rows):
            steps[row.job, row.step].listed = listed_at
        queues = [self._queues[machine] for machine in self._stage]
        turns = by_time(queues, instance.line.attached.tolist()) if self._is_plant else by_machine(queues)
        self._make_room([step for step, is_work in reversed(turns) if is_work])
        self._follow(turns)
        self.rows_left: list[Operation] = [row for row in rows if not steps[row.job, row.step].onward]
        """On a plant: the operations that have not begun, in the order of the plan's list."""

    def listed(self) -> list[Operation]:
        """As `rows_left`, on any line. Where all machines follow one order, that is the order of the list."""
        if self._is_plant:
            return self.rows_left
        starts, rows = dict[FloorStep, int](), []
        for queue in (self._queues[machine] for machine in self._stage):
            for before, step in zip([None, *queue], queue, strict=False):
                # What takes no time has no start of its own, and must still follow what it waits for.
                starts[step] = max(step.start, *(starts[each] if each else 0 for each in (before, step.previous)))
                if step.job and not step.onward:
                    number, start = self._routes[step.job.name].index(step) + 1, starts[step] / self.clock.scale
                    rows.append(
                        Operation(step.job.name, number, self.instance.machines[step.machine], None, start, start)
                    )
        places = {name: place for place, name in enumerate(self._routes)}
        return sorted(rows, key=lambda row: row.start if self.instance.overtaking else places[row.job])

    def operations(self) -> Iterator[Report]:
        """Job by job. Each names its step if the job's route returns to a stage."""
        for name, route in self._routes.items():
            returns = any(step.visit for step in route)
            for number, step in enumerate(route, 1):
                report = Report(
                    name, "not started", self.instance.machines[step.machine], step=number if returns else None
                )
                if step.end is not None and step.onward:
                    report = report._replace(
                        state="done" if step.end <= self._now else "running", at=self._moment(step.end)
                    )
                yield report

    def _list_steps(self, timing: Timing, since: int) -> None:
        """Changeovers that have not begun are left out, since reports may alter them."""
        instance, line, factor = self.instance, self.instance.line, self._factor
        for visits in timing.visits:
            machine, queue = visits.machine, self._queues[visits.machine]
            for kept in line.past.queues[machine]:
                assert kept.task
                job, visit = instance.all_jobs[kept.job] if kept.task.job else None, kept.task.visit
                work = self._work(job, machine, visit)._replace(time=kept.work.time * factor)
                step = FloorStep(machine, kept.task.family, job, work, kept.placed.start * factor, kept.step, visit)
                end = None if kept.task.end is None else kept.placed.end * factor
                # A step that is fixed from start to end after the replan had only its place in the queue.
                step.begun = kept.task.start is not None and (end is None or end <= since or step.start < since)
                step.end = end if step.begun and end is not None and end <= since else None
                # The last says what the machine is set up for, even if it takes no time.
                if job or (step.begun and (step.time or kept is line.past.queues[machine][-1])):
                    queue.append(step)
            set_up_at, _, starts, _ = timing.moments(visits)
            if not self._is_plant:
                # What takes no time may let its first batch go on before it counts as started.
                starts = np.where(line.times[visits.jobs, machine] > 0, starts, line.ready[machine])
            for index, start in enumerate(starts.tolist()):
                job, number, visit, changeover_start = instance.jobs[visits.jobs[index]], 0, 0, 0
                if self._is_plant:
                    number, changeover_start = int(visits.steps[index]), int(set_up_at[index]) * factor
                    visit = sum(each.stage == visits.stage for each in self._route(job)[:number])
                work = self._work(job, machine, visit)
                queue.append(FloorStep(machine, job.family, job, work, start * factor, number, visit, changeover_start))
            for step in queue:
                if step.job:
                    self._routes[step.job.name].append(step)
        for route in self._routes.values():
            route.sort(key=lambda step: step.number)
            for step, following in pairwise(route):
                step.following, following.previous = following, step
            for step in route if self._is_plant else ():
                if step.job and not step.begun:
                    step.components = [self._routes[name][-1] for name in self._route(step.job)[step.number].after]

    def _route(self, job: Job) -> Sequence[Step]:
        return self.instance.routes[self.instance.positions[job.name]]

    def _note(self, report: Report, at: int | None) -> None:
        step = self._reported(report)
        place = f"job '{report.job}' on '{self.instance.machines[step.machine]}'"
        if step.state:
            raise InputError(f"{place} is reported twice. Keep one report.")
        if step.end is not None and (report.state != "done" or at not in (None, step.end)):
            raise InputError(f"{place} was done at the last replan. To correct that, replan from the earlier plan.")
        if report.state == "running" and not step.time:
            raise InputError(f"{place} takes no time, so it cannot be running. Report it as done, or not started.")
        if report.share_done is not None:
            if report.state != "running" or at is not None or not 0 <= report.share_done < 1:
                raise InputError(
                    f"{place}: a share done goes with a job that is running, in place of its end, and must be less "
                    "than all. If all is done, report it as done."
                )
            at = self._end_of_rest(step, 1 - report.share_done)
        if report.state == "running" and (at is None or at <= self._now):
            raise InputError(f"{place} is running, so say when it will end: after {self._words(self._now)}.")
        if report.state == "done" and at is not None and at > self._now:
            raise InputError(f"{place} cannot be done at {self._words(at)}, after the replan. Report it as running.")
        if step.end is None and report.state != "not started" and at is not None:
            if step.time and _last_open(self._hours(step), at) != at:
                raise InputError(f"{place} cannot end at {self._words(at)}, when the machine is closed or down.")
            step.at = at
        step.state, step.begun = report.state, step.begun and report.state != "not started"

    def _end_of_rest(self, step: FloorStep, share: float) -> int:
        """The time a lot has been spent already."""
        assert step.job
        visits = [each for each in self._route(step.job) if each.stage == self._stage[step.machine]]
        pieces, closed = step.time - self._whole(visits[step.visit].lot_times[step.machine]), self._hours(step)
        return int(closed.clock(closed.open_time(self._now) + max(1, round(pieces * share)), ending=True))

    def _reported(self, report: Report) -> FloorStep:
        machines = self.instance.machines
        if report.state not in get_args(State):
            raise InputError(f"job '{report.job}': '{report.state}' is not one of {listed(get_args(State))}.")
        if report.job not in self._routes:
            raise InputError(f"'{report.job}' is not a job of this plan.{did_you_mean(report.job, self._routes)}")
        route = self._routes[report.job]
        if report.step is not None:
            with located(f"job '{report.job}'"):
                check_whole("its step", report.step, 1, len(route))
            route = [route[report.step - 1]]
        if report.machine is None:
            return {"done": route[-1], "running": self._reached(route), "not started": route[0]}[report.state]
        if report.machine not in machines:
            raise InputError(f"'{report.machine}' is not a machine.{did_you_mean(report.machine, machines)}")
        machine = machines.index(report.machine)
        visits = [each for each in route if self._stage[each.machine] == self._stage[machine]]
        step = self._reached(visits) if visits else None
        if not (step and step.job) or not self._can_do(machine, step.job, step.visit):
            what = f"job '{report.job}'" if report.step is None else f"step {report.step} of job '{report.job}'"
            raise InputError(f"'{report.machine}' cannot do {what}. Name another machine.")
        if machine != step.machine and report.state != "not started" and step.end is None:
            self._queues[step.machine].remove(step)
            step.machine, step.work = machine, self._work(step.job, machine, step.visit)
            step.start, step.changeover_start, step.begun = NEVER, 0, False
            end = self._now if report.at is None else self._whole(clock_minutes(self.clock.calendar, report.at))
            start, queue = min(self._now, _before(self._hours(step), end, step.time)), self._queues[machine]
            later = (position for position, each in enumerate(queue) if not each.begun and each.start >= start)
            queue.insert(next(later, len(queue)), step)
        return step

    def _reached(self, steps: Sequence[FloorStep]) -> FloorStep:
        """The last that the plan has begun by now, or else the first."""
        return next((step for step in reversed(steps) if step.time and step.start < self._now), steps[0])

    def _can_do(self, machine: int, job: Job, visit: int) -> bool:
        visits = [each for each in self._route(job) if each.stage == self._stage[machine]]
        return any(machine in each.times for each in visits[visit:][:1])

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

    def _make_room(self, backwards: Sequence[FloorStep]) -> None:
        """What was planned before something that has begun is done, unless it is reported otherwise."""
        kept = ([step for step in queue if step.state != "not started"] for queue in self._queues)
        earlier = {step: before for queue in kept for before, step in pairwise(queue)}
        free_by, settled = dict[int, int](), set[int]()
        for step in backwards:
            machine, before = step.machine, earlier.get(step)
            if not (step.under_way or machine in free_by):
                continue
            free_by.setdefault(machine, NEVER)
            if step.state == "not started":
                self.overtaken.update([step.job.name] if step.job else ())
            elif step.end is not None:
                settled.add(machine)
            elif machine not in settled:
                known = NEVER if step.state != "done" else self._now
                step.end_by = min(step.end_by, free_by[machine], known) if step.at is None else step.at
                step.begin_by = step.start if step.begun else min(step.begin_by, self._latest_start(step))
                setup = self._changeover(machine, before.family if before else self.set_up_for[machine], step.family)
                free_by[machine] = _before(self._hours(step, "changeover"), step.begin_by, setup or 0)
                self._hasten_supply(step)
                if before and before.following and before.following is not step and not step.begun:
                    self._hasten_leaving(before, before.following, free_by[machine])

    def _hasten_supply(self, step: FloorStep) -> None:
        """Its job and its components were there in time."""
        if (previous := step.previous) and step.job:
            wait, first_batch = previous.work.wait, min(previous.time, previous.work.lot + previous.work.batch)
            batched = step.job.batches > 1
            last_by = _before(self._hours(step), step.end_by, step.work.batch) if batched else step.begin_by
            previous.hasten(_before(self._hours(previous), step.begin_by - wait, first_batch), last_by - wait)
        for last in step.components:
            last.hasten(step.begin_by - last.work.wait, step.begin_by - last.work.wait)

    def _hasten_leaving(self, step: FloorStep, following: FloorStep, free_by: int) -> None:
        """A job that held its machine had left it for the next."""
        if held_until := self._record(step).held_until:
            following.hasten(free_by, free_by if held_until == "next_end" else NEVER)

    def _latest_start(self, step: FloorStep) -> int:
        """An operation that must end early keeps its planned start if it can, and its time shrinks to fit."""
        closed, now = self._hours(step), self._now
        planned = step.start if step.start < min(step.end_by, now) else 0
        start = max(planned, _before(closed, step.end_by, step.time))
        if opening(closed.rows, now, step.time) > now:
            return min(start, _before(closed, now, self.instance.line.grain * self._factor))
        return min(start, now)

    def _follow(self, turns: Sequence[Turn]) -> None:
        last, ready, stopped = dict[int, FloorStep](), dict[int, int](), set[int]()
        for step, is_work in turns:
            machine = step.machine
            passed_over = step.job and step.state == "not started" and step.job.name in self.overtaken
            if machine in stopped or passed_over:
                self.waiting[machine] += [step.job.name] if step.job and is_work else []
            elif not is_work:
                before = last.get(machine)
                free = (before.end or 0) if before else 0
                ready[machine] = free if step.begun else self._set_up(step, before, max(free, self._ready[machine]))
            elif self._begin(step, ready[machine]):
                last[machine] = step
            else:
                stopped.add(machine)
                self.waiting[machine] += [step.job.name] if step.job else []
        places = {machine: place for place, machine in enumerate(self._stage)}
        self.tasks.sort(key=lambda task: places[task.machine])

    def _set_up(self, step: FloorStep, before: FloorStep | None, free: int) -> int:
        """Returns when the machine is set up for `step`."""
        machine, closed = step.machine, self._hours(step, "changeover")
        family = before.family if before else self.set_up_for[machine]
        time = self._changeover(machine, family, step.family)
        if time is None and step.under_way:
            raise no_changeover(self.instance, machine, family, step.family)
        if self._is_plant:
            setters = (step.changeover_start, self._spared(step, "changeover")) if time else ()
            allowed = max(self._left(before, step), self._spared(step, "mounted"), *setters)
            # What is known to have begun did so, whatever it should have waited for.
            free = max(free, min(allowed, _before(closed, step.begin_by, time or 0)) if step.under_way else allowed)
        if not time:
            return NEVER if time is None else free
        work = Work(0, attached=self.instance.line.attached.item(machine))
        placed = place(closed.rows, work, time, free, self._arrivals(step))
        start, end = opening(closed.rows, placed.setup_start, time), placed.setup_end
        if start >= self._now and not step.under_way:
            return NEVER
        if step.under_way and end > step.begin_by:
            end = _last_open(closed, step.begin_by)
            if end <= start:
                return free
            time = _open_between(closed, start, end)
        self._keep(FloorStep(machine, step.family, None, Work(time), start, end=end))
        return end

    def _left(self, before: FloorStep | None, step: FloorStep) -> int:
        """When the job `before` has left the machine, if it stays there after its work."""
        following = before and before.following
        if not (before and following and self._record(before).held_until) or following is step:
            return 0
        if not following.onward:
            return NEVER
        return (following.end or 0) if self._record(before).held_until == "next_end" else following.start

    def _spared(self, step: FloorStep, use: Use) -> int:
        """When the other machines can spare a unit of each crew or tool that it needs for this."""
        moment = 0
        for resource in self.needs.of(step.machine, step.family, use):
            ends = sorted(end for machine, end in self._taken_until[resource].items() if machine != step.machine)
            moment = max([moment, *ends[: max(0, len(ends) + 1 - self.instance.resources[resource].count)]])
        return moment

    def _begin(self, step: FloorStep, ready: int) -> bool:
        """Returns whether it has begun."""
        closed, arrivals = self._hours(step), self._arrivals(step)
        planned = min(step.start, step.begin_by) if step.time or self._is_plant else 0
        crews = min(self._spared(step, "work"), step.begin_by) if step.time else 0
        ready = max([ready, crews, *((each.onward or [NEVER])[-1] for each in step.components)])
        work = step.work._replace(not_before=planned, start=step.start if step.begun else NOT_FIXED)
        placed = place(closed.rows, work, 0, ready, arrivals)
        if not step.begun:
            start = opening(closed.rows, placed.start, step.time)
            if step.state == "not started" or (start >= self._now and not step.under_way):
                return False
            if step.time and start > planned and not step.under_way and self._record(step).no_pause:
                closure = closed.rows[next_closure(closed.rows, start)]
                if closure[SHUT] < placed.end:
                    return self._begin(step, closure[REOPEN])
            step.start = start
        if step.end is None:
            step.end = self._end(step, placed.end, max(step.start, arrivals[-1]))
            if step.time and step.end != placed.end:
                step.work = step.work._replace(time=_open_between(closed, step.start, step.end))
        step.onward = arrivals.copy()
        pass_on(closed.rows, step.work, placed._replace(end=step.end), step.onward)
        self._keep(step)
        return True

    def _end(self, step: FloorStep, usual: int, soonest: int) -> int:
        over = step.end_by <= self._now
        if step.start > self._now or (over and soonest > (self._now if step.at is None else step.at)):
            what = f"job '{step.job.name}'" if step.job else "the changeover"
            raise InputError(
                f"{what} cannot have come so far on '{self.instance.machines[step.machine]}'. Going by its release, "
                "its waits, the machine's hours and the other reports, it is not there in time. Correct a report."
            )
        if step.at is not None:
            return max(step.at, soonest)
        return max(soonest, min(usual, _last_open(self._hours(step), step.end_by))) if over else usual

    def _keep(self, step: FloorStep) -> None:
        scale, name = self.clock.scale, step.job.name if step.job else None
        end = step.end / scale if step.end is not None and step.end <= self._now else None
        self.tasks.append(
            FixedStep(step.machine, step.family, name, step.time / scale, step.start / scale, end, step.visit)
        )
        crews = self.needs.of(step.machine, step.family, "work" if step.job else "changeover") * bool(step.time)
        for resource in (*crews, *self.needs.of(step.machine, step.family, "mounted")):
            self._taken_until[resource][step.machine] = step.end or 0

    def _record(self, step: FloorStep) -> Stage:
        return self.instance.stage_records[self._stage[step.machine]]

    def _hours(self, step: FloorStep, use: Use = "work") -> Closures:
        return self.needs.closures(step.machine, step.family, use if step.job else "changeover")

    def _arrivals(self, step: FloorStep) -> list[int]:
        if step.previous:
            return step.previous.onward or [NEVER, NEVER]
        return self._releases[step.job.name] if step.job else [0, 0]

    def _work(self, job: Job | None, machine: int, visit: int) -> Work:
        """Rounded as the plan was."""
        line, factor = self.instance.line, self._factor
        if not job:
            return Work(0)
        return work_of(
            job, self._stage[machine], machine, lambda t: round(t * line.scale) * factor, line.grain * factor, visit
        )

    def _changeover(self, machine: int, before: str | None, after: str) -> int | None:
        time = self.instance.changeovers.between(before, after, machine)
        return None if time is None else self._whole(time)

    def _whole(self, minutes: float) -> int:
        return round(minutes * self.clock.scale)

    def _moment(self, ticks: int) -> Moment:
        return moment_at(self.instance.calendar, ticks / self.clock.scale)

    def _words(self, ticks: int) -> str:
        return wording.moment(self.instance, self._moment(ticks))


def no_changeover(instance: Instance, machine: int, before: str | None, after: str) -> InputError:
    source = f"'{before}'" if before else "the start"
    return InputError(
        f"the jobs that have started need a changeover from {source} to '{after}' on '{instance.machines[machine]}', "
        "which is forbidden or has no time. Correct the reports, or give that changeover a time."
    )


def _before(closed: Closures, end: int, time: int) -> int:
    """The latest start of `time` of work that must be over by `end`."""
    return int(closed.clock(max(0, closed.open_time(max(0, end)) - time), ending=False)) if time else end


def _last_open(closed: Closures, moment: int) -> int:
    return int(closed.clock(closed.open_time(max(0, moment)), ending=True))


def _open_between(closed: Closures, start: int, end: int) -> int:
    return int(closed.open_time(end) - closed.open_time(start))


def _fine_clock(instance: Instance, calendar: Calendar | None, latest: float) -> Clock:
    """With all the decimals that there is room for, since the planner's times may have more than the instance."""
    line = instance.line
    scale, reach = line.scale, latest + line.horizon / line.scale
    while scale < 10**MAX_DECIMALS and reach * scale * 10 <= MAX_TICKS:
        scale *= 10
    return Clock(calendar, scale, min(MAX_DAYS, 2 ** int(reach / DAY + 16).bit_length()))
