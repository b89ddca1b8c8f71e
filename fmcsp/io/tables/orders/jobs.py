"""Makes jobs of the orders, and of the tables that are joined to them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from fmcsp.errors import listed, located
from fmcsp.io.tables.cells.dates import When, as_datetime
from fmcsp.io.tables.cells.sheet import key, letters
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import looks_like_time
from fmcsp.io.tables.columns import job_columns
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders import job_rows, job_terms, job_times
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.job_times import TimeColumns
from fmcsp.io.tables.orders.joining import OrderTables
from fmcsp.io.tables.orders.waits import read_waits
from fmcsp.model.instance import MAX_JOBS, check_size
from fmcsp.model.job import Job
from fmcsp.model.job_fields import BATCHES, LOT_TIMES, WAITS, WEIGHT

_END_OF_DAY = time(23, 59)


@dataclass(frozen=True)
class JobList:
    machines: tuple[str, ...]
    jobs: tuple[Job, ...]
    families: dict[str, str]
    """Each family, and the cell that first names it."""
    attributes: dict[str, dict[str, str]]
    """For each of the clues' attributes that heads a column: each job's text there, empty for a blank."""
    stated: frozenset[str]
    """The keys of those of a job's optional fields that the tables have a column for."""


@dataclass(frozen=True)
class _Columns:
    job: int | None
    family: tuple[Table, int] | None
    attributes: dict[str, tuple[Table, int]]
    timed: Table
    layout: TimeColumns
    exact: bool
    """A machines table settles the columns, as in this program's own workbooks."""


def read_jobs(orders: OrderTables, clues: Clues, inquiry: Inquiry, blank: float | None = 0.0) -> JobList:
    """`blank` is what an empty time stands for unless something says otherwise: None for a machine that is skipped."""
    columns = _columns(orders, clues, inquiry)
    table, layout, is_joined = orders.table, columns.layout, columns.timed is not orders.table
    family = columns.family[1] if columns.family and columns.family[0] is table else None
    machine = layout.long.machine if layout.long and not is_joined else None
    telling = [column for column in table.uses if column != columns.job] if is_joined else layout.times
    table = job_rows.without_totals(table, columns.job, family, inquiry)
    own, families = job_rows.named_rows(table, columns.job, family, telling or list(table.uses), machine, inquiry)
    listings = {orders.table: own} | {link.table: job_rows.joined(own, link, inquiry) for link in orders.links}
    families, places = _families(families, listings, orders, columns, clues, inquiry)
    with located(table.sheet.place):
        check_size(len(families), 0 if clues.attributes else len(places), len(layout.machines))

    every, timed = list(listings.values()), listings[columns.timed]
    whole = job_rows.keyed_rows(orders.links[0], inquiry) if is_joined else None
    line = job_times.line_for(timed, layout, whole, clues, inquiry)
    quantities = job_terms.Quantities(job_terms.column_for(every, "quantity"), own.table, is_joined, inquiry)
    work, lot_times = job_times.read_work(timed, layout, line, quantities, clues, inquiry)
    times = _without_blanks(work, line, columns, is_joined, blank, clues, inquiry)
    for job, at, minutes in job_times.stated_lot_times(timed, times, line, clues, inquiry):
        lot_times[job][at] = minutes
    waiting = [(each, layout if each is timed else _waits_alone(each.table)) for each in every]
    waits = read_waits(waiting, line, clues, inquiry)
    releases = job_terms.releases(every, columns.exact, inquiry)
    dues = job_terms.moments(every, "due", columns.exact, inquiry)
    weights, batches = job_terms.weights(every, bool(dues), inquiry), job_terms.batches(every, quantities, inquiry)
    for source in (table, *(each.table for each in every[1:])):
        _list_left_out(source, inquiry)
    lots = {job: tuple(round(each, 9) for each in own) for job, own in lot_times.items() if any(own)}
    knows_lots = lots or quantities.heading or timed.table.columns("lot_time")
    found = {WEIGHT: weights, BATCHES: batches, WAITS: waits, LOT_TIMES: lots if knows_lots else None}
    stated: dict[str, Mapping[str, Any]] = {field.key: own for field, own in found.items() if own is not None}
    jobs = []
    for name, own_times in times.items():
        fields = {field: own[name] for field, own in stated.items() if name in own}
        plain = Job(name, families[name], own_times, **fields).with_times(own_times)
        jobs.append(_dated(plain, releases.get(name), dues.get(name)))
    attributes = {
        name: dict.fromkeys(families, "") | listings[source].texts(column, inquiry)
        for name, (source, column) in columns.attributes.items()
    }
    return JobList(tuple(line), tuple(jobs), places, attributes, frozenset(stated))


