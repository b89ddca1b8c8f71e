"""Each job's time on each machine, and the lot time in it: from times a job, a piece or a hundred, and from rates."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from graphlib import CycleError
from itertools import combinations, pairwise
from typing import NamedTuple

from fmcsp.errors import Question, did_you_mean, listed, located
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import A_TIME, BLANK, MAX_MINUTES, measures_down, read_times, units_down
from fmcsp.io.tables.columns import job_columns, roles
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.misspellings import is_slip
from fmcsp.io.tables.orders import step_rows
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.job_terms import Quantities
from fmcsp.io.tables.orders.step_rows import LongColumns
from fmcsp.model.instance import MAX_MACHINES, check_size


class Work(NamedTuple):
    """What a cell, or a row's cells together, say of an operation. All in minutes."""

    fixed: float
    """For the whole job. NaN for a blank."""
    per_piece: float = 0
    lot: float = 0
    """The part of `fixed` that is spent before the first piece."""

    def minutes(self, quantity: float) -> float:
        return self.fixed + self.per_piece * quantity


_NO_WORK = Work(BLANK)
_RATE_WORDS = {"rate", "rates", "speed", "speeds", "throughput", "output", "capacity", "ppm", "cpm", "cph"}


@dataclass(frozen=True)
class TimeColumns:
    """Where a table has its times: in `long` columns, or else in those of each of the `machines`."""

    long: LongColumns | None
    machines: Mapping[str, Sequence[int]]
    waits: Sequence[int]

    @property
    def times(self) -> list[int]:
        columns = self.long.times if self.long else [each for own in self.machines.values() for each in own]
        return list(dict.fromkeys(columns))


def long_layout(table: Table, name: int | None, reserved: Collection[int], is_routing: bool) -> LongColumns | None:
    """`name` is the column of jobs or parts. The columns that are found are marked as used."""
    long = None if reserved else step_rows.long_columns(table, name)
    if not long:
        return None
    table.uses |= {long.machine: "machine", **dict.fromkeys(long.times, "time")}
    table.uses |= {} if long.step is None else {long.step: "step"}
    for column in table.columns("setup") if is_routing else ():
        if column not in long.times and job_columns.holds_times(table, column):
            text = table.headings[column].text
            raise Question(
                f"{table.sheet.place}: does every job take its '{text}', whatever ran before it?",
                roles.PREFIX + text,
                {"time:/job": "Yes: add it to each job's time", "ignore": "No: the changeovers cover it"},
                table.preview(),
            )
    return long


def layout_of(
    table: Table, long: LongColumns | None, reserved: Collection[int], clues: Clues, inquiry: Inquiry
) -> TimeColumns:
    """Once all other columns are marked as used."""
    waits = [
        column
        for column in table.columns("wait")
        if column not in reserved
        and (
            table.headings[column].after
            or table.headings[column].told
            or (long and job_columns.holds_times(table, column))
        )
    ]
    table.uses |= dict.fromkeys(waits, "wait")
    layout = TimeColumns(long, {} if long else job_columns.machine_columns(table, table.uses, clues, inquiry), waits)
    table.uses |= dict.fromkeys(layout.times, "time")
    return layout


