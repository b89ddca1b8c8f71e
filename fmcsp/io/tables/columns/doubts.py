"""Asks about the columns that have no sure role, but could change the plan."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fmcsp.errors import Question, listed
from fmcsp.io.plant_text import parse_names
from fmcsp.io.tables.cells.dates import is_date
from fmcsp.io.tables.cells.sheet import key, text_of
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank
from fmcsp.io.tables.columns.headings import NO, STATUSES, YES, words
from fmcsp.io.tables.columns.job_columns import holds_times
from fmcsp.io.tables.columns.roles import DATES, PREFIX, ROLES

_CHOICES = ROLES | {
    "time:/job": "A time that every job takes once",
    "time": "A machine's time or rate",
    "machine": "The machine",
    "ignore": "Nothing for the plan",
}
_PAST = {"created", "creation", "entered", "entry", "changed", "modified", "updated", "exported", "ordered", "received"}
_FACTORS = {"efficiency", "oee", "yield", "utilisation", "utilization", "factor", "performance", "scrap"}
_COUNTS = {
    "qty",
    "quantity",
    "pcs",
    "pieces",
    "done",
    "completed",
    "finished",
    "confirmed",
    "produced",
    "delivered",
    "remaining",
}


class Names(NamedTuple):
    """Keys, by which a column is known whatever its heading."""

    jobs: Collection[str]
    machines: set[str]


def holds_dates(table: Table, column: int) -> bool:
    cells = table.filled(column)[:20]
    return 2 * sum(map(is_date, cells)) > len(cells)


def is_flag(table: Table, column: int) -> bool:
    """As where a column headed Cancelled holds yes and no."""
    status = STATUSES.get(" ".join(words(table.headings[column].text)))
    return status in ("finished", "cancelled", "hold") and table.names_in(column) <= YES | NO


def about_machines(table: Table, name: int | None) -> list[Question]:
    """Where jobs or parts have several rows, or just one time, a column of unknown names may hold the machines."""
    owners = [table.text(row, name) for row in table.rows]
    numbers = [column for column in table.columns("", "time") if holds_times(table, column)]
    has_one_time = len(numbers) == 1 and table.headings[numbers[0]].role == "time"
    repeats = sum(count for count in Counter(filter(None, owners)).values() if count > 1)
    if name is None or not (2 * repeats > len(owners) or has_one_time):
        return []
    likely = [
        column
        for column in table.columns("")
        if column != name and column not in numbers and not table.headings[column].is_extra
        if len(table.names_in(column)) < len(table.filled(column)) == len(owners) and not holds_dates(table, column)
        if len({(owner, table.text(row, column)) for owner, row in zip(owners, table.rows, strict=True)}) == len(owners)
    ]
    return [
        _question(
            table, column, ["machine" if column == likely[0] else "ignore", "machine", "family", "ignore"], [table]
        )
        for column in likely
    ]


def names_other_orders(table: Table, column: int, names: Names) -> bool:
    own = next(iter(table.used_as("job")), None)
    return any(
        key(name) in names.jobs and key(name) != key(table.text(row, own))
        for row in table.rows
        for name in parse_names(table.text(row, column), names.jobs)
    )


def questions(tables: Sequence[Table], timed: Table, names: Names) -> list[Question]:
    """`tables` begins with the orders. The first choice of each question is the likeliest."""
    found = {role for table in tables for role in table.uses.values()}
    asked, supposed = list[Question](), set(found)
    for table in tables:
        own = {}
        # The last of several dates is most often the due date, and the first of several counts the quantity.
        for column in sorted(table.headings, key=lambda at: -at if holds_dates(table, at) else at):
            if column in table.uses or table.headings[column].told or table.names_in(column) <= {"0"}:
                continue
            if roles := _could_be(table, column, tables[0], timed, found, names):
                is_likely = roles[0] not in supposed or table.headings[column].role in ("time", "setup")
                likeliest = roles[0] if is_likely else "time" if "time" in {*roles} - supposed else "ignore"
                supposed.add(likeliest)
                own[column] = _question(table, column, [likeliest, *roles, "ignore"], tables)
        asked += [own[column] for column in sorted(own)]
    return asked


def _question(table: Table, column: int, roles: Sequence[str], tables: Sequence[Table]) -> Question:
    name, cells = table.name_of(column), listed(dict.fromkeys(map(text_of, table.filled(column)[:20])), 3)
    shared = any(name in each.texts_of(each.headings) for each in tables if each is not table)
    return Question(
        f"{table.sheet.place}: what does '{name}' hold? It has {cells}.",
        PREFIX + (f"{table.label}!{name}" if shared and table is not tables[0] else name),
        {role: _CHOICES[role] for role in roles},
        table.preview(),
    )


def _could_be(
    table: Table, column: int, orders: Table, timed: Table, found: Collection[str], names: Names
) -> Sequence[str]:
    """The roles in which it would change the plan. `found` holds those that other columns have."""
    own = table.headings[column]
    role, said = own.role, set(words(own.text))
    is_of_orders = table is orders or bool(table.used_as("job"))
    has_operations = bool(table.used_as("machine"))
    if role == "ignore":  # Another column was given its role.
        return ()
    if table is not orders and not table.used_as("job", "item"):  # It lists machines.
        return ("efficiency",) if role == "factor" else ()
    if holds_dates(table, column):
        is_past = said & _PAST or said == {"order", "date"}
        if is_of_orders and role in DATES and role not in found:
            return (role, *DATES)
        if is_of_orders and not is_past and ("due" not in found or "actual" in said):
            return (*(("release",) if "start" in said else ()), *DATES[::-1], "actual_start", "actual_end")
        return ()
    if is_of_orders and role == "after" and not all(map(is_blank, table.filled(column))):
        return ("after",)
    if (role == "factor" or said & _FACTORS) and re.search(r"\d", text_of(table.filled(column)[0])):
        return ("scrap", "scrap_share") if "scrap" in said else ("efficiency",)
    if not holds_times(table, column):
        values = table.names_in(column)
        if is_of_orders and role in ("", "job", "item") and names_other_orders(table, column, names):
            return ("after", "parent")
        if role in ("", "machine", "line") and 2 * len(values & names.machines) > len(values):
            is_copy = all(
                table.text(row, column) == table.text(row, at) for at in table.used_as("machine") for row in table.rows
            )
            return ("only_on",) if not has_operations else () if is_copy else ("alternate",)
        if is_of_orders and role not in ("job", "item", "family") and 2 * len(values & STATUSES.keys()) > len(values):
            return ("status",)
        is_unread = role == "machine" and table is timed and not has_operations and "stage" not in said
        return ("machine",) if is_unread else ()
    if is_of_orders and is_flag(table, column):
        return ("status", "done")
    if role == "quantity" or (said & _COUNTS and not own.unit):
        if not is_of_orders:
            return ("per", "load", "transfer")
        return ("quantity", "done", "remaining", "load") if "quantity" not in found else ("done", "remaining", "load")
    if role == "weight":
        return ("weight",) if is_of_orders and "due" in found else ()
    if role in (*DATES, "priority", "done", "remaining"):
        return (role,) if is_of_orders and role not in found else ()
    if role == "line":
        return ("machine",) if table is timed and not has_operations and len(table.used_as("time")) == 1 else ()
    if has_operations and role in ("time", "machine"):
        return ("time", "time:/job")
    if table is timed and role == "setup":
        return ("time:/job",) if has_operations or len(table.used_as("time")) == 1 else ("time",)
    pers = [timed.headings[at].per for at in timed.used_as("time")]
    may_count = any(pers) or (table is not timed and None in pers)
    if not role and not own.unit and table is orders and "quantity" not in found and may_count:
        return ("quantity", "done", "priority", "status", *["step", "time"] * has_operations)
    if role or own.is_extra:
        return ()
    if has_operations:
        steps = () if table.used_as("step") or own.unit or own.per is not None else ("step",)
        return (*steps, "time", "time:/job", "wait", "per", "load", "efficiency", *["quantity"] * is_of_orders)
    if table is orders and table is not timed and not own.unit:
        return ("done", "remaining", "priority", "status") if _is_within_quantity(table, column) else ()
    return ()


def _is_within_quantity(table: Table, column: int) -> bool:
    pairs = ((table.text(row, column), table.text(row, at)) for at in table.used_as("quantity") for row in table.rows)
    return all(int(one) <= int(whole) for one, whole in pairs if one.isdecimal() and whole.isdecimal())
