"""Flow time as an area, weighted scores, and changeovers at another scale."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, product

from fmcsp.learn.case import Case, list_case
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import MAX_DECIMALS
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.results.front import Point


def stays(schedule: Schedule) -> dict[str, tuple[float, float]]:
    """When each job is released, and when it is finished."""
    ends = schedule.completion.tolist()
    return {job.name: (job.release, end) for job, end in zip(schedule.jobs, ends, strict=True)}


def unfinished_jobs(schedule: Schedule) -> list[tuple[float, int]]:
    """Each time at which the count of jobs in the shop may change, with the count from then on."""
    changes: dict[float, int] = Counter({0: 0})
    for release, end in stays(schedule).values():
        changes[release] += 1
        changes[end] -= 1
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def area_until(schedule: Schedule, now: float) -> float:
    """The time that jobs have spent in the shop so far. In the end it is the total flow time."""
    return sum(max(0, min(now, end) - release) for release, end in stays(schedule).values())


def score(case: Case, point: Point, percent: int) -> Fraction:
    """`percent` of the makespan plus the rest of the average flow time."""
    makespan, flow = _exact(point)
    return (percent * makespan + (100 - percent) * flow / len(case.instance.jobs)) / 100


def best_for(case: Case, percent: int) -> Point:
    return min(case.front, key=lambda point: score(case, point, percent))


def never_chosen(case: Case) -> list[Point]:
    """The points of the front that are best for no weight: each lies above the line between two others."""

    def above(left: Point, middle: Point, right: Point) -> bool:
        (x1, y1), (x, y), (x2, y2) = map(_exact, (left, middle, right))
        return (y - y1) * (x2 - x1) > (y2 - y1) * (x - x1)

    return [
        point
        for index, point in enumerate(case.front)
        if any(above(left, point, right) for left, right in product(case.front[:index], case.front[index + 1 :]))
    ]


def with_changeovers_at(case: Case, percent: int) -> Case:
    return list_case(scaled_changeovers(case.instance, percent))


def scaled_changeovers(instance: Instance, percent: int) -> Instance:
    """The same jobs, with every changeover and initial setup taking `percent` of its time."""
    table = instance.changeovers
    return replace(instance, changeovers=replace(table, times=(table.times * percent / 100).round(MAX_DECIMALS)))


def _exact(point: Point) -> tuple[Fraction, Fraction]:
    """As written, so that a tie between decimals is a tie."""
    return Fraction(str(point.makespan)), Fraction(str(point.total_flow_time))
