"""Why a job is complete when it is, and whether any schedule could have it on time."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError, did_you_mean
from fmcsp.model.compiled.line import NO_DUE
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import from_ticks
from fmcsp.planning.edit.by_hand import move
from fmcsp.planning.schedule.evaluation import checked_timing, timing_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.schedule.timing import Timing
from fmcsp.questions.plant_story import story_of
from fmcsp.questions.running_first import if_first, lower_bound
from fmcsp.questions.story import Cause, Share
from fmcsp.results.front import Point
from fmcsp.text import wording

CAUSES: dict[Cause, str] = {
    "material": "waiting for material",
    "queue": "queueing",
    "turn": "waiting for a job ahead of it to arrive",
    "changeover": "changeovers",
    "closed": "closed hours",
    "down": "downtime",
    "wait": "cooling or curing",
    "work": "its own work",
    "busy": "waiting for a machine to be first free",
    "idle": "standing idle before a replan",
    "resource": "waiting for {}",
    "off_shift": "waiting for {} to come on shift",
    "held": "waiting for a machine that another batch holds",
    "component": "waiting for an order that goes into it",
    "shift": "waiting for a shift long enough for work that cannot pause",
    "put_off": "being put off to keep its maximum wait",
    "put_off_ahead": "waiting behind a job that is put off to keep its maximum wait",
}
BEHIND_OTHERS = "queue", "turn", "held", "put_off_ahead"
ABOUT_OTHERS = *BEHIND_OTHERS, "resource", "component"
MOST_NAMED = 3


@dataclass(frozen=True)
class Part:
    cause: Cause
    time: float
    machine: str | None
    jobs: tuple[str, ...]
    """Those that it waited behind or for, or that had the `resource`, or else the job itself."""
    resource: str | None = None
    """The crew or the tool that it waited for."""

    @property
    def words(self) -> str:
        return CAUSES[self.cause].format(self.resource)


@dataclass(frozen=True)
class Explanation:
    """All times are on the clock, and moments count from the plan's start."""

    instance: Instance = field(repr=False)
    job: str
    completion: float
    due: float | None
    lateness: float
    parts: tuple[Part, ...]
    """One for each cause and machine of its own, as it first meets them. They add up to `completion`."""
    last_chance: float | None
    """From when it could no longer be on time. None if it is on time, or never could be on these machines."""
    if_first: float | None
    """Its completion ahead of all other jobs. None if it cannot go first."""
    unavoidable: bool
    """Whether it is late in every schedule."""
    sentences: tuple[str, ...]
    """The first says when it is complete."""

    @property
    def text(self) -> str:
        return " ".join(self.sentences)

    def lit_in(self, schedule: Schedule) -> NDArray[np.bool_]:
        """For each of the schedule's operations: whether it is the job's own, or one that it waited behind or for."""
        ahead = {(job, part.machine) for part in self.parts if part.cause in BEHIND_OTHERS for job in part.jobs}
        table, machines = schedule.operations, self.instance.machines
        sharing = {each.name: each.machines for each in self.instance.resources}
        for part in (part for part in self.parts if part.cause in ("resource", "component")):
            ahead |= {(job, machine) for job in part.jobs for machine in sharing.get(part.resource or "", machines)}
        visits = ((schedule.jobs[job].name, machines[each]) for job, each in zip(table.job, table.machine, strict=True))
        return np.array([visit[0] == self.job or visit in ahead for visit in visits])


def explain(instance: Instance, point: Point, job: str) -> Explanation:
    """Where the time went, from the plan's start until `job` is complete in the schedule `point`.

    Args:
        instance: The problem.
        point: A schedule of it, from a front or from `evaluate`.
        job: The job's name.

    Example:
        >>> bakery = fmcsp.read("sample_instances/teaching_case.json")
        >>> why = fmcsp.explain(bakery, fmcsp.evaluate(bakery, bakery.current_order), "Rye")
        >>> sum(part.time for part in why.parts) == why.completion
        True
    """
    names = [each.name for each in instance.all_jobs]
    if job not in names:
        raise InputError(f"'{job}' is not a job.{did_you_mean(job, names) or ' Give its name as the plan has it.'}")
    timing = checked_timing(instance, point.sequence, point.queues, point.operations)
    return _Inquiry(timing, point, names.index(job)).explanation()