def _columns(orders: OrderTables, clues: Clues, inquiry: Inquiry) -> _Columns:
    """Decides what each column is for, and marks it so in its table."""
    table = orders.table
    link = next((each for each in orders.links if each.has_times), None)
    timed = link.table if link else table
    for other in orders.links:
        role = "job" if other.table.headings[other.key].role == "job" else "item"
        other.table.uses[other.key], table.uses[other.by] = role, role
    job = job_columns.job_column(table, inquiry)
    if job is not None:
        table.uses[job] = "job"
        # The exact count comes later, without totals and remarks. A table far past the limit need not wait for it.
        if (named := len(set(table.filled(job)))) > 2 * MAX_JOBS:
            with located(table.sheet.place):
                check_size(named, 0, 0)
    line = {key(name) for name in job_columns.told_machines(inquiry) or clues.names}
    reserved = {column for column, each in timed.headings.items() if key(each.text) in line and not each.told}
    long = job_times.long_layout(timed, link.key if link else job, reserved, bool(link))
    if not long and not line and not job_columns.likely_times(timed, timed.headings, clues):
        raise job_columns.no_times(timed)
    attributes = {
        name: (each, column)
        for name in clues.attributes
        for each in reversed(orders.tables)
        for column in job_columns.describing(each, name)[:1]
    }
    family = _family_column(orders, timed, reserved, clues, inquiry) if clues.needs_family else None
    for role, places in (("family", [family] if family else []), ("attribute", attributes.values())):
        for each, column in places:
            each.uses.setdefault(column, role)
    taken: set[str] = set()
    for each in orders.tables:
        told = [heading.role for heading in each.headings.values() if heading.told]
        is_of_orders = each is table or "job" in each.uses.values()
        wanted = [role for role in job_terms.OF_AN_ORDER if is_of_orders or role in (*job_terms.OF_A_PART, *told)]
        wanted = [role for role in wanted if role not in taken]
        job_terms.mark_columns(each, wanted, reserved if each is timed else (), inquiry)
        taken |= set(each.uses.values())
    layout = job_times.layout_of(timed, long, reserved, clues, inquiry)
    return _Columns(job, family, attributes, timed, layout, bool(reserved))


def _family_column(
    orders: OrderTables, timed: Table, reserved: set[int], clues: Clues, inquiry: Inquiry
) -> tuple[Table, int] | None:
    def free(table: Table) -> list[int]:
        """The part may be the family, and so may a column that a machine is named after."""
        machines = reserved - set(table.columns("family")[:1]) if table is timed else set()
        is_part = table is orders.table
        return [
            column
            for column in table.headings
            if column not in machines and (column not in table.uses or (is_part and table.uses[column] == "item"))
        ]

    def is_told(table: Table) -> bool:
        return any(table.headings[column].told for column in table.columns("family"))

    answer = inquiry.answers.get("family_column", "")
    tables = [table for table in orders.tables if is_told(table)]
    tables += [table for table in orders.tables if answer and job_columns.headed(table, table.headings, answer)]
    for table in orders.tables:
        tables += [table] * any(job_columns.names_families(table, column, clues) for column in free(table))
    tables += [table for table in orders.tables if table.columns("family")]
    # Orders of one part are a family if the changeovers name parts, or if there are none to go by.
    for link in orders.links[:1] if not tables and not answer else ():
        parts = {key(link.table.text(row, link.key)) for row in link.table.rows}
        if orders.table.uses[link.by] == "item" and not (clues.families and parts.isdisjoint(clues.families)):
            inquiry.notes.append("There is no family column, so each part is a family.")
            return orders.table, link.by
    table = tables[0] if tables else orders.table
    column = job_columns.family_column(table, free(table), clues, inquiry)
    return None if column is None else (table, column)


