"""The `review` command."""

from typing import Annotated

import typer
from rich import box
from rich.table import Table

from fmcsp.cli import terminal
from fmcsp.cli.arguments import AsJson, PointNumber, ResultFile, read_plan
from fmcsp.io.json import json_values
from fmcsp.planning.schedule.adherence import By, plan_against_actual
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.risk import IF_SLOWER, at_risk
from fmcsp.text import wording


def review(
    file: ResultFile,
    by: Annotated[By, typer.Option(help="The periods of plan against actual.")] = "day",
    point: PointNumber = None,
    as_json: AsJson = False,
) -> None:
    """Name the jobs at risk, and set the plan against what was done."""
    from fmcsp.exports.adherence_table import adherence_rows  # loads Plotly, which other commands need not wait for

    result, plan = read_plan(file, point)
    instance = result.instance
    risky, periods = at_risk(schedule_of(instance, plan)), plan_against_actual(instance, by)
    if as_json:
        entries = [each._asdict() | {"start": str(each.start)} for each in periods]
        print(json_values.dumps({"at_risk": risky, "plan_against_actual": entries}))
        return
    named = [f"{job} by {wording.difference(delay, instance.unit)}" for job, delay in risky.items()]
    terminal.say(f"On time, but late {IF_SLOWER}: {wording.names(named) or 'none'}.")
    if rows := adherence_rows(periods):
        table = Table(*rows[0], box=box.SIMPLE_HEAD, pad_edge=False)
        for row in rows:
            table.add_row(*row.values())
        terminal.console().print(table)
