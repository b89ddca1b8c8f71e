"""Puts the past away, so that a plan that is updated every day stays the same size."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from fmcsp.errors import InputError
from fmcsp.model.history import BegunOrder, FinishedOrder, StageEnd, recent
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Moment
from fmcsp.model.past import Past
from fmcsp.model.time.calendar import DAY, Calendar, OwnHours, Worked
from fmcsp.model.time.clock import clock_minutes, moment_at
from fmcsp.planning.update.orders import Order


def records(old: Instance, orders: Collection[Order], still_held: Collection[str], now: float) -> dict[str, Any]:
    """The next revision's `history` and `begun_orders`."""
    earlier = {each.name: each.stages for each in old.begun_orders}
    names = {order.job.name for order in orders}
    finished = [each for each in old.history if each.name not in names]
    begun = [each for each in old.begun_orders if each.name in still_held and each.name not in names]
    for order in orders:
        job, stages = order.job, tuple(_stage_ends(old, order, earlier.get(order.job.name, ())))
        if order.status == "finished":
            last = order.steps[-1] if order.steps else None
            usual = min(now, last.end + last.step.wait) if last and last.end is not None else now
            actual = usual if order.ended is None else order.ended
            planned = actual if order.planned_end is None else order.planned_end
            due = None if job.due is None else job.due_date or _moment(old, clock_minutes(old.calendar, job.due))
            finished.append(FinishedOrder(job.name, due, _moment(old, planned), _moment(old, actual), stages))
        elif stages and order.status != "cancelled":
            begun.append(BegunOrder(job.name, stages))
    return {"history": recent(finished), "begun_orders": tuple(begun)}


def _stage_ends(old: Instance, order: Order, earlier: Iterable[StageEnd]) -> Iterator[StageEnd]:
    """A step that an earlier update found done keeps the planned end that it had then."""
    names = [old.stage_names[each.step.stage] for each in order.steps]
    yield from (each for each in earlier if each.stage not in names)
    left = list(earlier)
    for name, each in zip(names, order.steps, strict=True):
        if each.done and each.end is not None:
            planned = _moment(old, each.planned[1] if each.planned else each.end)
            if before := next((own for own in left if own.stage == name), None):
                left.remove(before)
            yield StageEnd(name, before.planned if before and each.is_old else planned, _moment(old, each.end))


def _moment(instance: Instance, minutes: float) -> Moment:
    return moment_at(instance.calendar, round(minutes * 60) / 60 if instance.calendar else minutes)


def first_kept(past: Past) -> float:
    return min([past.clock, *(task.start for task in past.tasks if task.start is not None)])


def without_old_weeks(revision: Instance, moves_start: bool) -> Instance:
    """Downtime before its first task goes. Its start moves on by whole weeks, as tables of hours count from there."""
    past, calendar = revision.past, revision.calendar
    assert past
    first = first_kept(past)
    downtime = tuple(each for each in revision.downtime if clock_minutes(calendar, each.end) > first)
    # A day is spared for a change of the clocks.
    if calendar and moves_start and (weeks := int((first - DAY) // (7 * DAY))) > 0:
        # A start in the hour that the clocks skip is refused, and next week's is taken.
        with suppress(InputError):
            return _started_later(revision, past, calendar, weeks, downtime=downtime)
    return revision if downtime == revision.downtime else replace(revision, downtime=downtime)


def _started_later(revision: Instance, past: Past, old: Calendar, weeks: int, **changes: Any) -> Instance:
    start = old.start + timedelta(weeks=weeks)
    shift, worked = old.clock_minutes(start), old.minutes(start)

    def moved(minutes: float | None) -> Any:
        return None if minutes is None else max(0, round(minutes - shift, 6))

    def dated(job: Job) -> Job:
        if job.release and not job.release_date:
            job = job.released_at(old.moment(job.release))
        return job if job.due is None or job.due_date else job.due_at(old.moment(job.due, ending=True))

    hours = tuple(
        Worked(moved(each.until), tuple((moved(a), moved(b)) for a, b in each.periods if b > shift))
        for each in past.hours
    )
    later = replace(
        past,
        now=round(past.now - worked, 6),
        clock=moved(past.clock),
        start=start,
        hours=hours,
        started=tuple(map(dated, past.started)),
        tasks=tuple(task._replace(start=moved(task.start), end=moved(task.end)) for task in past.tasks),
        operations=tuple(
            row._replace(changeover_start=moved(row.changeover_start), start=moved(row.start), end=moved(row.end))
            for row in past.operations
        ),
    )
    since = start.date() - timedelta(days=1)
    return replace(
        revision,
        calendar=replace(old, start=start, of_machines=(), worked=None, **_dates_from(old, since)),
        own_hours=tuple(replace(each, **_dates_from(each, since)) for each in revision.own_hours),
        jobs=tuple(map(dated, revision.jobs)),
        machine_ready=tuple(max(0, round(each - worked, 6)) for each in revision.machine_ready),
        past=later,
        **changes,
    )


def _dates_from(hours: Calendar | OwnHours, since: date) -> dict[str, Any]:
    return {
        "days_off": hours.days_off and tuple(day for day in hours.days_off if day >= since),
        "overtime": hours.overtime and tuple(each for each in hours.overtime if each[0] >= since),
    }
