"""Settles what each column of the orders, and of the tables joined to them, is for. Nothing is read before that.

A column that is sure gets its role in `Table.uses`. All others go to `doubts`, which asks about those that matter.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from fmcsp.errors import InputError, Question, listed, located
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank
from fmcsp.io.tables.columns import doubts, job_columns
from fmcsp.io.tables.columns.headings import heading, words
from fmcsp.io.tables.columns.job_columns import Clues, holds_times
from fmcsp.io.tables.columns.roles import DATES, SEVERAL
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.joining import OrderTables
from fmcsp.model.instance import MAX_JOBS, check_size

_PROGRESS = ("status", "done", "remaining", "percent_done", "actual_start", "actual_end")
_OF_AN_ORDER = ("quantity", *DATES, "priority", "weight", "after", "parent", "only_on", *_PROGRESS)
"""A quantity, a date or a status in a routing is not an order's."""
_NUMBERS = ("load", "per", "transfer", "batches", "efficiency", "scrap", "scrap_share", "wait", "max_wait", "lot_time")
_PLAIN = {"quantity": ("quantity", "qty", "orderquantity", "orderqty"), "due": ("due", "duedate")}
"""These headings hold their role even beside others that might."""


@dataclass(frozen=True)
class Meanings:
    job: int | None
    family: tuple[Table, int] | None
    attributes: dict[str, tuple[Table, int]]
    timed: Table
    """The table that holds the times."""
    machine: int | None
    """Its column of machines, where it has a row for each operation."""
    machines: Mapping[str, Sequence[int]]
    """Otherwise, each machine's columns."""
    exact: bool
    """A machines table settles the columns, as in this program's own workbooks."""


def settle(orders: OrderTables, clues: Clues, inquiry: Inquiry) -> Meanings:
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
    for each in orders.tables:
        each.uses |= {at: "detail" for at in each.columns("detail") if each is not timed or at not in reserved}
    machine = None if reserved else _mark_operations(timed, link.key if link else job)
    if machine is None and not line and (questions := doubts.about_machines(timed, link.key if link else job)):
        raise Question.together(questions)
    if machine is None and not line and not job_columns.likely_times(timed, timed.headings, clues):
        raise job_columns.no_times(timed)
    if job is not None and (link or machine is None) and len(set(table.filled(job))) < len(table.filled(job)):
        for each in orders.tables:
            items = [at for at in each.columns("item") if at not in each.uses and holds_times(each, at)]
            lines = each.columns("line") or (items if len(each.columns("item")) > 1 else [])
            each.uses |= dict.fromkeys(lines[:1] if each.used_as("job") else (), "line")
    attributes = {
        name: (each, column)
        for name in clues.attributes
        for each in reversed(orders.tables)
        for column in job_columns.describing(each, name)[:1]
    }
    for each, column in attributes.values():
        each.uses.setdefault(column, "attribute")
    names = doubts.Names(table.names_in(job), _machine_names(timed, machine, clues))
    for each in orders.tables:
        _mark_terms(each, orders, reserved if each is timed else (), each is timed and machine is not None, names)
    family = _family_column(orders, timed, job, reserved, clues, inquiry) if clues.needs_family else None
    if family:
        family[0].uses.setdefault(family[1], "family")
    machines = {} if machine is not None else job_columns.machine_columns(timed, timed.uses, clues, inquiry)
    timed.uses |= {column: "time" for own in machines.values() for column in own}
    if questions := doubts.questions([*orders.tables, *orders.machine_lists], timed, names):
        raise Question.together(questions)
    if not timed.used_as("time"):
        raise job_columns.no_times(timed)
    return Meanings(job, family, attributes, timed, machine, machines, bool(reserved))


def _mark_operations(table: Table, name: int | None) -> int | None:
    """The column of machines, if the table has a row for each operation. `name` is the column of jobs or parts."""
    headings = table.headings
    told = [column for column in table.columns("machine") if headings[column].told]
    numbered = [at for at in table.columns("step", "machine") if holds_times(table, at) and at not in told]
    machines = [column for column in table.columns("machine") + table.columns("step") if column not in numbered]
    # Beside the work centre, numbers under 'Stage' are steps, and those under 'Machine' may be its times.
    steps = [at for at in numbered if headings[at].role == "step" or "machine" not in words(headings[at].name)]
    lines = [column for column in table.columns("line") if not headings[column].told and not holds_times(table, column)]
    machines = machines or table.columns("machine") or (lines if table.columns("time") else [])
    if name is None or not machines:
        return None
    unknown = [at for at in table.columns("") if at != name and not headings[at].is_extra and holds_times(table, at)]
    if not (told or table.columns("time")) and len(unknown) > 1 and len(set(table.filled(name))) == len(table.rows):
        return None
    unknown += [column for column in numbered if column not in (*steps, machines[0])]
    for_lot = [column for column in sorted(table.columns("time", "setup") + unknown) if headings[column].per == 0]
    unknown = [column for column in unknown if column not in for_lot]
    times = [column for column in table.columns("time") if column not in for_lot]
    times = times or [column for column in unknown if headings[column].per] or ([] if for_lot else unknown)
    if not times and not for_lot:
        return None
    # Some operations may have a rate and the others a time. Where a row has both, the rate only repeats the time.
    take_turns = all(headings[column].per for column in times)
    if not take_turns or any(sum(not is_blank(table.cell(row, at)) for at in times) > 1 for row in table.rows):
        plain = [column for column in times if headings[column].told or not headings[column].rate] or times
        table.uses |= {column: "ignore" for column in times if column not in plain}
        rivals = [column for column in plain if heading(headings[column].text).role == "time"]
        times = [column for column in plain if headings[column].told or [column] in (plain, rivals)]
    steps += [column for column in table.columns("step") if job_columns.is_labelled(table, column)]
    table.uses |= dict.fromkeys([column for column in steps if column != machines[0]][:1], "step")
    table.uses |= dict.fromkeys(table.columns("alternate"), "alternate")
    table.uses |= {machines[0]: "machine", **dict.fromkeys((*times, *for_lot), "time")}
    return machines[0]


