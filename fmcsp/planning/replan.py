"""Turns a schedule that events have overtaken into the instance of what is left to plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from fmcsp.errors import InputError, did_you_mean
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Past, Pause, StartedJob
from fmcsp.model.ticks import Floats
from fmcsp.planning.operations import Schedule
from fmcsp.text import wording


def started_count(schedule: Schedule, now: float) -> int:
    """How many jobs have started on the first machine before `now`. They keep their order."""
    return int((schedule.operations.first_visits().start < now).sum())


def replan(
    schedule: Schedule,
    now: float,
    holds: Mapping[str, float] | None = None,
    dropped: Collection[str] = (),
    added: Sequence[Job] = (),
    finish_family: bool = True,
) -> Instance:
    """`holds` says until when a machine is down. What it is doing at `now` pauses, and goes on afterwards.

    Started jobs are only ever delayed. Added jobs are released at `now`, unless they say later.
    """
    instance, holds = schedule.instance, holds or {}
    count = started_count(schedule, now)
    _check(schedule, now, holds, dropped, count)
    lines = [_Machine(schedule, index, now, holds.get(name, now)) for index, name in enumerate(instance.machines)]
    started = []
    for position, job in enumerate(schedule.jobs[:count]):
        columns, arrival = [], job.release
        for line in lines:
            columns.append(line.run(position, arrival))
            arrival = columns[-1][-1]
        started.append(StartedJob(job, *zip(*columns, strict=True)))
    for line in lines:
        line.keep_begun_changeover(count)

    waiting = [job for job in schedule.jobs[count:] if job.name not in dropped]
    jobs = (*waiting, *(replace(job, release=max(job.release, now)) for job in added))
    if not jobs:
        raise InputError("no job would be left to plan. Choose an earlier time, or add a job.")
    earlier = instance.past.pauses if instance.past else ()
    running = started[-1].job.family if started and finish_family else None
    return replace(
        instance,
        jobs=jobs,
        machine_ready=tuple(max(line.free, line.back) for line in lines),
        set_up_for=tuple(line.family for line in lines),
        past=Past(now, tuple(started), _pauses(earlier, lines), running),
        notes=(),
    )


def _pauses(earlier: Sequence[Pause], lines: Sequence["_Machine"]) -> tuple[Pause, ...]:
    kept = [
        replace(pause, end=lines[pause.machine].delayed(pause.start, pause.end)) if pause.family else pause
        for pause in earlier
    ]
    return (*kept, *(pause for line in lines for pause in line.pauses))


class _Machine:
    """Replays one machine's part of the old schedule, with the machine down from `now` until `back`."""

    def __init__(self, schedule: Schedule, index: int, now: float, back: float) -> None:
        instance = schedule.instance
        self.schedule, self.index, self.now = schedule, index, now
        self.old = schedule.operations.on(index)
        earlier = [pause for pause in schedule.pauses if pause.machine == index]
        # A hold that is still running has already been paid for.
        self.down = max([now, *(pause.end for pause in earlier if not pause.family)])
        self.back = max(back, self.down)
        self.pauses = [Pause(index, self.down, self.back)] if self.back > self.down else []
        self.first_planned = len(schedule.jobs) - len(instance.jobs)
        self.free, self.family = 0.0, instance.set_up_for[index]
        self.free_for_plan = max(
            [
                instance.machine_ready[index],
                *(self.delayed(pause.start, pause.end) for pause in earlier if pause.family),
            ]
        )

    def delayed(self, start: float, end: float) -> float:
        """The new end of something that is under way."""
        return round(end + self.back - self.down, 6) if start < self.now < end else end

    def _place(self, start: float, end: float, earliest: float) -> tuple[float, float]:
        if start < self.now:
            return start, self.delayed(start, end)
        begin = max(start, earliest, self.back)
        return begin, round(begin + end - start, 6)

    def _changeover(self, position: int) -> tuple[float, float]:
        if position == self.first_planned:
            self.free = max(self.free, self.free_for_plan)
        return self._place(*self._old(position, self.old.setup_start, self.old.setup_end), self.free)

    def _old(self, position: int, starts: Floats, ends: Floats) -> tuple[float, float]:
        return starts.item(position), ends.item(position)

    def run(self, position: int, arrival: float) -> tuple[float, float, float, float]:
        setup_start, setup_end = self._changeover(position)
        old = self._old(position, self.old.start, self.old.end)
        start, self.free = self._place(*old, max(setup_end, arrival))
        if position >= self.first_planned:
            self.family = self.schedule.jobs[position].family
        return setup_start, setup_end, start, self.free

    def keep_begun_changeover(self, position: int) -> None:
        """A changeover for a job that has not started stays if it has begun: the machine ends up set for it."""
        self.free = max(self.free, self.free_for_plan)
        if position < len(self.schedule.jobs):
            start, end = self._old(position, self.old.setup_start, self.old.setup_end)
            if start < min(self.now, end):
                self.free, self.family = self.delayed(start, end), self.schedule.jobs[position].family
                self.pauses.append(Pause(self.index, start, self.free, self.family))


def _check(schedule: Schedule, now: float, holds: Mapping[str, float], dropped: Collection[str], count: int) -> None:
    instance = schedule.instance
    earliest = instance.past.now if instance.past else 0
    if now < earliest:
        raise InputError(f"this plan dates from {wording.moment(instance, earliest)}. Replan from then or later.")
    for name, until in holds.items():
        if name not in instance.machines:
            raise InputError(f"'{name}' is not a machine.{did_you_mean(name, instance.machines)}")
        if until <= now:
            raise InputError(f"the hold on '{name}' covers no working time. Give a later end.")
    waiting = {job.name for job in schedule.jobs[count:]}
    for name in dropped:
        if name not in waiting:
            raise InputError(f"'{name}' cannot be dropped: only a job that has not yet started can.")
