"""The `what-if` and `remedies` commands."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Annotated, Any

import typer

from fmcsp.cli import terminal, waiting
from fmcsp.cli.arguments import AsJson, PointNumber, ResultFile, number_or_text, read_plan, split_names
from fmcsp.cli.promise import Now, read_now
from fmcsp.errors import InputError, located
from fmcsp.io.json import result_json, scenario_json
from fmcsp.model.objectives import OBJECTIVES
from fmcsp.planning.edit.changes import Change
from fmcsp.questions import remedies as ranking
from fmcsp.questions import scenarios
from fmcsp.questions.trial import Trial, figure_in_words, measures_compared
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores

SecondsEach = Annotated[float | None, typer.Option(help="Wall time for each search.")]
EvaluationsEach = Annotated[int | None, typer.Option(help="Candidate schedules for each search.")]
Given = list[str] | None


def what_if(
    file: ResultFile,
    overtime: Annotated[Given, typer.Option(metavar="HOURS[,STAGE]", help='As "2027-01-16 06:00-14:00".')] = None,
    machine: Annotated[Given, typer.Option(metavar="STAGE", help="Another machine at that stage.")] = None,
    changeovers: Annotated[Given, typer.Option(metavar="PERCENT[,STAGE]", help="So much shorter.")] = None,
    down: Annotated[Given, typer.Option(metavar="MACHINE,START,END", help="A machine is down.")] = None,
    due: Annotated[Given, typer.Option(metavar="JOB,DUE", help="Another due date.")] = None,
    drop: Annotated[Given, typer.Option(metavar="JOB", help="Without that job.")] = None,
    resource: Annotated[Given, typer.Option(metavar="NAME", help="One more of that crew or tool.")] = None,
    now: Now = None,
    together: Annotated[bool, typer.Option("--together", help="All changes are one scenario.")] = False,
    point: PointNumber = None,
    seconds: SecondsEach = None,
    evaluations: EvaluationsEach = None,
    as_json: AsJson = False,
) -> None:
    """Try up to four changes, and say what each would buy."""
    given = zip(scenario_json.KINDS, (overtime, machine, changeovers, down, due, drop, resource), strict=True)
    changes = [_change(kind, text) for kind, texts in given for text in texts or ()]
    if not changes:
        raise InputError(f"there is nothing to try. Give one of --{', --'.join(scenario_json.KINDS)}.")
    tried = [changes] if together else [[each] for each in changes]
    ask = partial(scenarios.what_if, scenarios=tried, now=read_now(now), seconds=seconds, evaluations=evaluations)
    _answer(ask, *read_plan(file, point), as_json)


def remedies(
    file: ResultFile,
    now: Now = None,
    point: PointNumber = None,
    seconds: SecondsEach = None,
    evaluations: EvaluationsEach = None,
    as_json: AsJson = False,
) -> None:
    """Try the obvious remedies at each stage, and rank them. Ctrl-C stops early and keeps those tried."""
    ask = partial(ranking.remedies, now=read_now(now), seconds=seconds, evaluations=evaluations)
    _answer(ask, *read_plan(file, point), as_json)


def _change(kind: str, text: str) -> Change:
    with located(f"--{kind}"):
        keys, values = [each.name for each in fields(scenario_json.KINDS[kind])], split_names(text)
        if len(values) > len(keys):
            raise InputError(f"give just {','.join(keys).upper()}. A name with a comma takes quotes.")
        entry: dict[str, Any] = dict(zip(keys, values, strict=False))
        entry |= {key: number_or_text(entry[key]) for key in entry.keys() & scenario_json.NOT_TEXT}
        return scenario_json.read_change(entry | {"change": kind})


def _answer(ask: Callable[..., list[Trial]], result: Result, plan: Point, as_json: bool) -> None:
    with waiting.stop_on_ctrl_c() as stop, waiting.share_bar() as on_progress:
        trials = ask(result, plan=plan, on_progress=on_progress, stop=stop)
    if stop.is_set():
        terminal.tell("Stopped early. Whatever was not tried in full is left out.")
    if not trials:
        raise typer.Exit(waiting.INTERRUPTED)
    if as_json:
        terminal.say_json(list(map(_entry, trials)))
        return
    plain = trials[0]
    for trial in trials:
        terminal.say(trial.name)
        for each in measures_compared(plain):
            terminal.say(f"  {scores.label(plain.instance, each):<26}{figure_in_words(trial, plain, each)}")


def _entry(trial: Trial) -> dict[str, Any]:
    return {
        "name": trial.name,
        "changes": list(map(scenario_json.change_entry, trial.changes)),
        "plan": result_json.point_entry(trial.plan),
        "best": {name: trial.best(name) for name in OBJECTIVES},
        "front": list(map(result_json.point_entry, trial.front)),
    }
