"""Writes a schedule in the format that a file's ending asks for."""

from collections.abc import Callable

from fmcsp.errors import InputError
from fmcsp.exports.layout import Layout
from fmcsp.exports.schedule_csv import to_csv
from fmcsp.exports.schedule_html import to_html
from fmcsp.exports.schedule_tables import whole_plan
from fmcsp.exports.schedule_workbook import to_workbook
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.planning.schedule.operations import Schedule

WRITERS: dict[str, Callable[[Layout, str], bytes]] = {
    ".xlsx": to_workbook,
    ".csv": lambda layout, _: to_csv(whole_plan(layout)),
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
    schedule: Schedule, standing: str, suffix: str, axes: Axes = DEFAULT_AXES, option: int | None = None
) -> bytes:
    """`standing` says how good the schedule is known to be, such as "Best found in 5 s" or "Changed by hand".

    `axes` are the objectives that it was planned for, and `option` is its number on the front, counted from 1.
    """
    check(schedule, suffix)
    return WRITERS[suffix.lower()](Layout(schedule, axes, option), standing)
