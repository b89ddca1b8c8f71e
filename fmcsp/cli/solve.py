"""The `solve` command."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Column, Table

from fmcsp.cli import terminal, waiting
from fmcsp.cli.arguments import (
    OBJECTIVES_HELP,
    AsJson,
    Evaluations,
    InstanceFiles,
    Seconds,
    read_objectives,
)
from fmcsp.cli.parameter_flags import parameters_for
from fmcsp.cli.reading_flags import Reading, with_reading_flags
from fmcsp.errors import InputError
from fmcsp.io.atomic import check_writable, write_atomically
from fmcsp.io.json import json_values, result_json
from fmcsp.io.tables.cells.delimited import join_names
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import CHANGEOVER_TIME, DEFAULT_AXES, LATE_JOBS, TOTAL_TARDINESS, Objective
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.work.choosing import first_choice
from fmcsp.results.front import named_choices
from fmcsp.results.result import Result
from fmcsp.solver import solving
from fmcsp.solver.budget import Budget
from fmcsp.solver.margin import check_margin
from fmcsp.solver.own.script import Script, names_a_file
from fmcsp.text import scores, wording

HEADING_WIDTH = 8
"""Lets all five measures fit in 80 columns."""
ResultOut = Annotated[Path | None, typer.Option(metavar="RESULT", help="Also write the result to this JSON file.")]


@with_reading_flags
def solve(
    context: typer.Context,
    files: InstanceFiles,
    reading: Reading,
    algorithm: Annotated[
        str, typer.Option(help="A name from docs/reference/algorithms.md, or my_file.py:my_search.")
    ] = "auto",
    objectives: Annotated[
        str | None, typer.Option(metavar="A,B", help=OBJECTIVES_HELP, show_default="lateness first, with due dates")
    ] = None,
    margin: Annotated[
        float, typer.Option(metavar="HOURS", help="Ask for each job so many working hours before it is due.")
    ] = 0,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed, evaluations and threads give the same front.")] = 1,
    threads: Annotated[
        int | None, typer.Option(min=1, max=solving.MAX_THREADS, help="How many to use.", show_default="all cores")
    ] = None,
    as_json: AsJson = False,
    out: ResultOut = None,
) -> None:
    """Find the trade-off front. Ctrl-C stops early and keeps the front so far."""
    from fmcsp.solver.registry import find  # loads numba, which the other commands need not wait for

    # Whatever can be refused is refused before the wait for compiling and searching.
    instance = reading.instance(files)
    asked_for = None if objectives is None else read_objectives(objectives).names
    budget = Budget(seconds, evaluations)
    script = Script.read(algorithm) if names_a_file(algorithm) else None
    with redirect_stdout(sys.stderr):  # What the user's code prints is no part of the result.
        chosen = context.with_resource(script.loaded()) if script else algorithm
    record = find(chosen)
    parameters = parameters_for(context, [record])[record.name]
    axes = record.axes_for(instance, asked_for)
    record.engine_for(instance, axes)
    check_margin(margin, instance, axes)
    check_out(out, files)

    if nothing_due := scores.nothing_due(instance, axes):
        terminal.tell(f"Note: {nothing_due}")
    waiting.prepare(record, instance, axes)
    with waiting.stop_on_ctrl_c() as stop:
        with waiting.progress_bar() as on_progress, redirect_stdout(sys.stderr):
            result = solving.solve(
                instance,
                chosen,
                seconds=budget.seconds,
                evaluations=budget.evaluations,
                seed=seed,
                threads=threads,
                parameters=parameters,
                on_progress=on_progress,
                stop=stop,
                objectives=axes.names,
                margin=margin,
            )
        if result.stopped:
            terminal.tell("Stopped early. This is the front so far.")
        deliver(result, as_json, out, _print_front)


def check_out(out: Path | None, files: Sequence[str | Path]) -> None:
    if out:
        check_writable(out)
        if out.exists() and any(Path(file).exists() and out.samefile(file) for file in files):
            raise InputError(f"{out}: the result would replace the file that it was read from. Choose another name.")


def deliver(result: Result, as_json: bool, out: Path | None, in_words: Callable[[Result], None]) -> None:
    """Writes and prints. If either fails, as with a full disk or a closed pipe, the other still holds the result."""
    text = json_values.dumps(result_json.to_document(result)) if as_json or out else ""
    try:
        if out:
            write_atomically(out, f"{text}\n".encode())
    finally:
        if as_json:
            print(text)
        else:
            in_words(result)


def _print_front(result: Result) -> None:
    labels: dict[int, list[str]] = {}
    for label, index in named_choices(result.values, result.axes).items():
        labels.setdefault(index, []).append(label)
    print_table(result, labels, DEFAULT_AXES)
    for index, names in labels.items():
        terminal.say(f"{', '.join(names)}: {join_names(result.front[index].sequence)}")
        terminal.say_queues(result.front[index])


def print_table(result: Result, labels: Mapping[int, Sequence[str]], more: Iterable[Objective] = ()) -> None:
    front, unit = result.front, result.instance.unit
    shown = _columns(result, more)
    headers = (
        "Point",
        *(textwrap.fill(scores.heading(each, unit), HEADING_WIDTH, break_long_words=False) for each in shown),
    )
    figures = (Column(header, justify="right", overflow="fold") for header in headers)
    table = Table(*figures, "Choice", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, point in enumerate(front):
        values = (wording.figure(getattr(point, each.name)) for each in shown)
        table.add_row(str(index + 1), *values, ", ".join(labels.get(index, [])))

    count = "1 point" if len(front) == 1 else f"{len(front)} points"
    proven = f"proven to be the {'best' if len(result.objectives) == 1 else 'complete front'}{scores.proviso(result)}"
    standing = proven if result.proven else f"best found in {result.seconds:.1f} s"
    terminal.say(
        f"{result.instance.name}: {count}, {standing} ({result.algorithm}, {result.evaluations:,} evaluations)"
    )
    terminal.say(f"Read: {_size(result.instance)}.")
    terminal.console().print(table)
    _, name, plain = baseline(result.instance)
    if plain:
        index = first_choice(result, None)
        told = scores.comparison(front[index], plain, name, result.instance, result.axes)
        terminal.say(f"Point {index + 1} {told[0].lower()}{told[1:]}")
    if not result.proven:
        terminal.say(f"Note: {scores.fine_print(result)}")


def _columns(result: Result, more: Iterable[Objective]) -> list[Objective]:
    """What was searched for, then the other measures, but for those that have nothing to measure."""
    lateness = (TOTAL_TARDINESS, LATE_JOBS) if result.instance.has_due_dates else ()
    changeovers = (CHANGEOVER_TIME,) if any(point.changeover_time for point in result.front) else ()
    return list(dict.fromkeys((*result.axes, *more, *lateness, *changeovers)))


def _size(instance: Instance) -> str:
    jobs, families = (
        wording.count(len(instance.jobs), "job"),
        wording.count(len(instance.families), "family", "families"),
    )
    machines, stages = len(instance.machines), len(instance.stage_machines)
    line = wording.count(machines, "machine") + f" in {wording.count(stages, 'stage')}" * (stages < machines)
    return f"{jobs} in {families}, on {line}"
