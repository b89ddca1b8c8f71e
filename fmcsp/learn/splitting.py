"""Lateness against changeover time, over every order of the jobs: those that split a family too."""

import functools
import math
from dataclasses import dataclass
from itertools import groupby, permutations

from fmcsp.io.building import build
from fmcsp.learn.case import MAX_SCHEDULES
from fmcsp.learn.goals import scaled_changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import axes_named
from fmcsp.planning.schedule.evaluation import clash_in, evaluate
from fmcsp.results.front import Point, nondominated

AXES = axes_named(("changeover_time", "total_tardiness"))


@dataclass(frozen=True)
class Choices:
    instance: Instance
    whole: tuple[Point, ...]
    """The orders that keep each family whole, the least late first."""
    split: tuple[Point, ...]
    """All the others."""
    paying: tuple[Point, ...]
    """For each point of the front that is less late than any whole order, by rising changeover time: the one of
    those that reaches it with the fewest splits."""


@functools.cache
def one_oven() -> Instance:
    """Small enough to work by hand."""
    families = {"Bread": {"Rye": 30, "Wheat": 110, "Spelt": 150}, "Cakes": {"Lemon": 70, "Carrot": 180}}
    jobs = [
        {"job": job, "family": family, "Oven": 30, "due": due}
        for family, members in families.items()
        for job, due in members.items()
    ]
    return build(jobs, ["Oven"], 10, name="One oven (made up)", unit="min")


def suits(instance: Instance) -> bool:
    jobs = len(instance.jobs)
    return instance.has_due_dates and 1 < len(instance.families) < jobs and math.factorial(jobs) <= MAX_SCHEDULES


@functools.lru_cache(maxsize=64)
def choices(instance: Instance, percent: int) -> Choices:
    """With every changeover taking `percent` of its time."""
    instance = scaled_changeovers(instance, percent)
    allowed = (order for order in permutations(instance.current_order) if not clash_in(instance, order))
    points = sorted((evaluate(instance, order) for order in allowed), key=lambda point: point.on(AXES)[::-1])
    whole = tuple(point for point in points if runs(instance, point) == len(instance.families))
    split = tuple(point for point in points if runs(instance, point) > len(instance.families))
    plainest = {point.on(AXES): point for point in sorted(split, key=lambda point: runs(instance, point))[::-1]}
    front = nondominated(point.on(AXES) for point in points)
    paying = tuple(plainest[values] for values in front if values[1] < whole[0].total_tardiness)
    return Choices(instance, whole, split, paying)


def runs(instance: Instance, point: Point) -> int:
    """How many stretches of one family its sequence has."""
    return len(list(groupby(instance.jobs[instance.job_index[name]].family for name in point.sequence)))
