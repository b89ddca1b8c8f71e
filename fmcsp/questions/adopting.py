"""Makes an answer the plan, without another search."""

from contextlib import suppress
from dataclasses import replace

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import MOVED_JOBS, Axes, default_axes
from fmcsp.planning.schedule.evaluation import allowed_timing, point_of, rescored
from fmcsp.planning.work.preferences import with_splitting
from fmcsp.planning.work.scenarios import Found
from fmcsp.planning.work.work import Work
from fmcsp.results.front import Point, best_points
from fmcsp.results.result import Result
from fmcsp.solver.solving import cores, solve


def as_entered(work: Work, solved: Instance) -> Instance:
    """With the planner's own rule on splitting families, unless what has begun needs one to be split."""
    with suppress(InputError):
        return with_splitting(solved, work.instance.split_families)
    return solved


def aims_on(instance: Instance, result: Result) -> Axes:
    """Those of `result`, but on a steady revision one of them is to move few jobs."""
    return default_axes(instance) if instance.is_steady and MOVED_JOBS not in result.axes else result.axes


def work_with(work: Work, instance: Instance, solved: Instance, found: Found, plan: Point) -> Work:
    """The work on its new `instance`. What was `found` is for `solved`, which may split families where that does not.

    `plan` becomes the plan in hand. If it is not on the front, it counts as changed by hand.
    """
    assert work.result
    axes = aims_on(solved, work.result)
    allowed = [point_of(timing, each.sequence) for each in found.plans if (timing := allowed_timing(solved, each))]
    if not allowed:  # A plan made by hand beat all that keep the rules, and a front must keep them.
        allowed = list(solve(solved, objectives=axes.names, evaluations=1, threads=1).front)
    plan = rescored(solved, plan)
    front = best_points(allowed, axes)
    if allowed_timing(solved, plan):  # It stands in for an option that scores the same.
        front = tuple(
            plan if each.rank(axes) == plan.rank(axes) else each for each in best_points([plan, *front], axes)
        )
    result = Result(solved, front, False, found.evaluations, found.seconds, "auto", 1, cores(), objectives=axes.names)
    work = replace(work, instance=instance, result=None, by_hand=None).solved(result)
    return replace(work, chosen=front.index(plan)) if plan in front else work.changed_by_hand(plan)
