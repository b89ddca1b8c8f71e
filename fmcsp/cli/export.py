"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from fmcsp.cli import terminal
from fmcsp.cli.arguments import PointNumber, ResultFile, read_plan
from fmcsp.errors import InputError, located
from fmcsp.io.atomic import check_writable, write_atomically
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.text import scores


def export(
    file: ResultFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .xlsx, .csv or .html.")],
    point: PointNumber = None,
) -> None:
    """Write one schedule of a result as a workbook, as CSV, or as a page to print."""
    from fmcsp.exports import exporting  # It loads pandas and Plotly, which other commands should not wait for.

    result, plan = read_plan(file, point)
    check_writable(out)
    if out.exists() and out.samefile(file):
        raise InputError(f"{out}: the schedule would replace the result that it comes from. Choose another name.")
    with located(str(file)):
        schedule = schedule_of(result.instance, plan)
    option = result.front.index(plan) + 1 if plan in result.front else None
    standing = scores.standing(result) if option else "Changed by hand."
    with located(str(out)):
        data = exporting.export(schedule, standing, out.suffix, result.axes, option)
    write_atomically(out, data)
    which = f"point {option} of {len(result.front)}" if option else "the plan changed by hand"
    terminal.tell(f"Wrote {which} to {out}.")
