"""Makes jobs of the orders, and of the tables that are joined to them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time
from typing import Any

from fmcsp.errors import InputError, listed, located
from fmcsp.io.tables.cells.dates import When, as_datetime
from fmcsp.io.tables.cells.sheet import key, letters
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import looks_like_time
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders import bookings, job_rows, job_terms, progress
from fmcsp.io.tables.orders.details import read_details
from fmcsp.io.tables.orders.families import families_of, groups_of, has_groups
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.joining import OrderTables
from fmcsp.io.tables.orders.line import Routes, line_for, routes_in
from fmcsp.io.tables.orders.meanings import Meanings, settle
from fmcsp.io.tables.orders.progress import Progress, Subject
from fmcsp.io.tables.orders.steps import StepReader, Steps
from fmcsp.model.instance import check_size
from fmcsp.model.job import Job
from fmcsp.model.job_details import PART, QUANTITY
from fmcsp.model.job_fields import BATCHES, LOT_TIMES, WAITS, WEIGHT

_END_OF_DAY = time(23, 59)
_ZERO = re.compile(r"0+([.,]0*)?")


@dataclass(frozen=True)
class JobList:
    machines: tuple[str, ...]
    jobs: tuple[Job, ...]
    families: dict[str, str]
    """Each family, and the cell that first names it."""
    attributes: dict[str, dict[str, str]]
    """For each of the clues' attributes that heads a column: each job's text there, empty for a blank."""
    stated: frozenset[str]
    """What the tables have a column for: a job's optional fields, "route", "max_wait", "after", PART and QUANTITY."""
    stages: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each stage's machines. Empty where each machine is a stage."""
    groups: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    """Where each operation has its own setup group: each family's, by stage."""


