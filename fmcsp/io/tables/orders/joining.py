"""Picks the table of orders, and the tables that say more about them: routings, items or operations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import product

from fmcsp.errors import InputError, Question
from fmcsp.io.tables.cells.sheet import key, text_of
from fmcsp.io.tables.cells.table import JOB_KINDS, Table
from fmcsp.io.tables.columns import job_columns, roles
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry

_MAX_TABLES = 24
"""Every pair is tried. A workbook with more has a sheet a week, or the like."""


class _Times(IntEnum):
    NONE = 0
    PERHAPS = 1
    """It has columns of numbers, which could be anything."""
    SURELY = 2


@dataclass(frozen=True)
class Join:
    """A table whose column `key` holds the same parts, or orders, as the column `by` of the orders."""

    table: Table
    key: int
    by: int
    has_times: bool = False


@dataclass(frozen=True)
class OrderTables:
    table: Table
    links: tuple[Join, ...] = ()
    """One that holds the times comes first."""
    machine_lists: tuple[Table, ...] = ()
    """Those that give the machines' efficiencies, or the machines of each operation."""

    def machines_of_operations(self, routing: Table) -> tuple[list[int], dict[tuple[str, ...], list[str]]]:
        """The routing's columns that name an operation, and each operation's machines if another table has them."""
        own = {key(routing.headings[column].text): column for column in routing.columns("step", "item", "job")}
        for table in self.machine_lists if not routing.columns("machine") else ():
            shared = {at: own[name] for at in table.headings if (name := key(table.headings[at].text)) in own}
            if set(shared) & set(table.columns("step")):
                machine, found = table.columns("machine")[0], dict[tuple[str, ...], list[str]]()
                table.uses |= {machine: "machine", **{at: table.headings[at].role for at in shared}}
                for row in table.rows:
                    found.setdefault(tuple(key(table.text(row, at)) for at in shared), []).append(
                        table.text(row, machine)
                    )
                return list(shared.values()), found
        return [], {}

    @property
    def tables(self) -> list[Table]:
        return [self.table, *(link.table for link in self.links)]


def find_orders(
    tables: Sequence[Table], kept: Sequence[Table], clues: Clues, files: str, inquiry: Inquiry
) -> OrderTables:
    """`kept` are the routings and items of an earlier reading. New ones take their place."""
    possible = [table for table in tables if table.kind in JOB_KINDS and not lists_machines(table)]
    if not possible:
        raise InputError(
            f"{files}: no jobs table was found. It needs a row of headings such as Job, Family, and one for each "
            "machine, with a row for each job below."
        )
    few = possible if len(possible) <= _MAX_TABLES else []
    links = {orders: _links(orders, few, clues) for orders in possible}
    serving = {link.table for own in links.values() for link in own}
    likely = [table for table in possible if table not in serving] or possible
    likely = [
        table for table in likely if table.kind == "jobs" or any(link.has_times for link in links[table])
    ] or likely
    likely = [table for table in likely if table.rows] or likely[:1]
    table = likely[0]
    if len(likely) > 1 or (len(possible) > 1 and "jobs_sheet" in inquiry.answers):
        text = f"{files}: more than one table could hold the jobs. Which is to be planned?"
        table = _choose(possible, text, "jobs_sheet", inquiry)
    own = links[table]
    timed = [link for link in own if link.has_times]
    earlier = [
        link
        for link in _links(table, kept, clues)
        if not (link.has_times and timed) and all(link.table.label != each.table.label for each in own)
    ]
    timed = timed or [link for link in earlier if link.has_times]
    best = max((_times_in(link.table, clues) for link in timed), default=_Times.NONE)
    rivals = {link.table: link for link in timed if _times_in(link.table, clues) == best}
    if len(rivals) > 1:
        text = f"{files}: more than one table could hold the times. Which is to be used?"
        timed = [rivals[_choose(list(rivals), text, "times_sheet", inquiry)]]
    else:
        timed = list(rivals.values())
    if timed and best == _times_in(table, clues):
        _ask_for_role(table, timed[0].table, clues)
    others = [replace(link, has_times=False) for link in (*own, *earlier) if link not in timed]
    needed = (*timed, *(link for link in others if _is_needed(link, table, bool(timed), clues)))
    lists = {
        role: each
        for each in (*kept, *tables)
        for role in ("factor", "efficiency", "step")
        if lists_machines(each) and each.rows and each.columns(role) and (role != "step" or each.kind != "machines")
    }
    return OrderTables(table, needed, tuple(dict.fromkeys(lists.values())))


def lists_machines(table: Table) -> bool:
    """It is about work centres, or says which of them does each operation, and has no times."""
    machines, numbers = table.columns("machine"), [at for at in table.columns("") if job_columns.holds_times(table, at)]
    if not machines or table.kind not in JOB_KINDS:
        return table.kind == "machines" and bool(machines)
    if table.columns("time", "setup", "quantity") or any(each.per is not None for each in table.headings.values()):
        return False
    is_subject = machines[0] == min(table.headings) or all(table.headings[at].is_extra for at in numbers)
    return (is_subject and not table.columns("job", "item", "family")) or bool(table.columns("step") and not numbers)


