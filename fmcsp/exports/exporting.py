"""Writes a schedule in the format that a file's ending asks for."""

import re
from collections.abc import Callable, Sequence

from fmcsp.errors import InputError
from fmcsp.exports.floor_lists import ALL_MACHINES, Choice, places
from fmcsp.exports.layout import Layout
from fmcsp.exports.schedule_csv import to_csv
from fmcsp.exports.schedule_html import to_html
from fmcsp.exports.schedule_tables import one_table
from fmcsp.exports.schedule_workbook import to_workbook
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.planning.schedule.operations import Schedule

WRITERS: dict[str, Callable[[Layout, str, Choice | None], bytes]] = {
    ".xlsx": to_workbook,
    ".csv": lambda layout, _, choice: to_csv(one_table(layout, choice)),
    ".html": to_html,
}
MAX_OPERATIONS = 1_000_000
"""In a workbook or a page to print. Past that, writing takes minutes, and so does opening the file."""


def check(schedule: Schedule, suffix: str) -> None:
    """Raises at once the InputError of a schedule that cannot be written so."""
    if suffix.lower() not in WRITERS:
        raise InputError("the name does not say which format to write. End it in .xlsx, .csv or .html.")
    if suffix.lower() != ".csv" and len(schedule.operations) > MAX_OPERATIONS:
        raise InputError(
            f"the schedule has {len(schedule.operations):,} operations, and this format takes at most "
            f"{MAX_OPERATIONS:,}. Export it as CSV."
        )


def export(
    schedule: Schedule,
    standing: str,
    suffix: str,
    axes: Axes = DEFAULT_AXES,
    option: int | None = None,
    *,
    by_hand: bool = False,
    columns: Sequence[str] = (),
    choice: Choice | None = None,
) -> bytes:
    """`standing` says how good the schedule is known to be, such as "Best found in 5 s" or "Changed by hand".

    `axes` are the objectives that it was planned for, and the next three are as in `Layout`. With a `choice`, the
    file holds only that list.
    """
    return write(Layout(schedule, axes, option, by_hand, tuple(columns)), standing, suffix, choice)


def write(layout: Layout, standing: str, suffix: str, choice: Choice | None = None) -> bytes:
    check(layout.schedule, suffix)
    return WRITERS[suffix.lower()](layout, standing, choice)


def file_name(layout: Layout, suffix: str, choice: Choice | None = None) -> str:
    """As in Week-2-revision-3-option-1-Saw-2027-01-04.xlsx. Only the users' own names are ever cut short."""
    instance = layout.instance
    words = [instance.name.partition(", revision ")[0][:40]]
    words += [f"revision {instance.past.revision}" if instance.past else "first plan", layout.edition]
    if choice:
        words.append(ALL_MACHINES if choice.place is None else places(instance)[choice.place][:20])
        words.append(choice.period.in_file_name if choice.period else "")
    return re.sub(r"\W+", "-", " ".join(words)).strip("-") + suffix
