"""Which rows of a table speak of which job."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank, read_times
from fmcsp.io.tables.columns.headings import words
from fmcsp.io.tables.inquiry import MAX_PROBLEMS, Inquiry
from fmcsp.io.tables.orders.joining import Join

T = TypeVar("T")
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?|sum:?|summe|gesamt")
_LABELLED_TOTAL = re.compile(r"(sub-? ?)?totals?\b.*|.* (sub)?total:?")


@dataclass(frozen=True)
class Listing:
    """A table cut down to the rows that matter. In the orders a row's key is its job; elsewhere it may be a part."""

    table: Table
    keys: list[str]
    """One for each row."""
    key_of: dict[str, str]
    """For each job."""
    is_joined: bool = False

    def by_job(self, column: int, values: Sequence[T | None], inquiry: Inquiry) -> dict[str, T]:
        """From a value for each row, or None for a blank. Jobs with nothing but blanks are left out."""
        found: dict[str, T] = {}
        for row, name, value in zip(self.table.rows, self.keys, values, strict=True):
            if value is not None and found.setdefault(name, value) != value:
                place, heading = self.table.sheet.at(row, column), self.table.headings[column].text
                inquiry.problems.append(f"{place}: the rows of '{name}' differ in '{heading}'. Keep one.")
        return {job: found[name] for job, name in self.key_of.items() if name in found}

    def texts(self, column: int, inquiry: Inquiry) -> dict[str, str]:
        """Spellings that differ only in case become the first of them."""
        spellings: dict[str, str] = {}
        names = (self.table.name(row, column, inquiry.problems) for row in self.table.rows)
        return self.by_job(column, [spellings.setdefault(key(name), name) or None for name in names], inquiry)

    def without(self, keys: Collection[str]) -> "Listing":
        rows = {row: name for row, name in zip(self.table.rows, self.keys, strict=True) if name not in keys}
        key_of = {job: name for job, name in self.key_of.items() if name not in keys}
        return replace(self, table=replace(self.table, rows=list(rows)), keys=list(rows.values()), key_of=key_of)

    def places(self, column: int) -> dict[str, str]:
        """Each job's first cell in a column."""
        rows = dict(zip(self.keys[::-1], self.table.rows[::-1], strict=True))
        return {job: self.table.sheet.at(rows[name], column) for job, name in self.key_of.items() if name in rows}


def numbers_in(table: Table, column: int, what: str, inquiry: Inquiry) -> list[float | None]:
    """One for each row. `what` says in a message what was expected."""
    units = [1] * len(table.rows)
    values = read_times(table, table.down(column), table.headings[column], inquiry, units=units, what=what)
    return [None if math.isnan(value) else value for value in values]


def shares(table: Table, column: int, role: str, inquiry: Inquiry) -> list[float | None]:
    """With 0.8 for 80%, as a spreadsheet stores it. No machine works at 0.8%, so small numbers are no percentages."""
    texts = {row: text for row in table.rows if not is_blank(text := table.text(row, column) or None)}
    matches = {row: re.fullmatch(r"(\d*[.,]?\d+)\s*(%?)", text or "") for row, text in texts.items()}
    numbers = {row: (float(match[1].replace(",", ".")), match[2]) for row, match in matches.items() if match}
    largest = max((number for number, _ in numbers.values()), default=0)
    found = {}
    for row in texts:
        number, sign = numbers.get(row, (math.nan, ""))
        is_percent = {"scrap": True, "efficiency": number > 3, "percent_done": largest > 1}.get(role, False)
        share = number / 100 if sign or is_percent else number
        if {"efficiency": 0 < share <= 10, "percent_done": 0 <= share <= 10}.get(role, 0 <= share < 1):
            found[row] = share
        else:
            place = table.sheet.at(row, column)
            inquiry.problems.append(f"{place}: expected a share such as 85%, but found '{texts[row]}'. Correct it.")
    return [found.get(row) for row in table.rows]


def _with_line(name: str, table: Table, row: int) -> str:
    """Each line of an order is a job."""
    return "/".join(filter(None, [name, *(table.text(row, column) for column in table.used_as("line") if name)]))


def without_totals(table: Table, job: int | None, family: int | None, inquiry: Inquiry) -> Table:
    def is_total(row: int) -> bool:
        name, group = key(table.text(row, job)), key(table.text(row, family))
        if name and group:
            return bool(_TOTAL.fullmatch(name))
        labels = [name] if name else [key(table.text(row, column)) for column in table.sheet.rows[row]]
        return any(_TOTAL.fullmatch(label) or _LABELLED_TOTAL.fullmatch(label) for label in labels)

    totals = {row for row in table.rows if is_total(row)}
    if totals:
        inquiry.notes.append(f"{table.sheet.place}: left out as a total: {_rows_in_words(sorted(totals))}.")
    return replace(table, rows=[row for row in table.rows if row not in totals])


def _rows_in_words(rows: Sequence[int]) -> str:
    more = f" and {len(rows) - 6:,} more" if len(rows) > 6 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:6]))}{more}"