def line_for(
    listing: Listing, layout: TimeColumns, whole: tuple[Table, list[str]] | None, clues: Clues, inquiry: Inquiry
) -> list[str]:
    """The machines in their order. `whole` is a routing with the parts that have no order, and each row's part."""
    if not layout.long:
        return list(layout.machines)
    table, given = listing.table, job_columns.told_machines(inquiry) or list(clues.machines)
    if given and not whole:
        return given
    routes = step_rows.routes_in(table, layout.long, listing.keys, inquiry)
    if whole and layout.long.step is not None:
        _check_alternatives(routes, table, clues, inquiry)
    elif whole and not given and any(len(route) > 1 for route in routes.values()):
        inquiry.notes.append(f"{table.sheet.place}: no column numbers the steps, so the order of the rows counts.")
    if given:
        if layout.long.step is not None:
            if whole and clues.order_is_open and "machines" not in inquiry.answers:
                every = step_rows.routes_in(whole[0], layout.long, whole[1], Inquiry(inquiry.answers))
                given = _as_routed(given, (every, routes), table, clues, inquiry)
            _check_routes(routes, given, table, clues, inquiry)
        return given
    if whole:
        _check_spellings(routes, table, inquiry)
        # Idle work centres stay on the line for next week, unless their parts belong to another line.
        with suppress(CycleError):
            return step_rows.line_of(step_rows.routes_in(whole[0], layout.long, whole[1], Inquiry(inquiry.answers)))
    try:
        return step_rows.line_of(routes)
    except CycleError as error:
        if whole or layout.long.step is not None:
            place = table.sheet.at(table.top, layout.long.machine if layout.long.step is None else layout.long.step)
            inquiry.problems.append(
                f"{place}: the machines are passed in different orders: {step_rows.disagreement(routes, error)}. "
                "All jobs must take one route; correct the steps."
            )
        inquiry.notes.append("The jobs list their machines in different orders. The first order is used for all.")
        names = (table.text(row, layout.long.machine) for row in table.rows)
        spellings = {key(name): name for route in routes.values() for _, name in route}
        return list(dict.fromkeys(spellings[key(name)] for name in names if name))


def _as_routed(
    line: list[str], routings: Sequence[step_rows.Routes], table: Table, clues: Clues, inquiry: Inquiry
) -> list[str]:
    """The line in an order that suits the first of the `routings` that allows one."""
    stage_of = {key(name): clues.stage_of(machine) for machine in line for name in clues.names_for(machine)}
    for routes in routings:
        trial = Inquiry({})
        _check_routes(routes, line, table, clues, trial)
        if not trial.problems:
            break
        staged = {
            part: [(step, stage_of[key(name)]) for step, name in route if key(name) in stage_of]
            for part, route in routes.items()
        }
        with suppress(CycleError):
            order = list(dict.fromkeys([*step_rows.line_of(staged), *stage_of.values()]))
            inquiry.notes.append(f"The line's order is that of the steps in {table.sheet.place}.")
            return sorted(line, key=lambda machine: order.index(clues.stage_of(machine)))
    return line


def _check_alternatives(routes: step_rows.Routes, table: Table, clues: Clues, inquiry: Inquiry) -> None:
    """Two machines for one step are a choice, and must not become two steps."""
    for part, route in routes.items():
        for (step, one), (same, other) in pairwise(route):
            if step == same and key(clues.stage_of(one)) != key(clues.stage_of(other)):
                inquiry.problems.append(
                    f"{table.sheet.place}: '{part}' has both '{one}' and '{other}' as step {step:g}. If either will "
                    "do, give them one stage in a table headed Machine, Stage. If not, correct the steps."
                )


def _check_spellings(routes: step_rows.Routes, table: Table, inquiry: Inquiry) -> None:
    """A misspelt work centre would become one more on the line. No part would visit both."""
    visitors: dict[str, set[str]] = {}
    for part, route in routes.items():
        for _, machine in route:
            visitors.setdefault(machine, set()).add(part)
    for one, other in combinations(list(visitors)[:MAX_MACHINES], 2):
        if visitors[one].isdisjoint(visitors[other]):
            text = f"{table.sheet.place}: '{one}' and '{other}' may be one machine."
            if words(one) == words(other):
                inquiry.problems.append(f"{text} Spell them alike, or name the line with --machines.")
            elif is_slip(one, other):
                inquiry.notes.append(f"{text} They were taken for two.")


def _check_routes(routes: step_rows.Routes, line: Sequence[str], table: Table, clues: Clues, inquiry: Inquiry) -> None:
    rank = stage_numbers(line, clues)
    for part, route in routes.items():
        for (step, before), (next_step, after) in pairwise(stop for stop in route if key(stop[1]) in rank):
            if step < next_step and rank[key(before)] >= rank[key(after)] and key(before) != key(after):
                inquiry.problems.append(
                    f"{table.sheet.place}: '{part}' goes from '{before}' to '{after}', but on the line that is not a "
                    "later stage. Correct its steps, or the machines."
                )