def _families(
    named: dict[str, str],
    listings: Mapping[Table, Listing],
    orders: OrderTables,
    columns: _Columns,
    clues: Clues,
    inquiry: Inquiry,
) -> tuple[dict[str, str], dict[str, str]]:
    """Each job's family, and the cell that first names each family. `named` are those in the orders themselves."""
    own = listings[orders.table]
    source, column = columns.family or (orders.table, columns.job or 0)
    cells = listings[source].places(column)
    if source is not orders.table:
        named = listings[source].texts(column, inquiry)
        for job in own.key_of:
            if job not in named and (job in cells or source is not columns.timed):
                place = cells.get(job, source.sheet.place)
                inquiry.problems.append(f"{place}: job '{job}' has no family. Give it one.")
    elif not columns.family and clues.needs_family:
        inquiry.notes.append("There is no family column, so each job is its own family.")
    families = {job: named.get(job, job) for job in own.key_of}
    places: dict[str, str] = {}
    for job, family in families.items():
        places.setdefault(family, cells.get(job, source.sheet.place))
    return families, places


def _waits_alone(table: Table) -> TimeColumns:
    waits = [column for column in table.columns("wait") if table.headings[column].after or table.headings[column].told]
    table.uses |= dict.fromkeys(waits, "wait")
    return TimeColumns(None, {}, waits)


def _without_blanks(
    work: Mapping[str, Sequence[float | None]],
    line: Sequence[str],
    columns: _Columns,
    is_joined: bool,
    blank: float | None,
    clues: Clues,
    inquiry: Inquiry,
) -> dict[str, tuple[float | None, ...]]:
    """A routing skips the machines that it has no row for, whatever a blank means."""

    def is_gap(value: float | None) -> bool:
        return not is_joined if value is None else math.isnan(value)

    table = columns.timed
    gaps = {machine: [job for job, own in work.items() if is_gap(own[at])] for at, machine in enumerate(line)}
    gaps = {machine: jobs for machine, jobs in gaps.items() if jobs}
    # Among several machines, a time of 0 would send a job to the very one that cannot do it.
    chooses = any(len(machines) > 1 for machines in clues.stages.values())
    has_rates = any(table.headings[column].rate for column in columns.layout.times)
    if is_joined:
        blank = 0 if columns.layout.long else None
    if chooses or has_rates:
        blank = None
    if "blank_times" in inquiry.answers or (gaps and blank is not None):
        machine, jobs = next(iter(gaps.items()), (line[0], ["a job"]))
        text = f"{table.sheet.place}: '{jobs[0]}' has no time on '{machine}'. What does that mean?"
        choices = {"skip": "It skips that machine (suggested)", "zero": "It passes in no time, after a changeover"}
        blank = None if inquiry.offer(text, "blank_times", choices, table.preview(), "zero") == "skip" else 0
    meaning = "means that it cannot do the job" if blank is None else "counts as 0"
    inquiry.notes += [f"A blank time on '{machine}' {meaning}, for {listed(jobs)}." for machine, jobs in gaps.items()]
    return {
        job: tuple(blank if is_gap(value) else value and round(value, 9) for value in own) for job, own in work.items()
    }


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
        inquiry.notes.append(f"{sheet.place}: columns left out: {listed(names, 30)}.")


def _dated(job: Job, release: When, due: When) -> Job:
    job = job.released_at(as_datetime(release) if isinstance(release, date) else release or 0)
    return job.due_at(as_datetime(due, _END_OF_DAY) if isinstance(due, date) else due)
