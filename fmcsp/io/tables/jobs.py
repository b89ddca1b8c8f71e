"""Reads the jobs table."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.io.tables import job_columns
from fmcsp.io.tables.dates import When, as_datetime, read_moments
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.job_columns import Clues
from fmcsp.io.tables.long_jobs import LongColumns, line_of, long_columns
from fmcsp.io.tables.sheet import key, letters
from fmcsp.io.tables.table import Table
from fmcsp.io.tables.times import BLANK, is_blank, looks_like_time, read_times, units_down
from fmcsp.model.instance import MAX_JOBS, check_size
from fmcsp.model.job import Job

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?|sum:?|summe|gesamt")
_LABELLED_TOTAL = re.compile(r"(sub-? ?)?totals?\b.*|.* (sub)?total:?")
_END_OF_DAY = time(23, 59)


@dataclass(frozen=True)
class JobList:
    machines: tuple[str, ...]
    jobs: tuple[Job, ...]
    families: dict[str, str]
    """Each family, and the cell that first names it."""
    attributes: dict[str, dict[str, str]]
    """For each of the clues' attributes that heads a column: each job's text there, empty for a blank."""


def read_jobs(table: Table, clues: Clues, inquiry: Inquiry, blank: float | None = 0.0) -> JobList:
    """`blank` is what an empty time stands for. None means that the machine cannot do the job."""
    job = job_columns.job_column(table, inquiry)
    # The exact count comes later, without totals and remarks. A table far past the limit need not wait for it.
    if (named := len(set(table.filled(job)))) > 2 * MAX_JOBS:
        with located(table.sheet.place):
            check_size(named, 0, 0)
    line = {key(name) for name in job_columns.told_machines(inquiry) or [*clues.machines, *clues.stages]}
    reserved = {column for column, heading in table.headings.items() if key(heading.text) in line}
    long = None if reserved else long_columns(table, job)
    taken = {job, *((long.machine, long.time, long.step) if long else ())} - {None}
    used = {column for column in table.headings if column in taken}
    family = job_columns.family_column(table, used | (reserved - set(table.columns("family")[:1])), clues, inquiry)
    used |= {job if family is None else family}
    table = _without_totals(table, job, family, inquiry)
    optional = {role: _optional(table, role, used | reserved, inquiry) for role in ("quantity", "release", "due")}
    used |= {column for column in optional.values() if column is not None}
    described = {name: at[0] for name in clues.attributes if (at := job_columns.headed(table, table.headings, name))}
    used |= set(described.values())
    columns = {} if long else job_columns.machine_columns(table, used, clues, inquiry)
    timed = [long.time] if long else list(columns.values())
    _list_left_out(table, used | set(timed), inquiry)

    table, names, families = _named_rows(table, job, family, timed, long, inquiry)
    if family is None and (not clues.attributes or "family" in map(key, clues.attributes)):
        inquiry.notes.append("There is no family column, so each job is its own family.")
    with located(table.sheet.place):
        check_size(len(set(names)), 0 if clues.attributes else len(set(families.values())), len(columns))
    times = [_times(table, column, optional["quantity"], inquiry) for column in timed]
    if long:
        machines, by_job = _gather(table, long, names, times[0], clues, inquiry)
    else:
        machines, by_job = list(columns), dict(zip(names, zip(*times, strict=True), strict=True))
    _note_blanks(machines, by_job, blank, inquiry)
    releases, dues = (_moments(table, optional[role], names, bool(reserved), inquiry) for role in ("release", "due"))
    filled = {
        name: tuple(blank if math.isnan(each) else round(each, 9) for each in row) for name, row in by_job.items()
    }
    jobs = (_job(name, families[name], each, releases.get(name), dues.get(name)) for name, each in filled.items())
    first_rows = {families[name]: row for row, name in zip(table.rows[::-1], names[::-1], strict=True)}
    places = {name: table.sheet.at(first_rows[name], job if family is None else family) for name in families.values()}
    attributes = {name: dict.fromkeys(names, "") for name in described}
    for attribute, column in described.items():
        for name, row in zip(names, table.rows, strict=True):
            attributes[attribute][name] = attributes[attribute][name] or table.name(row, column, inquiry)
    return JobList(tuple(machines), tuple(jobs), places, attributes)


def _optional(table: Table, role: str, used: Collection[int], inquiry: Inquiry) -> int | None:
    columns = [column for column in table.columns(role) if column not in used and table.filled(column)]
    if role != "quantity":  # 'Released' may hold yes and no, and 'Delivery' a carrier.
        columns = [column for column in columns if re.search(r"\d|#", "".join(map(str, table.filled(column)[:50])))]
        columns = [column for column in columns if role in key(table.headings[column].name)] or columns
    if len(columns) > 1 and inquiry.answers.get("times_per" if role == "quantity" else "") != "job":
        inquiry.problems.append(
            f"{table.sheet.place}, row {table.top}: each of {listed(table.texts_of(columns))} could be the {role} "
            "column. Remove all but one."
        )
    return columns[0] if columns else None


def _without_totals(table: Table, job: int, family: int | None, inquiry: Inquiry) -> Table:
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


def _list_left_out(table: Table, used: Collection[int], inquiry: Inquiry) -> None:
    sheet, last = table.sheet, max(table.headings)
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


def _named_rows(
    table: Table, job: int, family: int | None, timed: list[int], long: LongColumns | None, inquiry: Inquiry
) -> tuple[Table, list[str], dict[str, str]]:
    """The table of the rows that hold jobs, each row's job, and each job's family."""
    rows: list[int] = []
    names: list[str] = []
    families: dict[str, str] = {}
    first_rows: dict[str, int] = {}
    spellings: dict[str, str] = {}
    job_spellings: dict[str, str] = {}
    skipped, inherited, above = [], [], ""
    for row in table.rows:
        name, group = table.name(row, job, inquiry), table.name(row, family, inquiry)
        has_times = not all(is_blank(table.cell(row, column)) for column in timed)
        above = spellings.setdefault(key(group), group) if group else above
        if not has_times and not (name and (group or (long and table.text(row, long.machine)))):
            skipped.append(row)
            continue
        name = job_spellings.setdefault(key(name), name) or (names[-1] if long and names else "")
        place = table.sheet.at(row, job)
        if not name:
            inquiry.problems.append(f"{place}: the job has no name. Give it one, or write Total if the row is one.")
            continue
        if name not in families:
            if family is not None and not above:
                inquiry.problems.append(f"{table.sheet.at(row, family)}: job '{name}' has no family. Give it one.")
            inherited += [row] * (family is not None and not group)
            families[name], first_rows[name] = above or spellings.setdefault(key(name), name), row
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
    for what, found in (("left out for lack of times:", skipped), ("the family above was used in", inherited)):
        if found:
            inquiry.notes.append(f"{table.sheet.place}: {what} {_rows_in_words(found)}.")
    return replace(table, rows=rows), names, families


def _times(table: Table, column: int, quantity: int | None, inquiry: Inquiry) -> list[float]:
    heading = table.headings[column]
    units = units_down(table, heading, table.rows, inquiry)
    times = read_times(table, table.down(column), heading, inquiry, units=units)
    if quantity is None:
        if heading.per_piece or inquiry.answers.get("times_per") == "piece":
            inquiry.problems.append(f"{table.sheet.place}: times are per piece. Add a column headed Quantity.")
        return times
    counted = table.headings[quantity]
    if not heading.per_piece or "times_per" in inquiry.answers:
        text = f"{table.sheet.place}: there is a column '{counted.text}'. Are the times for one piece or the whole job?"
        choices = {"piece": "For one piece: multiply them by the quantity", "job": "For the whole job"}
        if inquiry.ask(text, "times_per", choices, table.preview()) == "job":
            inquiry.notes.append(f"Times are for the whole job, so '{counted.text}' is not used.")
            return times
    inquiry.notes.append(f"Times are per piece, and were multiplied by '{counted.text}'.")
    counts = read_times(table, table.down(quantity), counted, inquiry, units=[1] * len(times), what="a quantity")
    for row, count in zip(table.rows, counts, strict=True):
        if math.isnan(count):
            inquiry.problems.append(f"{table.sheet.at(row, quantity)}: the quantity is missing. Fill it in.")
    return [each * count for each, count in zip(times, counts, strict=True)]


def _gather(
    table: Table, long: LongColumns, names: list[str], times: list[float], clues: Clues, inquiry: Inquiry
) -> tuple[list[str], dict[str, tuple[float, ...]]]:
    """The machines, and each job's times on them."""
    machines = job_columns.told_machines(inquiry) or list(clues.machines) or line_of(table, long, names, inquiry)
    with located(table.sheet.place):
        check_size(0, 0, len(machines))
    known = {key(name) for name in (*machines, *clues.stages)}
    found: dict[tuple[str, str], float] = {}
    for row, name, value in zip(table.rows, names, times, strict=True):
        machine, place = table.text(row, long.machine), table.sheet.at(row, long.machine)
        if key(machine) not in known:
            hint = did_you_mean(machine, machines)
            inquiry.problems.append(f"{place}: expected one of {listed(machines)}, but found '{machine}'.{hint}")
        elif (name, key(machine)) in found:
            inquiry.problems.append(f"{place}: job '{name}' has a second row for '{machine}'. Keep one.")
        found[name, key(machine)] = value
    keys = [(key(machine), key(clues.stage_of(machine))) for machine in machines]
    return machines, {
        name: tuple(found.get((name, own), found.get((name, stage), BLANK)) for own, stage in keys)
        for name in dict.fromkeys(names)
    }


