"""Why a job is complete when it is, and whether any schedule could have it on time."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fmcsp.errors import InputError, did_you_mean
from fmcsp.model.compiled.line import NO_DUE
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import from_ticks
from fmcsp.planning.schedule.evaluation import checked_timing
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.questions.critical_chain import Cause, Link, critical_chain
from fmcsp.questions.running_first import if_first, lower_bound
from fmcsp.results.front import Point
from fmcsp.text import wording

CAUSES: dict[Cause, str] = {
    "material": "waiting for material",
    "queue": "queueing",
    "changeover": "changeovers",
    "closed": "closed hours",
    "down": "downtime",
    "wait": "cooling or curing",
    "work": "its own work",
    "busy": "waiting for a machine to be first free",
    "idle": "standing idle before a replan",
}
MOST_NAMED = 3


@dataclass(frozen=True)
class Part:
    cause: Cause
    time: float
    machine: str | None
    jobs: tuple[str, ...]
    """Those that it queued behind, or whose work, wait or material this is."""


@dataclass(frozen=True)
class Explanation:
    """All times are on the clock, and moments count from the plan's start."""

    instance: Instance = field(repr=False)
    job: str
    completion: float
    due: float | None
    lateness: float
    parts: tuple[Part, ...]
    """One for each cause and machine, as the chain first meets them. They add up to `completion`."""
    if_first: float | None
    """Its completion ahead of all other jobs. None if it cannot go first."""
    unavoidable: bool
    """Whether it is late in every schedule."""

    @property
    def text(self) -> str:
        return " ".join(filter(None, (self._verdict(), self._where_time_went(), self._prospect())))

    def chain_in(self, schedule: Schedule) -> NDArray[np.bool_]:
        """For each of the schedule's operations: whether it is on the chain, or is the job's own."""
        on_chain = {(job, part.machine) for part in self.parts if part.cause == "queue" for job in part.jobs}
        table, machines = schedule.operations, self.instance.machines
        visits = ((schedule.jobs[job].name, machines[each]) for job, each in zip(table.job, table.machine, strict=True))
        return np.array([visit[0] == self.job or visit in on_chain for visit in visits])

    def _amount(self, time: float) -> str:
        return wording.difference(time, self.instance.unit)

    def _verdict(self) -> str:
        done = f"{self.job} is complete {wording.at(self.instance, self.completion)}"
        if self.due is None:
            return f"{done}, and has no due date."
        return f"{done}, {wording.late_by(self.instance, self.lateness) if self.lateness else 'on time'}."

    def _where_time_went(self) -> str:
        by_cause = {cause: [part for part in self.parts if part.cause == cause] for cause in CAUSES}
        totals = {cause: sum(part.time for part in parts) for cause, parts in by_cause.items() if parts}
        clauses = [
            f"{CAUSES[cause]}, {self._amount(totals[cause])}{self._place(by_cause[cause])}"
            for cause in sorted(totals, key=lambda cause: -totals[cause])
        ]
        lead = f"The {self._amount(self.completion)} from the plan's start went on"
        return f"{lead}: {'; '.join(clauses)}." if clauses else ""

    def _place(self, parts: list[Part]) -> str:
        most = max(parts, key=lambda part: part.time)
        if most.cause == "material":
            return f" (for {most.jobs[0]}, which is ahead of it)" * (most.jobs[0] != self.job)
        if most.cause not in ("queue", "down", "busy"):
            return ""
        behind = f" behind {wording.names(most.jobs[::-1], MOST_NAMED)}" * (most.cause == "queue")
        return f" ({'most of all ' * (len(parts) > 1)}at {most.machine}{behind})"

    def _prospect(self) -> str:
        if not self.lateness or self.due is None:
            return ""
        if self.job not in self.instance.job_index:
            return "Its place was fixed at the replan, so no schedule can save it."
        if self.if_first is None:
            return "It cannot run first" + (", and no schedule can save it." if self.unavoidable else ".")
        if self.if_first <= self.due:
            return f"If it ran first it would be on time, complete {wording.at(self.instance, self.if_first)}."
        late = f"Even if it ran first it would be {self._amount(self.if_first - self.due)} late"
        return late + (", so no schedule can save it." if self.unavoidable else ".")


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
    names, line = [each.name for each in instance.all_jobs], instance.line
    if job not in names:
        raise InputError(f"'{job}' is not a job.{did_you_mean(job, names) or ' Give its name as the plan has it.'}")
    timing, position = checked_timing(instance, point.sequence, point.queues), names.index(job)
    completion, due = int(timing.finished[position]), int(line.terms.due[position])
    number = instance.job_index.get(job)
    first = None if number is None else if_first(line, number)
    return Explanation(
        instance,
        job,
        completion=from_ticks(completion, line.scale),
        due=None if due == NO_DUE else from_ticks(due, line.scale),
        lateness=from_ticks(max(0, completion - due), line.scale),
        parts=_parts(instance, critical_chain(timing, position)),
        if_first=None if first is None else from_ticks(first, line.scale),
        unavoidable=completion > due and (number is None or lower_bound(line, number) > due),
    )


def _parts(instance: Instance, chain: list[Link]) -> tuple[Part, ...]:
    groups: dict[tuple[Cause, int | None], list[Link]] = {}
    for link in chain:
        if link.ticks:
            groups.setdefault((link.cause, link.machine), []).append(link)
    return tuple(
        Part(
            cause,
            from_ticks(sum(link.ticks for link in links), instance.line.scale),
            None if machine is None else instance.machines[machine],
            tuple(instance.all_jobs[link.job].name for link in links if link.job is not None),
        )
        for (cause, machine), links in groups.items()
    )