def _choose(tables: Sequence[Table], text: str, option: str, inquiry: Inquiry) -> Table:
    labels = [table.sheet.name or table.sheet.file for table in tables]
    choices = {
        label if labels.count(label) == 1 else f"{label} {number}": table
        for number, (label, table) in enumerate(zip(labels, tables, strict=True), 1)
    }
    meanings = {label: f"{table.sheet.place}, from row {table.top}" for label, table in choices.items()}
    return choices[inquiry.ask(text, option, meanings, tables[0].preview())]


def _times_in(table: Table, clues: Clues) -> _Times:
    columns = job_columns.likely_times(table, table.headings, clues)
    headings = [table.headings[column] for column in columns]
    stated = any(each.unit or each.per or each.told or clues.names_machine(each) for each in headings)
    return _Times.SURELY if stated or (columns and _names_machines(table)) else _Times(bool(columns))


def _names_machines(table: Table) -> bool:
    return bool(table.columns("machine", "step"))


def _links(orders: Table, tables: Sequence[Table], clues: Clues) -> list[Join]:
    found = []
    for table in tables:
        if table is orders or not table.rows or lists_machines(table) or not (pair := _shared_columns(orders, table)):
            continue
        link = Join(table, *pair, _has_the_times(table, orders, clues))
        if not table.columns("job"):
            found += [link] * bool(
                orders.columns("job", "quantity") or (link.has_times and not _names_machines(orders))
            )
        elif link.has_times and orders.columns("job") and table.headings[link.key].role == "job":
            # A whole jobs table stands alone, unless the orders add to it.
            adds = orders.columns("quantity", "due", "release", "material", "priority", "family", "status", "done")
            found += [link] * bool(adds or table.kind != "jobs")
    return found


def _has_the_times(table: Table, orders: Table, clues: Clues) -> bool:
    """Numbers in the orders may be their own times, or a quantity and the like under headings that are not known."""
    own, other = _times_in(orders, clues), _times_in(table, clues)
    if not own or not other:
        return other > own
    here, there = (
        [each.headings[column] for column in job_columns.likely_times(each, each.headings, clues)]
        for each in (orders, table)
    )
    machines = {key(each.name) for each in there}
    machines |= {key(text_of(cell)) for column in table.columns("machine", "step") for cell in table.filled(column)}
    is_timed = any(each.told or each.per or key(each.name) in machines or clues.names_machine(each) for each in here)
    if is_timed or _names_machines(orders) or other < own:
        return False
    if table.columns("job"):  # Two lists of the same jobs are rivals, unless one lists their operations.
        return _names_machines(table) and len(here) == 1
    is_longer = len(there) > (1 if other > own else len(here))
    return _names_machines(table) or is_longer or (other > own and len(here) == 1 and not orders.columns("family"))


def _shared_columns(orders: Table, table: Table) -> tuple[int, int] | None:
    """The table's column and the orders' that hold the same names: by their roles, or else by what they hold."""

    def found(pair: tuple[int, int]) -> float:
        wanted = orders.names_in(pair[1])
        return len(wanted & table.names_in(pair[0])) / max(len(wanted), 1)

    for role in ("job", "item"):
        if pairs := list(product(table.columns(role)[:4], orders.columns(role)[:4])):
            best = max(pairs, key=found)
            return best if role == "item" or found(best) else None
    keys = table.columns("job", "item") or [min(table.headings)]
    pairs = [
        (own, column)
        for own, column in product(keys[:4], orders.columns("", "item", "job", "family")[:40])
        if table.headings[own].role in ("", "item", "job", "family")
        and (
            key(table.headings[own].text) == key(orders.headings[column].text)
            or not job_columns.holds_times(orders, column)
        )
    ]
    return max((pair for pair in pairs if found(pair) >= 0.5), key=found, default=None)


def _ask_for_role(orders: Table, other: Table, clues: Clues) -> None:
    text = orders.headings[job_columns.likely_times(orders, orders.headings, clues)[0]].text
    raise Question(
        f"{orders.sheet.place}: the times may be here or in {other.sheet.place}. What does '{text}' hold?",
        roles.PREFIX + text,
        {"quantity": "The quantity", "time": "A machine's times", "ignore": "Something else"},
        orders.preview(),
    )


def _is_needed(link: Join, orders: Table, joined: bool, clues: Clues) -> bool:
    """A table without the times is used only for what the orders lack."""
    table = link.table
    lacking = [name for name in clues.attributes if not job_columns.describing(orders, name)]
    families = [] if orders.columns("family") else table.columns("family")
    return (
        any(job_columns.describing(table, name) for name in lacking)
        or any(joined or job_columns.names_families(table, column, clues) for column in families)
        or any(each.told and each.role not in ("job", "item", "ignore") for each in table.headings.values())
        or (joined and bool(table.columns("transfer", "batches", "load", "scrap", "efficiency")))
    )