def _machine_names(timed: Table, machine: int | None, clues: Clues) -> set[str]:
    headed = {key(timed.headings[column].name) for column in job_columns.likely_times(timed, timed.headings, clues)}
    return {*map(key, clues.names), *(headed if machine is None else timed.names_in(machine))}


def _mark_terms(
    table: Table, orders: OrderTables, reserved: Collection[int], has_operations: bool, names: doubts.Names
) -> None:
    """Gives each column the role that its heading says, where its cells agree and no other column contests it."""
    headings, taken = table.headings, {role for each in orders.tables for role in each.uses.values()}
    is_of_orders = table is orders.table or bool(table.used_as("job"))
    # Beside a time a load, the batch size is what one load holds.
    has_loads = any(job_columns.is_per_load(own) for each in orders.tables for own in each.headings.values())
    has_quantity = not is_of_orders or len(table.columns("quantity")) > 1

    def role_of(column: int) -> str:
        own, role = headings[column], headings[column].role
        if own.told:
            return role
        if role == "quantity" and has_loads and has_quantity and "batch" in words(own.text):
            return "load"
        if is_of_orders and not role and doubts.is_flag(table, column) and not holds_times(table, column):
            return "status"
        if not role or (role in _OF_AN_ORDER and not is_of_orders):
            return ""
        if role in ("line", "machine") and not has_operations and table.names_in(column) <= names.machines:
            return "only_on"
        if role == "remaining" and "quantity" not in taken and not table.columns("quantity"):
            return "quantity"
        is_sure = {
            # 'Released' may hold yes and no, 'Delivery' a carrier, and 'Batches' their names.
            **dict.fromkeys(DATES, bool(re.search(r"\d|#", "".join(map(str, table.filled(column)[:50]))))),
            **dict.fromkeys(("actual_start", "actual_end"), doubts.holds_dates(table, column)),
            **dict.fromkeys(("per", "load", "transfer", "batches", "done", "remaining"), holds_times(table, column)),
            # A bare 'Wait' may well be a place on the line.
            **dict.fromkeys(("wait", "max_wait"), bool(own.after or (has_operations and holds_times(table, column)))),
            "weight": bool({"lateness", "tardiness"} & set(words(own.text))),
            "scrap": False,
            "percent_done": "%" in own.text + "".join(map(str, table.filled(column)[:20]))
            or holds_times(table, column),
        }
        if role in ("after", "parent"):
            return role if doubts.names_other_orders(table, column, names) else ""
        return role if is_sure.get(role, True) else ""

    found: dict[str, list[int]] = {}
    for column in headings:
        is_free = column not in reserved and table.uses.get(column, "attribute") == "attribute"
        if is_free and (table.filled(column) or headings[column].after or headings[column].on):
            found.setdefault(role_of(column), []).append(column)
    for role, columns in found.items():
        if role not in (*_OF_AN_ORDER, *_NUMBERS):
            continue
        if role in taken and role not in (*SEVERAL, *_PROGRESS, "efficiency"):
            table.uses |= dict.fromkeys(columns, "ignore")
            continue
        if len(columns) > 1 and role not in SEVERAL:
            if headings[columns[0]].told:
                place, texts = table.sheet.place, listed(table.texts_of(columns))
                raise InputError(f"{place}: {texts} are all the {role.replace('_', ' ')}. Keep one.")
            plain = [
                at for at in columns if "".join(words(headings[at].name.partition("(")[0])) in _PLAIN.get(role, (role,))
            ]
            columns = plain if len(plain) == 1 else []
        table.uses |= dict.fromkeys(columns, role)


def _family_column(
    orders: OrderTables, timed: Table, job: int | None, reserved: set[int], clues: Clues, inquiry: Inquiry
) -> tuple[Table, int] | None:
    def free(table: Table) -> list[int]:
        """The part may be the family, and so may a column that a machine is named after."""
        machines = reserved - set(table.columns("family")[:1]) if table is timed else set()
        is_part = table is orders.table
        return [
            column
            for column in table.headings
            if column not in machines and table.uses.get(column, "attribute") in ("attribute", *["item"] * is_part)
        ]

    def is_told(table: Table) -> bool:
        return any(table.headings[column].told for column in table.columns("family"))

    answer = inquiry.answers.get("family_column", "")
    tables = [table for table in orders.tables if is_told(table)]
    if clues.between_jobs and not (tables or answer) and orders.table.names_in(job) <= set(clues.families):
        orders.table.uses |= dict.fromkeys(orders.table.columns("family"), "ignore")
        return None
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
