"""The `update` command."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from fmcsp.cli import solve, terminal, waiting
from fmcsp.cli.arguments import AsJson, Evaluations, PointNumber, Seconds, number_or_text, read_plan
from fmcsp.cli.reading_flags import with_answer_flags
from fmcsp.errors import located
from fmcsp.io.json import work_json
from fmcsp.io.source import Source, as_text
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.settings import parse_start
from fmcsp.io.updating import updated
from fmcsp.model.objectives import default_axes
from fmcsp.planning.replan.moves import moves_of
from fmcsp.planning.replan.revision import FREEZE_HOURS
from fmcsp.planning.update.changes import Changes
from fmcsp.planning.work.choosing import option_names
from fmcsp.planning.work.work import Work
from fmcsp.results.result import Result
from fmcsp.solver import solving
from fmcsp.solver.budget import Budget
from fmcsp.text import wording

MOST_LISTED = 30


def _answer(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Answers about this export")


@with_answer_flags
def update(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="The plan in use: a result, or downloaded work.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Today's export: a workbook, or CSV tables.")],
    as_of: Annotated[str, typer.Option(metavar="WHEN", help='When the export was made, as "2027-01-05 06:00".')],
    answers: dict[str, str],
    freeze: Annotated[
        float, typer.Option(metavar="HOURS", help="What was to start within these keeps its machine and its order.")
    ] = FREEZE_HOURS,
    point: PointNumber = None,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    as_json: AsJson = False,
    out: solve.ResultOut = None,
    missing: Annotated[
        list[str] | None,
        _answer("[ORDER=]finished|cancelled|keep", "What has become of orders that have no row. May be repeated."),
    ] = None,
    reopened: Annotated[
        str | None, _answer("finished|open", "What holds for orders that were finished before.")
    ] = None,
    old_export: Annotated[str | None, _answer("use", "Use an export that looks older than the plan.")] = None,
    cut_short: Annotated[str | None, _answer("use", "Use a file whose last row looks cut off.")] = None,
) -> None:
    """Update a plan from today's export, and find the options between carrying on and the least lateness."""
    told = {"reopened": reopened, "old_export": old_export, "cut_short": cut_short}
    for order, _, fate in (as_text(text).rpartition("=") for text in missing or ()):
        told[f"missing:{order.strip()}" if order else "missing"] = fate.strip()
    with located("--as-of"):
        given = number_or_text(as_text(as_of))
        moment = parse_start(given) if isinstance(given, str) else given
    budget = Budget(seconds, evaluations)
    solve.check_out(out, [plan, *files])
    inquiry = Inquiry(answers | {option: answer for option, answer in told.items() if answer is not None})
    work, found = updated(_in_use(plan, point), files, moment, freeze, inquiry)
    for note in found.instance.notes:
        terminal.tell(f"Note: {note}")
    _say_changes(found.changes, terminal.tell if as_json else terminal.say)

    axes = work.axes if work.preferences.objectives else default_axes(found.instance)
    waiting.prepare("auto", found.instance, axes)
    with waiting.stop_on_ctrl_c() as stop:
        with waiting.progress_bar() as on_progress:
            result = solving.solve(
                found.instance,
                seconds=budget.seconds,
                evaluations=budget.evaluations,
                on_progress=on_progress,
                stop=stop,
                objectives=axes.names,
                margin=work.margin,
            )
        solve.deliver(result, as_json, out, _say_options)


def _in_use(file: Path, point: int | None) -> Work:
    """Families are split, or not, as they were in the plan."""
    result, plan = read_plan(file, point)
    work = work_json.read_work(Source.open(file))
    preferences = replace(work.preferences, keep_families_whole=not result.instance.split_families)
    if point is not None:
        work = replace(work, chosen=result.front.index(plan), by_hand=None)
    return replace(work, preferences=preferences)


def _say_changes(changes: Changes, say: Callable[[str], None]) -> None:
    say(f"{changes.in_words()}.")
    for kind, names in changes._asdict().items():
        if names:
            say(f"  {kind.replace('_', ' ').capitalize()}: {wording.names(names, MOST_LISTED)}")


def _say_options(result: Result) -> None:
    instance, names = result.instance, option_names(result)
    solve.print_table(result, names)
    for index, labels in names.items():
        terminal.say(f"Point {index + 1}, {', '.join(labels)}")
        moves = moves_of(instance, result.front[index])
        for move in moves[:MOST_LISTED]:
            before, after = (wording.clock_time(instance, start) for start in (move.old_start, move.start))
            terminal.say(f"  {move.job}: from {move.old_machine}, {before}, to {move.machine}, {after}")
        if moves[MOST_LISTED:]:
            terminal.say(f"  and {wording.count(len(moves) - MOST_LISTED, 'more step')}")
