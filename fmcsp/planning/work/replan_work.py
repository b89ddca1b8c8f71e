"""Replans a piece of work: the plan in hand, with the edits since, and as the planner prefers."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Moment
from fmcsp.model.objectives import MOVED_JOBS
from fmcsp.planning.replan.revision import FREEZE_HOURS, Holds, Report, replan
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.work.preferences import with_splitting
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work


class News(NamedTuple):
    """The arguments of `replan` that a planner gives."""

    now: Moment
    holds: Holds | None = None
    reports: Sequence[Report] = ()
    dropped: Collection[str] = ()
    added: Sequence[Job] = ()
    rush: Sequence[str] = ()
    finish_family: bool = True
    freeze: float | None = FREEZE_HOURS


def next_revision(work: Work, schedule: Schedule, news: News) -> Work:
    """`schedule` is the work's plan in hand."""
    rest = replan(
        schedule,
        **news._asdict(),
        edited=work.preferences.problem(work.instance),
        option=None if work.by_hand else work.chosen + 1,
    )
    return with_revision(work, rest)


def with_revision(work: Work, rest: Instance) -> Work:
    """What goes on from `work` in its next revision. Objectives that do not count the moves would move everything."""
    preferences = work.preferences
    # Where only the search was free to split, the instance keeps its own rule, unless pins now need a split.
    with suppress(InputError):
        rest = with_splitting(rest, work.instance.split_families)
    if rest.is_steady and MOVED_JOBS.name not in preferences.objectives:
        preferences = replace(preferences, objectives=())
    return Work(rest, preferences=preferences, scenarios=Scenarios(work.scenarios.changes))
