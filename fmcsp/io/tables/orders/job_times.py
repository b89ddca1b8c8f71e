"""What the rows say of time: the work a job, a piece or a load, what slows it, and the waits after it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fmcsp.errors import Question, did_you_mean, listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import A_TIME, BLANK, measures_down, read_times, units_down
from fmcsp.io.tables.columns import job_columns, roles
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.job_rows import Listing, numbers_in, shares
from fmcsp.io.tables.orders.job_terms import Quantities
from fmcsp.io.tables.orders.meanings import Meanings


class Work(NamedTuple):
    """What a cell, or a row's cells together, say of an operation. All in minutes, and all add up."""

    whole: float = 0
    """For all of the job's pieces. NaN for a blank."""
    per_piece: float = 0
    lot: float = 0
    """Spent once, before the first piece."""
    per_load: float = 0

    @property
    def is_blank(self) -> bool:
        return math.isnan(self.whole)

    @property
    def needs_quantity(self) -> bool:
        return bool(self.per_piece or self.per_load)

    def minutes(self, quantity: float, share: float, speed: float, load: float, is_begun: bool) -> tuple[float, float]:
        """For a `share` of the pieces: all of the time, and the lot time in it."""
        if self.is_blank:
            return 0, 0
        loads = math.ceil(round(quantity * share / load, 9)) if load else 1
        lot = 0 if is_begun else self.lot
        return lot + ((self.whole + self.per_piece * quantity) * share + self.per_load * loads) / speed, lot


_NO_WORK = Work(BLANK)
_RATE_WORDS = {"rate", "rates", "speed", "speeds", "throughput", "output", "capacity", "ppm", "cpm", "cph"}


def read_work(
    listing: Listing, meanings: Meanings, has_loads: bool, quantities: Quantities, inquiry: Inquiry
) -> dict[str, dict[int, Work]]:
    """By machine and row. A table with a row for each operation has just one machine, without a name."""
    table = listing.table
    columns = {column: _column(table, column, quantities, inquiry) for column in table.used_as("time")}
    groups = meanings.machines or {"": list(columns)}
    lots = [column for column in columns if "setup" not in words(table.headings[column].text)]
    for column in lots if has_loads else ():
        if job_columns.is_per_load(heading := table.headings[column]):
            quantities.require(table, heading)
            columns[column] = [each._replace(lot=0, per_load=each.lot) for each in columns[column]]
    if not any(each.needs_quantity for own in columns.values() for each in own):
        # A time "a job" is then all of its work, unless it is a setup or adds to another time.
        alone = (own for own in groups.values() if len(own) == 1 or all(table.headings[at].per == 0 for at in own))
        for column in {column for own in alone for column in own if column in lots}:
            columns[column] = [Work(each.whole + each.lot) for each in columns[column]]
    found = {}
    for machine, own in groups.items():
        runs = [at for at in own if table.headings[at].per != 0]
        found[machine] = dict(zip(table.rows, _added([columns[column] for column in own]), strict=True))
        for number, row in enumerate(table.rows) if 0 < len(runs) < len(own) else ():
            if found[machine][row].lot and all(columns[at][number].is_blank for at in runs):
                place = table.sheet.at(row, runs[0])
                inquiry.problems.append(f"{place}: there is a time a lot, but no time to run. Fill it in, or write 0.")
    return found


def _added(columns: Sequence[list[Work]]) -> list[Work]:
    if len(columns) == 1:
        return columns[0]
    rows = ([each for each in row if not each.is_blank] for row in zip(*columns, strict=True))
    return [Work(*map(sum, zip(*row, strict=True))) if row else _NO_WORK for row in rows]


