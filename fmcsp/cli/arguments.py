"""Arguments that several commands take."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from fmcsp.cli import terminal
from fmcsp.errors import InputError, located
from fmcsp.io.json import result_json, work_json
from fmcsp.io.reading import read
from fmcsp.io.source import Source, as_text
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, OBJECTIVES, Axes, axes_named
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.replan.broken_waits import broken_waits
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores

InstanceFiles = Annotated[
    list[str],
    typer.Argument(metavar="FILE", help="One instance: a workbook, CSV tables, or a JSON or benchmark file."),
]
ResultFile = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A file written by solve --out, or by the dashboard.")
]
PointNumber = Annotated[
    int | None,
    typer.Option(metavar="N", help="Which point; 1 is best on the first objective.", show_default="the plan in hand"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
OBJECTIVES_HELP = f"One or two of {', '.join(OBJECTIVES)}. The front is sorted by the first."
Objectives = Annotated[str, typer.Option(metavar="A,B", help=OBJECTIVES_HELP)]
DEFAULT_OBJECTIVES = ",".join(DEFAULT_AXES.names)
SplitFamilies = Annotated[
    bool, typer.Option("--split-families", help="Let a family run more than once, with a changeover each time.")
]
Seconds = Annotated[float | None, typer.Option(help="Wall time to search for, not counting compilation.")]
Evaluations = Annotated[int | None, typer.Option(help="The most candidate schedules to consider.")]


def read_instance(
    files: Sequence[str | Source],
    answers: Mapping[str, str] | None = None,
    calendar: Calendar | None = None,
    keep: Instance | None = None,
) -> Instance:
    """Reads an instance and passes on what the reader assumed."""
    instance = read(*files, answers=answers, calendar=calendar, keep=keep)
    for note in dict.fromkeys([*instance.notes, *broken_waits(instance)]):
        terminal.tell(f"Note: {note}")
    return instance


def read_plan(file: Path, point: int | None) -> tuple[Result, Point]:
    """Without a `point`, the plan that the dashboard would show, which may have been changed by hand."""
    source = Source.open(file)
    result = result_json.read_result(source)
    if result.rescored:
        terminal.tell(f"Note: {scores.RESCORED}")
    if point is None:
        return result, work_json.read_work(source).point or result.front[0]
    count = len(result.front)
    if not 1 <= point <= count:
        choices = "--point 1" if count == 1 else f"a --point from 1 to {count}"
        raise InputError(f"{file}: there is no point {point}, as the front has {count}. Give {choices}.")
    return result, result.front[point - 1]


def read_objectives(text: str) -> Axes:
    with located("--objectives"):
        return axes_named(as_text(text))


def number_or_text(text: str) -> float | str:
    """For a value that may be a time from the start, or a date."""
    try:
        return float(text)
    except ValueError:
        return text


def split_names(text: str) -> list[str]:
    """The names in one line of CSV. Spaces after a comma are skipped."""
    try:
        return next(csv.reader([as_text(text)], skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            'the names cannot be told apart. Put them on one line, with commas between and quotes as in A,"B, large",C.'
        ) from None
