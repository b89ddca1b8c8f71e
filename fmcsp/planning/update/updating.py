"""Makes the next revision of the plan in use and an export."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from fmcsp.errors import InputError, listed
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Moment
from fmcsp.model.routes import relinked
from fmcsp.model.time.clock import clock_minutes, moment_at
from fmcsp.planning.replan.revision import Replan, replanned_at
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.update import doubts, putting_away
from fmcsp.planning.update.changes import Changes, changes_of
from fmcsp.planning.update.export import Booking, Bookings
from fmcsp.planning.update.floor import Floor, as_planned
from fmcsp.planning.update.hours import Hours
from fmcsp.planning.update.orders import Order, with_dates
from fmcsp.text import wording


@dataclass(frozen=True)
class Update:
    """What `update` returns.

    Attributes:
        instance: The next revision, to be solved. Its `notes` say what was assumed.
        changes: The names of the orders that are `finished`, `part_done`, `cancelled`, `on_hold` or `new`, and of those
            with other `quantities`, `dates` or `priorities`. `in_words()` counts them.
    """

    instance: Instance
    changes: Changes


@dataclass(frozen=True)
class Export:
    instance: Instance
    """The plan's line with the export's open orders, each of them whole."""
    bookings: Bookings
    answered: Collection[str]
    ask: doubts.Ask


def revise(
    schedule: Schedule,
    edited: Instance,
    export: Export,
    as_of: Moment,
    freeze: float,
    option: int | None,
) -> Update:
    """`edited` is the plan's instance with any edits since it was made. The export was read against that."""
    old, read = schedule.instance, export.instance
    replan = Replan(schedule, _not_before_plan(old, as_of, export.ask), {}, (), replace(read, name=edited.name))
    hours = Hours(replan.progress.clock, replan.progress.needs, replan.now)
    released = Job("", "", ()).released_at(moment_at(replan.calendar, replan.now)).on(replan.calendar)
    orders = _orders(as_planned(schedule, replan.progress, hours), edited, export, hours, released)
    for order in orders.values():
        order.follow_export(hours, export.bookings.tells_starts)
    floor = Floor(old, replan.progress, orders, hours)
    changes = changes_of(orders.values(), released.release)
    _check_news(orders.values(), changes, replan.now, export)

    stages, left = read.stage_machines, [order for order in orders.values() if order.is_open]
    if not left:
        raise InputError("no order would be left to plan. Update the plan once there are new ones.")
    jobs = [_with_route(order, read) for order in left]
    jobs = list(relinked(jobs, {job.name: job.name for job in jobs}, stages))
    held = [name for name, each in export.bookings.orders.items() if each.status == "hold"]
    replan.base = _with_pins(replan.base, edited, jobs, {order.job.name for order in left if order.steps[0].begun})
    revision = replan.revision(jobs, floor, freeze, option)
    notes = (*revision.notes, *_notes(orders), *read.notes)
    revision = replace(revision, notes=notes, **putting_away.records(edited, orders.values(), held, replan.now))
    # Numbers in an export count from the plan's start, which must then stay.
    counts = any(
        (job.due is not None and not job.due_date) or (job.release and not job.release_date) for job in read.jobs
    )
    return Update(putting_away.without_old_weeks(revision, not counts), changes)


def _not_before_plan(old: Instance, as_of: Moment, ask: doubts.Ask) -> Moment:
    since = replanned_at(old)
    if (old.past and as_of == old.past.now) or clock_minutes(old.calendar, as_of) >= clock_minutes(old.calendar, since):
        return as_of
    when = wording.moment(old, since)
    text = f"An export of {wording.moment(old, as_of)} is older than the plan, which dates from {when}. Is it today's?"
    ask(text, "old_export", {"use": f"Use it, as of {when}"})
    return since


def _orders(planned: dict[str, Order], edited: Instance, export: Export, hours: Hours, now: Job) -> dict[str, Order]:
    """Those of the plan in its order, then the new ones, each with its status and the export's route."""
    bookings, read, stages = export.bookings, export.instance, edited.stage_machines
    rows, jobs = bookings.orders, {job.name: job for job in read.jobs}
    kept = {job.name: job for job in edited.all_jobs}
    complete = {name for name, order in planned.items() if (order.planned_end or 0) <= hours.now}
    missing = [name for name in kept if name not in rows and name not in complete]
    fates = doubts.fates(missing, len(kept.keys() - complete), export.answered, export.ask)
    # An export that has dropped some of the complete orders lists only those that are open.
    lists_open = not complete <= rows.keys()
    put_away = {each.name for each in edited.history} - kept.keys()
    again = [name for name in jobs if name in put_away and not rows[name].is_closed]
    stated = [name for name in again if rows[name].status or lists_open]
    left_out = set(again).difference(stated if stated and doubts.are_reopened(stated, export.ask) else ())
    behind = {each.name: len(each.stages) for each in edited.begun_orders}

    orders = {}
    for name in dict.fromkeys([*planned, *kept, *jobs]):
        booking, job = rows.get(name, Booking()), jobs.get(name) or kept.get(name)
        if name not in planned and (booking.is_closed or name in left_out or fates.get(name, "open") != "open"):
            continue
        order = orders[name] = planned.get(name) or Order(jobs.get(name) or kept[name], [])
        if name in rows and not booking.status and name in complete:
            booking = booking._replace(status="open" if lists_open else "finished")
        order.booking, order.status = booking, booking.status or fates.get(name, "open")
        if name not in rows and name not in fates:
            order.status = "finished" if name in complete else "cancelled"
        order.behind = behind.get(name, 0)
        if job:
            job = with_dates(job, kept.get(name), bookings.dates if name in jobs else set(), now)
            own = bookings if name in jobs else Bookings()
            order.take_route(job, job.route(stages), own)
        if order.is_open and not order.steps:
            order.status = "finished"
    return orders


def _check_news(orders: Collection[Order], changes: Changes, now: float, export: Export) -> None:
    overdue = [order.job.name for order in orders if order.known and (order.planned_end or 0) <= now]
    is_booked = any(each.is_stated for order in orders for each in order.steps)
    if overdue[1:] and not is_booked and not any(changes._replace(part_done=())):
        doubts.check_is_news(overdue, export.ask)


def _with_route(order: Order, line: Instance) -> Job:
    job, route = order.job, [each.to_plan() for each in order.steps]
    return job if tuple(route) == job.route(line.stage_machines) else job.with_route(route, line.stage_machines)


def _with_pins(base: Instance, edited: Instance, jobs: list[Job], begun: set[str]) -> Instance:
    """A pin has done its work once its job has begun, and gives way if today's orders rule it out."""
    names = {job.name for job in jobs} - begun
    if pinned := tuple(name for name in edited.pinned if name in names):
        waiting = relinked(
            (job for job in jobs if job.name in names), {name: name for name in names}, base.stage_machines
        )
        with suppress(InputError):
            return replace(base, jobs=waiting, pinned=pinned)
    return base


def _notes(orders: Mapping[str, Order]) -> list[str]:
    held = {name for name, order in orders.items() if order.status in ("hold", "cancelled")}
    jobs = (order.known for order in orders.values() if order.known and order.is_open)
    freed = [job.name for job in jobs if held.intersection(job.components)]
    overdue = [name for name, order in orders.items() if order.is_overdue]
    found = {
        "Still open though the plan had them complete, so their last step is planned again": overdue,
        "No longer waiting for an order that is cancelled or on hold": freed,
    }
    return [f"{what}: {listed(names)}." for what, names in found.items() if names]
