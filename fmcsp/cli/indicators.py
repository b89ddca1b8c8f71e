"""The `indicators` command."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer
from rich import box
from rich.table import Column, Table

from fmcsp.cli import terminal
from fmcsp.cli.arguments import DEFAULT_OBJECTIVES, AsJson, Objectives, read_objectives
from fmcsp.io.front_file import FRONTS_BY, FrontFile, read_fronts
from fmcsp.io.source import Source
from fmcsp.model.objectives import Axes
from fmcsp.text import wording


def indicators(
    files: Annotated[
        list[str], typer.Argument(metavar="FRONT", help="Results, or tables with a column for each objective.")
    ],
    objectives: Objectives = DEFAULT_OBJECTIVES,
    reference: Annotated[
        str | None, typer.Option(metavar="FRONT", help="The front to measure against.", show_default="all, pooled")
    ] = None,
    scaled: Annotated[bool, typer.Option("--scaled", help="Measure distances with the reference as 0 to 1.")] = False,
    fronts_by: Annotated[
        str | None, typer.Option(metavar="COLUMN|all|none", help="Which column tells a table's fronts apart, if asked.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score fronts against a reference and against each other."""
    from fmcsp.results import indicators as measures  # loads moocore, which the other commands need not wait for

    axes = read_objectives(objectives)
    named = [front for file in files for front in _read(file, axes, fronts_by)]
    fronts = [each.points for each in named]
    given = _read(reference, axes, fronts_by) if reference else []
    _warn_of_other_instances([*given, *named])
    if given:
        best, origin = measures.pooled(each.points for each in given), " and ".join(each.name for each in given)
        yardstick = measures.Yardstick(best, origin, scaled_distances=scaled, axes=axes)
    else:
        yardstick = measures.Yardstick(measures.pooled(fronts), scaled_distances=scaled, axes=axes)
    # The deviation from the bound needs an instance, which a front file need not hold.
    shown = [indicator for indicator in measures.INDICATORS if indicator.key != "deviation"]
    scores = [{indicator.key: indicator.measure(front, yardstick) for indicator in shown} for front in fronts]
    coverage, ratio = measures.coverage_matrix(fronts), measures.ratio_matrix(fronts)
    if as_json:
        rows = [{"name": each.name, **score} for each, score in zip(named, scores, strict=True)]
        points = [dict(zip(axes.names, point, strict=False)) for point in yardstick.reference]
        terminal.say_json({"fronts": rows, "coverage": coverage, "ratio": ratio, "reference": points})
        return

    labels = [f"Front {number}" for number in range(1, len(fronts) + 1)]
    for label, each in zip(labels, named, strict=True):
        terminal.say(f"{label}: {each.name}")
    terminal.say(yardstick.in_words())
    _print_table("Indicator", labels, {each.title: [score[each.key] for score in scores] for each in shown})
    _print_table("Coverage", labels, dict(zip(labels, coverage, strict=True)))
    _print_table("Ratio", labels, dict(zip(labels, ratio, strict=True)))
    for indicator in shown:
        terminal.say(f"{indicator.title}: {indicator.in_words()}")
    terminal.say(f"Coverage: {measures.COVERAGE_MEANING}")
    terminal.say(f"Ratio: {measures.RATIO_MEANING}")


def _read(file: str, axes: Axes, fronts_by: str | None) -> list[FrontFile]:
    fronts = read_fronts(Source.open(file), axes, {FRONTS_BY: fronts_by} if fronts_by else {})
    for note in (note for front in fronts for note in front.notes):
        terminal.tell(f"Note: {note}")
    return fronts


def _warn_of_other_instances(fronts: Sequence[FrontFile]) -> None:
    known = [(front.name, front.instance) for front in fronts if front.instance]
    for name, instance in known[:1]:
        for other in (front for front in fronts if not front.could_be_of(instance)):
            terminal.tell(
                f"Warning: {other.name} is a result of another instance than {name}, so their scores cannot be "
                "compared. Give results of one instance."
            )


def _print_table(title: str, labels: list[str], rows: dict[str, Sequence[float | None]]) -> None:
    table = Table(title, *(Column(label, justify="right") for label in labels), box=box.SIMPLE_HEAD, pad_edge=False)
    for name, values in rows.items():
        table.add_row(name, *("n/a" if value is None else wording.number(value, 4) for value in values))
    console = terminal.console()
    console.width = sys.maxsize  # To fit a narrower one, Rich would cut the figures short.
    console.print(table)