class _Inquiry:
    """In ticks."""

    def __init__(self, timing: Timing, point: Point, position: int) -> None:
        self.timing, self.point, self.position, self.instance = timing, point, position, timing.instance
        self.name, self.story, line = self._name(position), story_of(timing, position), timing.line
        self.completion, self.due = int(timing.finished[position]), int(line.terms.due[position])
        self.late, number = self.completion > self.due, self.instance.job_index.get(self.name)
        self.first = None if number is None else if_first(self.instance, number)
        self.unavoidable = self.late and (number is None or lower_bound(self.instance, number) > self.due)
        self.chance = self.story.last_chance(self.due) if self.late else None
        self.decided = self.chance[0] if self.chance else min(self.due, self.completion)
        """What came after this moment did not make it late, and is not blamed."""

    def explanation(self) -> Explanation:
        waits = self._downtime(), self._waits(), self._resources(), self._component(), self._put_off()
        told = self._verdict(), *waits, self._prospect(), self._turning_point(), self._causes(), self._others()
        return Explanation(
            self.instance,
            self.name,
            completion=self._time(self.completion),
            due=None if self.due == NO_DUE else self._time(self.due),
            lateness=self._time(max(0, self.completion - self.due)),
            parts=self._parts(self.story.shares(self.completion)),
            last_chance=self._time(self.decided) if self.chance else None,
            if_first=None if self.first is None else self._time(self.first),
            unavoidable=self.unavoidable,
            sentences=tuple(filter(None, told)),
        )

    def _name(self, job: int) -> str:
        return self.instance.all_jobs[job].name

    def _time(self, ticks: int) -> float:
        return from_ticks(ticks, self.timing.line.scale)

    def _amount(self, time: float) -> str:
        return wording.difference(time, self.instance.unit)

    def _at(self, ticks: int) -> str:
        return wording.at(self.instance, self._time(ticks))

    def _clock(self, ticks: int) -> str:
        return wording.clock_time(self.instance, self._time(ticks))

    def _parts(self, shares: Iterable[Share]) -> tuple[Part, ...]:
        groups: dict[tuple[Cause, int | None, int | None], list[Share]] = {}
        for share in shares:
            if share.ticks:
                groups.setdefault((share.cause, share.machine, share.resource), []).append(share)
        return tuple(
            Part(
                cause,
                self._time(sum(share.ticks for share in own)),
                None if machine is None else self.instance.machines[machine],
                tuple(
                    dict.fromkeys(
                        self._name(job) for each in own for job in (each.job, *each.holders) if job is not None
                    )
                ),
                None if resource is None else self.instance.resources[resource].name,
            )
            for (cause, machine, resource), own in groups.items()
        )

    def _verdict(self) -> str:
        done = f"{self.name} is complete {self._at(self.completion)}"
        if self.due == NO_DUE:
            return f"{done}, and has no due date."
        lateness = self._time(self.completion - self.due)
        return f"{done}, {wording.late_by(self.instance, lateness) if self.late else 'on time'}."

    def _downtime(self) -> str:
        """Also after its last chance, since a job that is under way at a breakdown had no reason to begin sooner."""
        parts = [part for part in self._parts(self.story.shares(self.completion)) if part.cause == "down"]
        stops = [
            f"{self._amount(part.time)} while {part.machine} is down"
            for part in sorted(parts, key=lambda part: -part.time)[:MOST_NAMED]
        ]
        return f"It loses {'; and '.join(stops)}." * bool(stops and self.late)

    def _waits(self) -> str:
        """The longest of its waits behind other jobs, in the order of its route."""
        waits = []
        visits = groupby(self.story.spans, lambda span: (span.machine, span.cause in ("work", "wait", "component")))
        for (machine, _), visit in visits:
            spans = list(visit)
            others = (span.job or 0 for span in spans if span.cause in BEHIND_OTHERS)
            if not (ahead := list(map(self._name, dict.fromkeys(others)))):
                continue
            start, end = spans[0].start, spans[-1].end
            when = f"from {self._clock(start)} until {self._clock(end)}"
            where = self.instance.machines[machine or 0]
            waits.append((end - start, f"at {where} {when}, behind {wording.names(ahead, MOST_NAMED)}"))
        longest = sorted(waits, reverse=True)[:MOST_NAMED]
        return f"It waits {'; and '.join(wait[1] for wait in waits if wait in longest)}." * bool(waits)

    def _resources(self) -> str:
        parts = [part for part in self._parts(self.story.shares(self.completion)) if part.cause == "resource"]
        waits = [
            f"{self._amount(part.time)} for {part.resource} at {part.machine}"
            + f" (in use for {wording.names(part.jobs, MOST_NAMED)})" * bool(part.jobs)
            for part in sorted(parts, key=lambda part: -part.time)[:MOST_NAMED]
        ]
        return f"It waits {'; and '.join(waits)}." * bool(waits)

    def _component(self) -> str:
        """Of the order that it waits for longest."""
        spans = [span for span in self.story.spans if span.cause == "component"]
        if not spans:
            return ""
        span = max(spans, key=lambda span: span.end - span.start)
        job, machine = span.job or 0, self.instance.machines[span.machine or 0]
        most = "; ".join(self._clauses(self._parts(story_of(self.timing, job).shares(span.end)))[:2])
        return (
            f"It cannot begin at {machine} until {self._name(job)} is complete, {self._at(span.end)}. "
            f"That order's time is spent most on: {most}."
        )

    def _put_off(self) -> str:
        """Of the longest time for which it is put off, so as not to wait too long at a later step."""
        spans = [span for span in self.story.spans if span.cause == "put_off"]
        if not spans:
            return ""
        span = max(spans, key=lambda span: span.end - span.start)
        length, machine = self._amount(self._time(span.end - span.start)), self.instance.machines[span.machine or 0]
        told = f"It is put off by {length} at {machine} to keep its maximum wait"
        if not (share := self.story.put_off_for(span)):
            return f"{told}."
        (part,) = self._parts([share._replace(ticks=1)])
        others = f" ({wording.names(part.jobs, MOST_NAMED)})" * bool(part.jobs and part.cause in ABOUT_OTHERS)
        return f"{told}. Begun sooner, it would spend that time at {part.machine}: {part.words}{others}."

    def _turning_point(self) -> str:
        if not self.late:
            return ""
        if self.due <= 0:
            return "It was due before the plan's start."
        if not self.chance:
            return "It would be late on its machines even with no other job there."
        machine = self.instance.machines[self.chance[1]]
        return f"To be on time, it would have to begin at {machine} {self._at(self.decided)} at the latest."

    def _causes(self) -> str:
        clauses = self._clauses(self._parts(self.story.shares(self.decided)))
        lead = "Until then, its time" if self.chance else "Until it is due, its time" if self.late else "Its time"
        return f"{lead} is spent on: {'; '.join(clauses)}." * bool(clauses)

    def _clauses(self, parts: Iterable[Part]) -> list[str]:
        """One for each cause, the largest first."""
        by_cause: dict[str, list[Part]] = {}
        for part in parts:
            by_cause.setdefault(part.words, []).append(part)
        clauses = []
        for words, own in by_cause.items():
            total, most = sum(part.time for part in own), max(own, key=lambda part: part.time)
            place = f" ({'most of all ' * (len(own) > 1)}at {most.machine})"
            placed = most.cause in (*BEHIND_OTHERS, "down", "busy", "shift")
            clauses.append((total, f"{words}, {self._amount(total)}{place * placed}"))
        return [clause for _, clause in sorted(clauses, key=lambda each: -each[0])]

    def _others(self) -> str:
        """Of the job for which a machine stood empty longest while this one was there."""
        turns = [share for share in self.story.shares(self.decided) if share.cause == "turn" and share.ticks]
        _, _, machine, job, *_ = max(turns, key=lambda share: share.ticks, default=Share("turn", 0, None))
        if machine is None or job is None:
            return ""
        arrival = max(span.end for span in self.story.spans if span.cause == "turn" and span.job == job)
        shares = story_of(self.timing, job).shares(min(arrival, self.decided))
        most, *_ = *self._clauses(self._parts(shares)), CAUSES["work"]
        other = self._name(job)
        return (
            f"{self.instance.machines[machine]} stands empty for {other}, which is ahead of it but has not arrived. "
            f"That delay is {other}'s, whose own time is spent most on {most}."
        )

    def _prospect(self) -> str:
        if not self.late:
            return ""
        if self.name not in self.instance.job_index:
            return "Its place was fixed at the replan, so no schedule can save it."
        if not self.unavoidable and (mend := self._mend()):
            return mend
        if self.first is None:
            why = " without breaking into the frozen hours" * bool(self._frozen_jobs())
            return f"It cannot run first{why}" + (", and no schedule can save it." if self.unavoidable else ".")
        if self.first <= self.due:
            return f"If it ran first it would be on time, complete {self._at(self.first)}."
        late = f"Even if it ran first it would be {self._amount(self._time(self.first - self.due))} late"
        return late + (
            ", so no schedule can save it. It needs more hours or a later date." if self.unavoidable else "."
        )

    def _frozen_jobs(self) -> set[str]:
        past = self.instance.past
        return {job for job, _ in (past and past.frozen) or ()}

    def _mend(self) -> str:
        """Tries it ahead of the jobs that it waited behind, in steps that double. Pinned and frozen jobs stay."""
        shares = (each for each in self.story.shares(self.decided + 1) if each.cause in (*BEHIND_OTHERS, "resource"))
        ahead = {self._name(job) for each in shares for job in (each.job, *each.holders) if job is not None}
        sequence = self.point.sequence
        ahead -= {*self.instance.pinned, *self._frozen_jobs()}
        places = [place for place in reversed(range(sequence.index(self.name))) if sequence[place] in ahead]
        for place in dict.fromkeys([*(places[2**step - 1] for step in range(len(places).bit_length())), *places[-1:]]):
            with suppress(InputError):  # It would take a forbidden changeover.
                plan = move(self.instance, self.point, [self.name], sequence[place - 1] if place else None)
                finished, due = timing_of(self.instance, plan).finished, self.timing.line.terms.due
                if finished[self.position] <= self.due:
                    newly = np.flatnonzero((finished > due) & (self.timing.finished <= due)).tolist()
                    victims = wording.names(list(map(self._name, newly)), MOST_NAMED)
                    cost = f"but {victims} would become late" if newly else "and no other job would become late"
                    done = f"complete {self._at(int(finished[self.position]))}"
                    return f"Moved ahead of {sequence[place]}, it would be on time, {done}, {cost}."
        return ""