def read_jobs(orders: OrderTables, clues: Clues, inquiry: Inquiry) -> JobList:
    meanings = settle(orders, clues, inquiry)
    table, is_joined, by_operation = orders.table, meanings.timed is not orders.table, has_groups(orders, meanings)
    family = meanings.family[1] if meanings.family and meanings.family[0] is table and not by_operation else None
    machine = None if is_joined else meanings.machine
    telling = [column for column in table.uses if column != meanings.job] if is_joined else table.used_as("time")
    table = job_rows.without_totals(table, meanings.job, family, inquiry)
    own, families = job_rows.named_rows(table, meanings.job, family, telling or list(table.uses), machine, inquiry)
    known = list(own.key_of)
    states = _progress_of_orders(own, inquiry) if machine is None else {}
    closed, empty = {subject.order for subject, each in states.items() if each.is_closed}, _empty(own)
    if inquiry.bookings:
        closed -= _with_operations(own, orders, inquiry)
    own = own.without(closed | empty)
    _check_any_left(own.key_of, table)
    listings = {orders.table: own} | {link.table: job_rows.joined(own, link, inquiry) for link in orders.links}
    every, timed = list(listings.values()), listings[meanings.timed]
    with located(table.sheet.place):
        check_size(len(own.key_of), 0, len(meanings.machines))

    routes, line, clues = _line(orders, meanings, every, timed, clues, inquiry)
    quantities = job_terms.Quantities(job_terms.column_for(every, "quantity"), own.table, inquiry)
    efficiencies = _efficiencies(orders.machine_lists, inquiry)
    reader = StepReader(meanings, every, timed, routes, line, quantities, efficiencies, clues, inquiry)
    for other in every[1:]:
        if other.table.used_as("job") and (other is not timed or meanings.machine is None):
            states = _progress_of_orders(other, inquiry) | states
    operations = {} if meanings.machine is None else progress.of_rows(timed, inquiry)
    states |= _by_operation(timed, routes, operations)
    for each in every if not quantities.column else ():
        for column in each.table.used_as("done", "remaining"):
            quantities.require(each.table, each.table.headings[column])
    if booked := inquiry.bookings:
        for job in own.key_of:
            reader.steps(job, Progress(), {})
        booked.counts_down = any(
            each.table.headings[at].role == "remaining" for each, at in filter(None, [quantities.column])
        )
        gone = Progress("finished" if booked.counts_down else "cancelled")
        states |= {Subject(job): gone for job in empty - closed}
        bookings.book(booked, known, states, operations, reader)
        booked.lists_operations = meanings.machine is not None and bool(timed.table.used_as("job"))
        booked.dates = {role for role in ("due", "release") if job_terms.column_for(every, role)}
        booked.dates.update(["release"] if job_terms.column_for(every, "material") else [])
        states, operations = {}, {}
    held = {subject.order for subject, each in states.items() if each.status == "hold"}
    steps = {job: reader.steps(job, states.get(Subject(job), Progress()), operations) for job in own.key_of}
    begun = {subject.order for subject, each in states.items() if each != Progress()}
    places = own.places(meanings.job or 0)
    for job in (job for job, found in steps.items() if not found and job not in begun and job in timed.key_of):
        inquiry.problems.append(f"{places[job]}: job '{job}' has no time on any machine. Give it one, or remove it.")
    steps = {job: found for job, found in steps.items() if found and job not in held}
    _note_progress([] if booked else known, steps, begun, reader.skipping, inquiry)
    if not steps:
        inquiry.refuse_problems()
    _check_any_left(steps, table)
    for each in every:
        _link_orders(steps, job_terms.predecessors(each, known, inquiry))

    groups = groups_of(steps, timed, meanings, inquiry) if by_operation else {}
    families, places = families_of(families, groups, list(steps), listings, meanings, clues, inquiry)
    with located(table.sheet.place):
        check_size(0, 0 if clues.attributes else len(places), 0)
    releases = job_terms.releases(every, meanings.exact, inquiry)
    dues = job_terms.moments(every, "due", meanings.exact, inquiry)
    found = {
        WEIGHT.key: job_terms.weights(every, bool(dues), inquiry),
        BATCHES.key: job_terms.batches(every, quantities, inquiry),
    }
    details, described = read_details(every, inquiry)
    jobs = []
    for name, route in steps.items():
        fields: dict[str, Any] = {part: values[name] for part, values in found.items() if values and name in values}
        plain = Job(name, families[name], (None,) * len(line), details=details[name], **fields)
        jobs.append(_dated(reader.routed(plain, [step for step, _ in route]), releases.get(name), dues.get(name)))
    if not any(any(job.waits) for job in jobs):
        jobs = [replace(job, waits=()) if job.waits else job for job in jobs]
    stated = {part for part, values in found.items() if values is not None}
    stated.update({PART, QUANTITY}.intersection(described))
    if any(each.table.used_as("wait") for each in every):
        stated.add(WAITS.key)
    for part, roles in {"max_wait": ["max_wait"], "after": ["after", "parent"]}.items():
        stated.update(part for each in every if each.table.columns(*roles))
    if meanings.machine is not None:
        stated.add("route")
    if quantities.heading or timed.table.used_as("lot_time") or any(job.lot_times for job in jobs):
        stated.add(LOT_TIMES.key)
    for source in (table, *(each.table for each in every[1:])):
        _list_left_out(source, inquiry)
    attributes = {
        name: {job: texts.get(job, "") for job in steps}
        for name, (source, column) in meanings.attributes.items()
        for texts in [listings[source].texts(column, inquiry)]
    }
    of_families = {families[job]: each for job, each in groups.items()}
    return JobList(tuple(line), tuple(jobs), places, attributes, frozenset(stated), clues.stages, of_families)


def _line(
    orders: OrderTables, meanings: Meanings, every: Sequence[Listing], timed: Listing, clues: Clues, inquiry: Inquiry
) -> tuple[Routes, list[str], Clues]:
    routes: Routes = {}
    whole = routes
    if meanings.machine is not None:
        whole = routes = routes_in(timed.table, timed.keys, meanings.machine, orders, inquiry)
        if timed.is_joined:  # The faults of parts that nobody has ordered do not matter.
            aside = Inquiry(inquiry.answers)
            whole = routes_in(*job_rows.keyed_rows(orders.links[0], aside), meanings.machine, orders, aside)
            if not timed.table.used_as("step") and not clues.machines and any(own[1:] for own in routes.values()):
                place = timed.table.sheet.place
                inquiry.notes.append(f"{place}: no column numbers the steps, so the order of the rows counts.")
    choices = [
        name for each in every for at in each.table.used_as("only_on") for name in each.texts(at, inquiry).values()
    ]
    with located(timed.table.sheet.place):
        check_size(0, 0, len({stop.machine for route in routes.values() for stop in route}))
    line, clues = line_for(meanings, routes, whole, choices, clues, inquiry)
    return routes, line, clues


def _progress_of_orders(listing: Listing, inquiry: Inquiry) -> dict[Subject, Progress]:
    rows, jobs = progress.of_rows(listing, inquiry), {name: job for job, name in listing.key_of.items()}
    return {Subject(jobs[name]): each for name, each in zip(listing.keys, rows.values(), strict=False)}


