"""A plan as it stands when a question is asked."""

from dataclasses import replace
from datetime import UTC, datetime

from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.model.time.clock import clock_minutes
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.results.front import Point


def as_of(instance: Instance, plan: Point, with_order: Instance, now: Moment | None) -> tuple[Instance, Point]:
    """The revision of `with_order` in which what has begun by `now` is fixed, and the order of the plan's other jobs.

    Without `now`, a plan on a calendar takes the present time. One that has not begun by then stays as it is.
    """
    calendar = instance.calendar
    if now is None:
        present = datetime.now(UTC if calendar and calendar.time_zone else None).replace(second=0, microsecond=0)
        now = calendar.local(present) if calendar else 0
    if clock_minutes(calendar, now) <= (instance.past.clock if instance.past else 0):
        return with_order, plan
    order, edited = with_order.jobs[-1], replace(instance, changeovers=with_order.changeovers)
    rest = replan(schedule_of(instance, plan), now, added=[order], finish_family=False, edited=edited)

    # A job that is under way stays in the plan, but only for the machines that it has yet to visit.
    waiting = dict(zip(rest.machines, rest.past.queues, strict=False)) if rest.past else {}
    return rest, replace(plan, sequence=tuple(rest.current_order[:-1]), queues=waiting or None)
