"""A plan as it stands when a question is asked."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Moment
from fmcsp.model.time.clock import clock_minutes
from fmcsp.model.time.zones import zone_named
from fmcsp.planning.replan.revision import FREEZE_HOURS, replan, replanned_at
from fmcsp.planning.schedule.evaluation import evaluate, schedule_of
from fmcsp.questions.new_order import split_if_need_be
from fmcsp.results.front import Point


def present_time(instance: Instance, zone: str = "") -> Moment:
    """The plant's clock, but never before the plan's start or its last replan. Without a calendar it stands there.

    A calendar with no time zone takes `zone`, or else this computer's.
    """
    earliest, calendar = replanned_at(instance), instance.calendar
    if not calendar or not isinstance(earliest, datetime):
        return earliest
    return max(wall_clock(calendar.time_zone or zone), earliest)


def wall_clock(zone: str) -> datetime:
    return datetime.now(zone_named(zone) if zone else None).replace(second=0, microsecond=0, tzinfo=None)


def time_in_plan(instance: Instance, plan: Point, zone: str = "") -> Moment:
    """The present time while the plan is under way. One that is over is being studied, and so counts from its start."""
    now = present_time(instance, zone)
    return now if clock_minutes(instance.calendar, now) < plan.finish else replanned_at(instance)


def has_moved_on(instance: Instance, now: Moment) -> bool:
    """Whether `now` is after the plan's start, or after its last replan."""
    since = clock_minutes(instance.calendar, replanned_at(instance))
    return bool(now) and clock_minutes(instance.calendar, now) > since


def as_of(instance: Instance, plan: Point, now: Moment) -> tuple[Instance, Point]:
    """The revision in which what has begun by `now` is fixed and the next hours are frozen, and the same plan on it."""
    if not has_moved_on(instance, now):
        return instance, plan
    rest, left = split_if_need_be(instance, lambda base: _revision(instance, plan, now, (), base))
    return rest, evaluate(rest, left.sequence, left.queues, left.operations)


def with_order_as_of(instance: Instance, plan: Point, with_order: Instance, now: Moment) -> tuple[Instance, Point]:
    """Likewise the revision of `with_order`, and the order of the plan's other jobs in it."""
    # A replan pins the jobs under way only while their families can stay whole, so another one can make room.
    pinned_apart = instance.past and with_order.split_families != instance.split_families
    # A steady revision counts moves from the plan before it, and an order's must count from the plan in hand.
    if not (has_moved_on(instance, now) or pinned_apart or instance.is_steady):
        return with_order, plan
    now = now if has_moved_on(instance, now) else replanned_at(instance)
    edited = replace(instance, changeovers=with_order.changeovers)
    return split_if_need_be(edited, lambda base: _revision(instance, plan, now, with_order.jobs[-1:], base))


def _revision(
    instance: Instance, plan: Point, now: Moment, added: Sequence[Job], edited: Instance
) -> tuple[Instance, Point]:
    freeze = _hours_frozen(instance, plan, now)
    rest = replan(schedule_of(instance, plan), now, added=added, finish_family=False, edited=edited, freeze=freeze)
    # A job that is under way stays in the plan, but only for the machines that it has yet to visit.
    waiting = dict(zip(rest.machines, rest.past.queues, strict=False)) if rest.past else {}
    sequence = tuple(rest.current_order[: len(rest.jobs) - len(added)])
    rows = rest.past.operations if rest.past and rest.is_steady else plan.operations
    return rest, replace(plan, sequence=sequence, queues=waiting or None, operations=rows)


def _hours_frozen(instance: Instance, plan: Point, now: Moment) -> float | None:
    """The usual ones once the plan is under way, and never fewer than keep frozen what is so already."""
    usual = FREEZE_HOURS if has_moved_on(instance, now) else None
    if not (instance.past and instance.is_steady):
        return usual
    frozen = set(instance.past.frozen or ())
    starts = (row.start + 1 for row in plan.operations or () if (row.job, row.step) in frozen)
    return max(usual or 0, (max(starts, default=0) - clock_minutes(instance.calendar, now)) / 60)
