"""The `explain` command."""

from typing import Annotated

import typer

from fmcsp.cli import terminal
from fmcsp.cli.arguments import AsJson, PointNumber, ResultFile, read_plan
from fmcsp.errors import located
from fmcsp.io.source import as_text
from fmcsp.questions import lateness
from fmcsp.text import wording


def explain(
    file: ResultFile,
    job: Annotated[str, typer.Option(metavar="NAME", help="The job to explain.")],
    point: PointNumber = None,
    as_json: AsJson = False,
) -> None:
    """Say where a job's time went, and whether any schedule could have it on time."""
    result, plan = read_plan(file, point)
    with located("--job"):
        why = lateness.explain(result.instance, plan, as_text(job))
    if as_json:
        figures = {key: value for key, value in vars(why).items() if key not in ("instance", "sentences")}
        figures["text"] = why.text
        parts = [vars(part) | {"jobs": list(part.jobs)} for part in why.parts]
        terminal.say_json(figures | {"parts": parts})
        return
    terminal.say(why.text)
    for part in why.parts:
        behind = f": {wording.names(part.jobs)}" * (part.cause in lateness.ABOUT_OTHERS and bool(part.jobs))
        place = f", {part.machine}" * bool(part.machine) + behind
        terminal.say(f"{wording.duration(part.time, result.instance.unit):>16}  {part.words}{place}")