def stage_numbers(line: Sequence[str], clues: Clues) -> dict[str, int]:
    """By the key of each machine, and of each stage."""
    own = {machine: clues.stage_of(machine) for machine in line}
    is_settled = set(own.values()) == set(clues.stages) and not clues.order_is_open
    stages = list(clues.stages) if is_settled else list(dict.fromkeys(own.values()))
    numbers = {key(stage): number for number, stage in enumerate(stages)}
    return numbers | {key(name): numbers[key(own[each])] for each in line for name in clues.names_for(each)[:2]}


def read_work(
    listing: Listing, layout: TimeColumns, line: Sequence[str], quantities: Quantities, clues: Clues, inquiry: Inquiry
) -> tuple[dict[str, list[float | None]], dict[str, list[float]]]:
    """Each job's minutes on each machine, and the lot times among them.

    The minutes are NaN for a blank, and None where the job has no row for the machine.
    """
    table = listing.table
    with located(table.sheet.place):
        check_size(0, 0, len(line))
    columns = {column: _column(table, column, quantities, inquiry) for column in layout.times}
    counts: dict[str, float] = {}
    if not any(each.per_piece for own in columns.values() for each in own):
        for column in _for_whole_jobs(table, layout):
            columns[column] = [Work(each.fixed) for each in columns[column]]
    else:
        if (of_rows := quantities.of_rows(listing)) is None:
            counts = quantities.of_jobs()
        else:
            columns = {
                column: [Work(each.minutes(count), lot=each.lot) for each, count in zip(own, of_rows, strict=True)]
                for column, own in columns.items()
            }
    work: dict[str, Sequence[Work | None]] = {}
    if layout.long:
        work |= _gather(listing, layout.long.machine, _added(list(columns.values())), line, clues, inquiry)
    else:
        sums = [_added([columns[column] for column in own]) for own in layout.machines.values()]
        for row, name, own in zip(table.rows, listing.keys, zip(*sums, strict=True), strict=True):
            if name in work and listing.is_joined:
                inquiry.problems.append(f"{table.sheet.place}, row {row}: '{name}' has a second row. Keep one.")
            work[name] = own
    times = {
        job: [own.minutes(counts.get(job, 0)) if own else None for own in work[name]]
        for job, name in listing.key_of.items()
    }
    for job, minutes in times.items():
        if any(time >= MAX_MINUTES for time in minutes if time):
            inquiry.problems.append(f"{table.sheet.place}: job '{job}' takes too long. Check its quantity and times.")
    return times, {job: [own.lot if own else 0 for own in work[name]] for job, name in listing.key_of.items()}


def _for_whole_jobs(table: Table, layout: TimeColumns) -> Iterator[int]:
    """Where no time is per piece, a time "a job" is all of its work, unless it is a setup or adds to another time."""
    for columns in [layout.long.times] if layout.long else layout.machines.values():
        if len(columns) == 1 or all(table.headings[column].per == 0 for column in columns):
            yield from (column for column in columns if "setup" not in words(table.headings[column].text))