def named_rows(
    table: Table, job: int | None, family: int | None, telling: Sequence[int], machine: int | None, inquiry: Inquiry
) -> tuple[Listing, dict[str, str]]:
    """The rows that hold jobs, and each job's family if there is a column for it.

    A row with nothing in the `telling` columns is a remark. With a `machine` column, a job has several rows.
    """
    rows: list[int] = []
    names: list[str] = []
    families: dict[str, str] = {}
    first_rows: dict[str, int] = {}
    spellings: dict[str, str] = {}
    job_spellings: dict[str, str] = {}
    skipped, above, long = [], "", machine is not None
    for row in table.rows:
        name, group = table.name(row, job, inquiry.problems), table.name(row, family, inquiry.problems)
        tells = not all(is_blank(table.cell(row, column)) for column in telling)
        above = spellings.setdefault(key(group), group) if group else above
        if not tells and not (name and (group or table.text(row, machine))):
            skipped.append(row)
            continue
        name = f"J{len(rows) + 1}" if job is None else _with_line(name, table, row)
        name = job_spellings.setdefault(key(name), name) or (names[-1] if long and names else "")
        place = table.sheet.at(row, job or 0)
        if not name:
            inquiry.problems.append(f"{place}: the job has no name. Give it one, or write Total if the row is one.")
            continue
        if name not in first_rows:
            first_rows[name] = row
            if family is not None:
                families[name] = (group and above) or _blank_family(table, row, family, name, above, inquiry)
        elif not long:
            inquiry.problems.append(f"{place}: job '{name}' is also in row {first_rows[name]}. Rename or remove one.")
        elif group and above != families[name]:
            inquiry.problems.append(
                f"{place}: job '{name}' is in '{group}' here, but in '{families[name]}' in row {first_rows[name]}. "
                "Give it one family."
            )
        rows.append(row)
        names.append(name)
    if not rows:
        inquiry.refuse_problems()
        raise InputError(f"{table.sheet.place}: there are no jobs below row {table.top}. Give at least one.")
    if skipped:
        inquiry.notes.append(f"{table.sheet.place}: left out for lack of times: {_rows_in_words(skipped)}.")
    return Listing(replace(table, rows=rows), names, {name: name for name in names}), families


def _blank_family(table: Table, row: int, column: int, job: str, above: str, inquiry: Inquiry) -> str:
    text = f"{table.sheet.at(row, column)}: job '{job}' has no family."
    choices = {"above": "It is the same as the one above", "own": "The job is a family of its own"}
    if inquiry.ask(f"{text} What does a blank mean?", "blank_families", choices, table.preview(row - 1)) == "own":
        return job
    if not above:
        inquiry.problems.append(f"{text} Give it one.")
    return above or job


def keyed_rows(link: Join, inquiry: Inquiry) -> tuple[Table, list[str]]:
    """All rows of a linked table, and each one's key. A routing may name its part on its first row alone."""
    table = without_totals(link.table, link.key, None, inquiry)
    spellings: dict[str, str] = {}
    keys = [""]
    for row in table.rows:
        name = _with_line(table.text(row, link.key), table, row)
        goes_on = any(table.text(row, column) for column in table.columns("machine", "step"))
        keys.append(spellings.setdefault(key(name), name) or (keys[-1] if goes_on else ""))
    return table, keys[1:]


def joined(orders: Listing, link: Join, inquiry: Inquiry) -> Listing:
    """The rows of a linked table that these orders need."""
    table, keys = keyed_rows(link, inquiry)
    known = {key(name): name for name in keys if name}
    wanted, heading = orders.texts(link.by, inquiry), orders.table.headings[link.by].text
    wanted = orders.key_of if table.used_as("line") else wanted
    key_of = {job: known[key(name)] for job, name in wanted.items() if key(name) in known}
    if link.has_times and len(key_of) < len(orders.key_of):
        for job, place in orders.places(link.by).items():
            if job not in wanted:
                inquiry.problems.append(f"{place}: order '{job}' has no '{heading}'. Fill it in.")
            elif job not in key_of:
                hint = did_you_mean(wanted[job], known.values(), 0.8) if len(inquiry.problems) < MAX_PROBLEMS else ""
                whose = f"'{job}'" if wanted[job] == job else f"'{wanted[job]}', of order '{job}',"
                inquiry.problems.append(
                    f"{place}: {whose} has no times in {table.sheet.place}. Add them, or remove the order.{hint}"
                )
    elif strangers := [job for job in orders.key_of if job not in key_of]:
        inquiry.notes.append(f"{table.sheet.place} has no row for {listed(strangers)}.")
    needed = set(key_of.values())
    if link.has_times and (machines := table.columns("machine")):
        _check_strays(table, keys, machines[0], needed, inquiry)
    if table.columns("job") and (idle := [name for name in known.values() if name not in needed]):
        inquiry.notes.append(f"{table.sheet.place}: left out, as they are not among the orders: {listed(idle)}.")
    rows = {row: name for row, name in zip(table.rows, keys, strict=True) if name in needed}
    return Listing(replace(table, rows=list(rows)), list(rows.values()), key_of, is_joined=True)


def _check_strays(table: Table, keys: Sequence[str], machine: int, needed: Collection[str], inquiry: Inquiry) -> None:
    """An operation under a misspelt part would be passed over, and the part would skip its machine."""
    visits: dict[str, set[str]] = {}
    for row, name in zip(table.rows, keys, strict=True):
        visits.setdefault(name, set()).add(key(table.text(row, machine)))
    spellings = {"".join(words(name)): name for name in needed}
    for name in visits:
        meant = None if name in needed else spellings.get("".join(words(name)))
        if meant and visits[name].isdisjoint(visits[meant]):
            place = f"{table.sheet.place}, row {table.rows[keys.index(name)]}"
            inquiry.problems.append(f"{place}: '{name}' has no order. Did you mean '{meant}'? If not, remove the row.")