def _by_operation(timed: Listing, routes: Routes, rows: Mapping[int, Progress]) -> dict[Subject, Progress]:
    step = next(iter(timed.table.used_as("step")), None)
    return {
        Subject(job, timed.table.text(stop.row, step), stop.machine): rows[stop.row]
        for job, name in (timed.key_of.items() if rows else ())
        for stop in routes.get(name, ())
    }


def _with_operations(own: Listing, orders: OrderTables, inquiry: Inquiry) -> set[str]:
    """The orders whose operations stand in a table of their own, which may say when they ran."""
    aside = Inquiry(inquiry.answers)
    for link in orders.links:
        if link.has_times and link.table.columns("job") and link.table.columns("actual_start", "actual_end"):
            return set(job_rows.joined(own, link, aside).key_of)
    return set()


def _empty(orders: Listing) -> set[str]:
    """Those for no pieces at all."""
    table, found = orders.table, dict[str, bool]()
    for column in table.used_as("quantity"):
        for row, name in zip(table.rows, orders.keys, strict=True):
            if text := table.text(row, column):
                found[name] = found.get(name, True) and bool(_ZERO.fullmatch(text))
    return {name for name, is_empty in found.items() if is_empty}


def _check_any_left(jobs: Mapping[str, object], table: Table) -> None:
    if not jobs:
        raise InputError(
            f"{table.sheet.place}: every order is finished, cancelled, on hold or empty. Give an open one."
        )


def _note_progress(known: Sequence[str], steps: Steps, begun: set[str], skipping: set[str], inquiry: Inquiry) -> None:
    for what, jobs in (
        ("Not planned, being finished, cancelled, on hold or empty", [job for job in known if job not in steps]),
        ("Only what is left to do is planned of", [job for job in steps if job in begun]),
        ("A blank time means that the job does not use that machine", [job for job in steps if job in skipping]),
    ):
        inquiry.notes += [f"{what}: {listed(jobs)}."] * bool(jobs)


def _link_orders(steps: Steps, links: Iterable[tuple[str, str, int | None]]) -> None:
    """An order that is not planned is not waited for."""
    for job, earlier, row in links:
        if job in steps and earlier in steps and not any(earlier in step.after for step, _ in steps[job]):
            at = next((at for at, (_, own) in enumerate(steps[job]) if own == row), 0)
            step, own = steps[job][at]
            steps[job][at] = step._replace(after=(*step.after, earlier)), own


def _efficiencies(tables: Sequence[Table], inquiry: Inquiry) -> dict[str, float]:
    found: dict[str, float] = {}
    for table in tables:
        for column in table.columns("efficiency")[:1]:
            table.uses |= {table.columns("machine")[0]: "machine", column: "efficiency"}
            names = (key(table.text(row, table.columns("machine")[0])) for row in table.rows)
            values = job_rows.shares(table, column, "efficiency", inquiry)
            found |= {name: value for name, value in zip(names, values, strict=True) if value}
            inquiry.notes.append(f"The times allow for '{table.headings[column].text}'.")
    return found


def _list_left_out(table: Table, inquiry: Inquiry) -> None:
    sheet, last, used = table.sheet, max(table.headings), table.uses
    headless = {column: row for row in table.rows[::-1] for column in sheet.rows[row] if column not in table.headings}
    for column, row in headless.items():
        among_times = column > min(used) and column - 1 in used and looks_like_time(table.cell(row, column))
        if (sheet.separator == "," and column == last + 1) or (among_times and (sheet.separator or column < last)):
            inquiry.problems.append(
                f"{sheet.at(row, column)}: '{table.text(row, column)}' has no heading above it. Add one, or, if a "
                "separator inside a name or number has shifted the row, put that cell in quotation marks."
            )
    names = [
        heading.text
        for column, heading in table.headings.items()
        if column not in used and (table.filled(column) or not heading.role)
    ]
    if names := names + [f"column {letters(column)}" for column in sorted(headless)]:
        inquiry.notes.append(f"{sheet.place}: columns left out of the planning: {listed(names, 30)}.")


def _dated(job: Job, release: When, due: When) -> Job:
    job = job.released_at(as_datetime(release) if isinstance(release, date) else release or 0)
    return job.due_at(as_datetime(due, _END_OF_DAY) if isinstance(due, date) else due)