def _column(table: Table, column: int, quantities: Quantities, inquiry: Inquiry) -> list[Work]:
    heading = table.headings[column]
    measures = _with_base_quantities(table, measures_down(table, heading, table.rows, inquiry), inquiry)
    unsaid = 0.0
    if any(each.per is None for each in measures):
        unsaid = _pieces_unsaid(table, heading, quantities, inquiry)
    scale = 1.0
    if unsaid or any(each.per for each in measures):
        quantities.require(table, heading)
        scale = quantities.scale_for(table, heading)
    units = [1 if each.rate else each.unit or 1 for each in measures]
    what = "a rate such as 1200" if heading.rate else A_TIME
    values = read_times(table, table.down(column), heading, inquiry, units=units, what=what)
    work = []
    for row, value, each in zip(table.rows, values, measures, strict=True):
        per = (unsaid if each.per is None else each.per) / scale
        if math.isnan(value):
            work.append(_NO_WORK)
        elif not each.rate:
            work.append(Work(0, value / per) if per else Work(lot=value) if each.per == 0 else Work(value))
        elif value and not re.search(r"[:a-df-z]", table.text(row, column).casefold()):
            work.append(Work(0, (each.unit or 1) / (value * per)))
        else:
            place = table.sheet.at(row, column)
            if not any(problem.startswith(f"{place}:") for problem in inquiry.problems[-200:]):
                inquiry.problems.append(
                    f"{place}: a rate is a number above 0, not '{table.text(row, column)}'. Leave the cell blank if "
                    "the machine cannot do the job."
                )
            work.append(_NO_WORK)
    return work


def _with_base_quantities(table: Table, measures: list[Heading], inquiry: Inquiry) -> list[Heading]:
    """A column may say, row by row, how many pieces a time is for where its heading does not."""
    columns = table.used_as("per")
    if not columns or all(each.per is not None for each in measures):
        return measures
    column, what = columns[0], "a number of pieces"
    bases = read_times(table, table.down(column), table.headings[column], inquiry, units=[1] * len(measures), what=what)
    inquiry.notes.append(f"{table.sheet.place}: a time is for as many pieces as '{table.headings[column].text}' says.")
    return [
        replace(each, per=base) if each.per is None and base > 0 else each
        for each, base in zip(measures, bases, strict=True)
    ]


def _pieces_unsaid(table: Table, heading: Heading, quantities: Quantities, inquiry: Inquiry) -> float:
    """How many pieces a time is for where its heading does not say: 1, or 0 for the whole job."""
    answer = inquiry.answers.get("times_per")
    is_named_as_rate = not heading.unit and _RATE_WORDS & {*words(heading.text)[-1:], *words(table.label)}
    is_in_doubt = (heading.slashed and not answer) or (is_named_as_rate and answer != "job")
    if is_in_doubt and quantities.heading and not heading.told:
        unit = roles.measure_of(heading)
        choices = [f"pcs/{unit}", f"{unit}/pc", f"{unit}/job"] if unit else ["pcs/h", "pcs/min", "min/pc", "min/job"]
        raise Question(
            f"{table.sheet.place}: '{heading.text}' could be a rate or a time. Which is it?",
            roles.PREFIX + heading.text,
            {each: roles.MEASURES.get(each, "Pieces a second") for each in choices},
            table.preview(),
        )
    if (heading.slashed or is_named_as_rate) and not heading.told:
        inquiry.notes.append(f"'{heading.text}' was read as a time. If it is a rate, give it a unit such as pcs/h.")
    if not quantities.heading:
        return answer == "piece" or (heading.per_something and not answer)
    text = (
        f"{quantities.place}: there is a column '{quantities.heading}'. Are the times for one piece or the whole job?"
    )
    choices_per = {"piece": "For one piece: multiply them by the quantity", "job": "For the whole job"}
    if inquiry.ask(text, "times_per", choices_per, table.preview()) == "piece":
        return 1
    inquiry.notes.append(f"Times without a unit a piece are for the whole job, whatever '{quantities.heading}' says.")
    return 0