def _note_blanks(
    machines: Sequence[str], times: dict[str, tuple[float, ...]], blank: float | None, inquiry: Inquiry
) -> None:
    meaning = "means that it cannot do the job" if blank is None else "counts as 0"
    for index, machine in enumerate(machines):
        if jobs := [name for name, each in times.items() if math.isnan(each[index])]:
            inquiry.notes.append(f"A blank time on '{machine}' {meaning}, for {listed(jobs)}.")


def _moments(table: Table, column: int | None, names: list[str], exact: bool, inquiry: Inquiry) -> dict[str, When]:
    """Each job's release or due date."""
    if column is None:
        return {}
    found: dict[str, When] = {}
    is_due = table.headings[column].role == "due"
    for name, moment in zip(names, read_moments(table, column, inquiry, numbers_are_minutes=exact), strict=True):
        if is_due and isinstance(moment, date) and not isinstance(moment, datetime):
            inquiry.notes.append("A due date without a time of day means the end of that day.")
        if moment is not None and found.setdefault(name, moment) != moment:
            heading = table.headings[column].text
            inquiry.problems.append(f"{table.sheet.place}: the rows of job '{name}' differ in '{heading}'. Keep one.")
    return found


def _job(name: str, family: str, times: tuple[float | None, ...], release: When, due: When) -> Job:
    return Job(
        name,
        family,
        times,
        release=release if isinstance(release, float) else 0,
        due=due if isinstance(due, float) else None,
        release_date=as_datetime(release) if isinstance(release, date) else None,
        due_date=as_datetime(due, _END_OF_DAY) if isinstance(due, date) else None,
    )
