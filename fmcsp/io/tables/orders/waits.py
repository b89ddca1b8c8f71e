"""Each job's waits between stages."""

from collections.abc import Sequence
from dataclasses import replace

from fmcsp.errors import Question, did_you_mean, listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import read_times, units_down
from fmcsp.io.tables.columns import roles
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.job_times import TimeColumns, stage_numbers


def read_waits(
    listings: Sequence[tuple[Listing, TimeColumns]], line: Sequence[str], clues: Clues, inquiry: Inquiry
) -> dict[str, tuple[float, ...]] | None:
    """One wait a stage, for the jobs that are given any. None if no column holds waits."""
    if not any(layout.waits for _, layout in listings):
        return None
    stages = stage_numbers(line, clues)
    waits: dict[str, list[float]] = {}
    told_none: set[str] = set()
    for listing, layout in listings:
        table = listing.table
        for column in layout.waits:
            places = _waits_after(table, column, layout, inquiry)
            for name in dict.fromkeys(places):
                if key(name) not in stages and not layout.long and table.filled(column):
                    inquiry.problems.append(
                        f"{table.sheet.at(table.top, column)}: '{name}' is no machine or stage. Head the column 'Wait "
                        f"after' one of {listed(line)}.{did_you_mean(name, [*line, *clues.stages])}"
                    )
            numbers, minutes = [stages.get(key(name)) for name in places], _wait_minutes(table, column, inquiry)
            told_none |= set(listing.by_job(column, [0 if wait == 0 else None for wait in minutes], inquiry))
            for stage in {each for each in numbers if each is not None}:
                own = [wait if at == stage and wait > 0 else None for at, wait in zip(numbers, minutes, strict=True)]
                for job, wait in listing.by_job(column, own, inquiry).items():
                    so_far = waits.setdefault(job, [0] * (max(stages.values()) + 1))
                    so_far[stage] = max(so_far[stage], round(wait, 9))
    stated = dict.fromkeys(told_none if waits else (), (0.0,) * (max(stages.values()) + 1))
    return stated | {job: tuple(own) for job, own in waits.items()}


def _waits_after(table: Table, column: int, layout: TimeColumns, inquiry: Inquiry) -> list[str]:
    """For each row, the machine or stage that its wait follows."""
    heading = table.headings[column]
    if layout.long and not heading.after:
        return [table.text(row, layout.long.machine) for row in table.rows]
    to_the_left = {max(own): machine for machine, own in layout.machines.items() if max(own) < column}
    after = heading.after or (to_the_left[max(to_the_left)] if to_the_left else heading.name)
    if not heading.after:
        inquiry.notes.append(f"'{heading.text}' is a wait after '{after}'.")
    return [after] * len(table.rows)


def _wait_minutes(table: Table, column: int, inquiry: Inquiry) -> list[float]:
    heading = table.headings[column]
    # A Unit column speaks of the times, and so may an answer.
    bare = replace(table, headings={column: heading})
    units = units_down(bare, heading, table.rows, inquiry)
    if not heading.unit and set(units) - {1}:
        raise Question(
            f"{table.sheet.place}: what are the waits under '{heading.text}' in?",
            roles.PREFIX + heading.text,
            {f"wait:{unit}": roles.MEASURES[unit] for unit in ("min", "h", "s")},
            table.preview(),
        )
    return read_times(table, table.down(column), heading, inquiry, units=units)
