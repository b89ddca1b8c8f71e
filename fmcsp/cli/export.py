"""The `export` command."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fmcsp.cli import terminal
from fmcsp.cli.arguments import PointNumber, ResultFile, read_plan
from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.io.atomic import check_writable, write_atomically
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.text import scores

if TYPE_CHECKING:
    from fmcsp.exports.floor_lists import Choice


def export(
    file: ResultFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .xlsx, .csv or .html.")],
    point: PointNumber = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING",
            help="A column of the orders to show beside the part and the quantity. Repeat it for more.",
            show_default="those chosen in the dashboard",
        ),
    ] = None,
    machine: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only the list of this machine, crew or tool.")
    ] = None,
    day: Annotated[
        datetime | None, typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="Write only this working day's lists.")
    ] = None,
    shift: Annotated[
        datetime | None,
        typer.Option(
            metavar="WHEN",
            formats=["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M"],
            help="Write only the lists of the shift that this date and time are in.",
        ),
    ] = None,
) -> None:
    """Write one schedule of a result as a workbook, as CSV, or as a page to print."""
    from fmcsp.exports import (
        details,
        exporting,
    )  # They load pandas and Plotly, which other commands should not wait for.

    result, plan = read_plan(file, point)
    check_writable(out)
    if out.exists() and out.samefile(file):
        raise InputError(f"{out}: the schedule would replace the result that it comes from. Choose another name.")
    with located(str(file)):
        schedule = schedule_of(result.instance, plan)
        details.check_columns(result.instance, column or ())
        choice = _choice(schedule, machine, day, shift)
    columns = column or work_json.read_work(Source.open(file)).preferences.floor_columns
    option = result.front.index(plan) + 1 if plan in result.front else None
    standing = scores.standing(result) if option else "Changed by hand."
    by_hand = bool(result.dropped) or not option
    with located(str(out)):
        data = exporting.export(
            schedule, standing, out.suffix, result.axes, option, by_hand=by_hand, columns=columns, choice=choice
        )
    write_atomically(out, data)
    which = f"point {option} of {len(result.front)}" if option else "the plan changed by hand"
    terminal.tell(f"Wrote {which} to {out}.")


def _choice(schedule: Schedule, name: str | None, day: datetime | None, shift: datetime | None) -> "Choice | None":
    from fmcsp.exports import floor_lists, periods

    names = floor_lists.places(schedule.instance)
    if name is not None and name not in names:
        raise InputError(f"'{name}' is not a machine.{did_you_mean(name, names) or f' Give one of {listed(names)}.'}")
    place = None if name is None else names.index(name)
    if not (when := day or shift):
        return None if place is None else floor_lists.Choice(place)
    if day and shift:
        raise InputError("--day and --shift both say which lists to write. Give one of them.")
    if not (days := periods.days(schedule)):
        raise InputError("the plan has no calendar, and so no days or shifts. Leave out --day and --shift.")
    if day:
        found = [each for each in days if each.start.date() == day.date()]
    else:
        found = [each for each in periods.shifts(schedule, place) or days if each.start <= when < each.end]
    if not found:
        first, last = (f"{each.start:%Y-%m-%d}" for each in (days[0], days[-1]))
        raise InputError(f"the plan has no work at that time. Its working days are from {first} to {last}.")
    return floor_lists.Choice(place, found[0])