class Factors:
    """An operation's efficiency, scrap and load size: from its own row, or else from its job's."""

    def __init__(self, listings: Sequence[Listing], timed: Listing, inquiry: Inquiry) -> None:
        self._found: dict[tuple[str, str | int], float | None] = {}
        for listing in listings:
            table = listing.table
            for column in table.used_as("efficiency", "scrap", "scrap_share", "load"):
                role = table.uses[column]
                if role == "load":
                    values = numbers_in(table, column, "a number of pieces", inquiry)
                else:
                    values = shares(table, column, role, inquiry)
                own = (
                    zip(table.rows, values, strict=True)
                    if listing is timed
                    else listing.by_job(column, values, inquiry).items()
                )
                self._found |= {(role.removesuffix("_share"), owner): value for owner, value in own}
                inquiry.notes.append(f"The times allow for '{table.headings[column].text}'.")

    def of(self, job: str, row: int) -> Sequence[float]:
        """0 for any that is not given."""
        if not self._found:
            return 0, 0, 0
        return [self._found.get((at, row)) or self._found.get((at, job)) or 0 for at in ("efficiency", "scrap", "load")]


class Waits:
    """The least and the longest waits: after an operation's row, or after a stage that a heading names."""

    def __init__(
        self,
        listings: Sequence[Listing],
        timed: Listing,
        meanings: Meanings,
        stages: Mapping[str, int],
        inquiry: Inquiry,
    ) -> None:
        self._found: dict[tuple[str, str, int], dict[str, list[float]]] = {}
        for listing in listings:
            table, has_operations = listing.table, listing is timed and meanings.machine is not None
            for column in table.used_as("wait", "max_wait"):
                role, heading = table.uses[column], table.headings[column]
                minutes = [None if math.isnan(each) else each for each in _wait_minutes(table, column, inquiry)]
                left = {
                    max(own): name for name, own in meanings.machines.items() if listing is timed and max(own) < column
                }
                after = heading.after or (left[max(left)] if left else heading.name)
                if has_operations and not heading.after:
                    own = {("", row): wait for row, wait in zip(table.rows, minutes, strict=True) if wait is not None}
                elif (stage := stage_named(table, column, after, stages, inquiry)) is not None:
                    inquiry.notes += [f"'{heading.text}' is a wait after '{after}'."] * (not heading.after)
                    own = {(job, stage): wait for job, wait in listing.by_job(column, minutes, inquiry).items()}
                else:
                    continue
                for place, wait in own.items():
                    self._found.setdefault((role, *place), {}).setdefault(key(after) * bool(place[0]), []).append(wait)

    def is_named_for(self, job: str, stages: int) -> bool:
        return bool(self._found) and any(("wait", job, stage) in self._found for stage in range(stages))

    def after(self, job: str, row: int, stage: int) -> tuple[float, float | None]:
        """Times to wait and to move add up. Of those after different machines of one stage, the longest counts."""
        if not self._found:
            return 0, None
        places = (("", row), (job, stage))
        least = sum(max(map(sum, self._found.get(("wait", *at), {}).values()), default=0) for at in places)
        most = (wait for at in places for own in self._found.get(("max_wait", *at), {}).values() for wait in own)
        return round(least, 9), min(most, default=None)


def stage_named(table: Table, column: int, name: str, stages: Mapping[str, int], inquiry: Inquiry) -> int | None:
    """`stages` holds each one's number, by its name and by its machines'."""
    numbers = {key(each): number for each, number in stages.items()}
    if key(name) not in numbers and table.filled(column):
        inquiry.problems.append(
            f"{table.sheet.at(table.top, column)}: '{name}' is no machine or stage. Let the heading name one of "
            f"{listed(stages)}.{did_you_mean(name, stages)}"
        )
    return numbers.get(key(name))


def _wait_minutes(table: Table, column: int, inquiry: Inquiry) -> list[float]:
    heading = table.headings[column]
    # A lone Unit column speaks of the times, and so may an answer.
    has_own = len(table.columns("unit")) > 1 and table.unit_beside(column) is not None
    units = units_down(table if has_own else replace(table, headings={column: heading}), heading, table.rows, inquiry)
    if not heading.unit and not has_own and set(units) - {1}:
        raise Question(
            f"{table.sheet.place}: what are the waits under '{heading.text}' in?",
            roles.PREFIX + heading.text,
            {f"{table.uses[column]}:{unit}": roles.MEASURES[unit] for unit in ("min", "h", "s")},
            table.preview(),
        )
    return read_times(table, table.down(column), heading, inquiry, units=units)