def _added(columns: Sequence[list[Work]]) -> list[Work]:
    if len(columns) == 1:
        return columns[0]
    rows = ([each for each in row if not math.isnan(each.fixed)] for row in zip(*columns, strict=True))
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
    elif "batch" in words(heading.text) and quantities.joined and (sizes := table.texts_of(table.columns("quantity"))):
        inquiry.notes.append(f"'{heading.text}' counts once for each order, whatever '{sizes[0]}' says.")
    units = [1 if each.rate else each.unit or 1 for each in measures]
    what = "a rate such as 1200" if heading.rate else A_TIME
    values = read_times(table, table.down(column), heading, inquiry, units=units, what=what)
    work = []
    for row, value, each in zip(table.rows, values, measures, strict=True):
        per = (unsaid if each.per is None else each.per) / scale
        if math.isnan(value):
            work.append(_NO_WORK)
        elif not each.rate:
            work.append(Work(0, value / per) if per else Work(value, lot=value if each.per == 0 else 0))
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
    columns = [column for column in table.columns("per") if job_columns.holds_times(table, column)]
    if not columns or all(each.per is not None for each in measures):
        return measures
    column, what = columns[0], "a number of pieces"
    table.uses[column] = "per"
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
        quantities.look_further()
        return answer == "piece" or (heading.per_something and not answer)
    text = (
        f"{quantities.place}: there is a column '{quantities.heading}'. Are the times for one piece or the whole job?"
    )
    choices_per = {"piece": "For one piece: multiply them by the quantity", "job": "For the whole job"}
    if inquiry.ask(text, "times_per", choices_per, table.preview()) == "piece":
        return 1
    if any(each.per for each in table.headings.values()):
        inquiry.notes.append(f"The times under '{heading.text}' are for the whole job.")
    else:
        inquiry.notes.append(f"Times are for the whole job, so they were not multiplied by '{quantities.heading}'.")
    return 0


def _gather(
    listing: Listing, column: int, work: list[Work], line: Sequence[str], clues: Clues, inquiry: Inquiry
) -> dict[str, list[Work | None]]:
    table, known = listing.table, {key(name) for name in (*line, *clues.names)}
    found: dict[tuple[str, str], Work] = {}
    for row, name, value in zip(table.rows, listing.keys, work, strict=True):
        machine = table.text(row, column)
        if not machine:
            inquiry.problems.append(f"{table.sheet.at(row, column)}: the row names no machine. Fill it in.")
        elif key(machine) not in known:
            place, hint = table.sheet.at(row, column), did_you_mean(machine, line)
            inquiry.problems.append(f"{place}: expected one of {listed(line)}, but found '{machine}'.{hint}")
        elif (name, key(machine)) in found:
            place = table.sheet.at(row, column)
            inquiry.problems.append(f"{place}: '{name}' has a second row for '{machine}'. Keep one.")
        found[name, key(machine)] = value
    keys = [list(dict.fromkeys(map(key, clues.names_for(machine)))) for machine in line]
    return {
        name: [next((found[name, each] for each in own if (name, each) in found), None) for own in keys]
        for name in dict.fromkeys(listing.keys)
    }


def stated_lot_times(
    listing: Listing, times: Mapping[str, Sequence[float | None]], line: Sequence[str], clues: Clues, inquiry: Inquiry
) -> Iterator[tuple[str, int, float]]:
    """Job, machine and minutes from columns such as 'Lot time on Saw', which say how much of a time is for the lot."""
    table = listing.table
    for column in [each for each in table.columns("lot_time") if each not in table.uses]:
        heading, table.uses[column] = table.headings[column], "lot_time"
        machines = [at for at, name in enumerate(line) if key(heading.on) in map(key, clues.names_for(name))]
        if not machines and table.filled(column):
            inquiry.problems.append(
                f"{table.sheet.at(table.top, column)}: '{heading.on}' is no machine or stage. Head the column 'Lot "
                f"time on' one of {listed(line)}.{did_you_mean(heading.on, [*line, *clues.stages])}"
            )
        units, places = units_down(table, heading, table.rows, inquiry), listing.places(column)
        minutes = read_times(table, table.down(column), heading, inquiry, units=units)
        for job, lot in listing.by_job(column, [each if each > 0 else None for each in minutes], inquiry).items():
            for machine in machines:
                if (time := times[job][machine]) is not None and round(lot, 9) > time:
                    inquiry.problems.append(
                        f"{places[job]}: the lot time is longer than the job's time on '{line[machine]}', which "
                        "includes it. Correct one of them."
                    )
                yield job, machine, lot
