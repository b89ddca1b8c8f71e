"""The commands that need no search: `evaluate`, `convert` and `generate`."""

from pathlib import Path
from typing import Annotated

import typer

from fmcsp.cli import terminal
from fmcsp.cli.arguments import AsJson, InstanceFiles, split_names
from fmcsp.cli.reading_flags import Reading, with_reading_flags
from fmcsp.errors import InputError, located
from fmcsp.io.atomic import write_atomically
from fmcsp.io.json import instance_json, json_values, result_json
from fmcsp.model import generator
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import OBJECTIVES
from fmcsp.planning.schedule import evaluation
from fmcsp.text import scores, wording

Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the JSON to this file instead.")]


@with_reading_flags
def evaluate(
    files: InstanceFiles,
    reading: Reading,
    sequence: Annotated[
        str, typer.Option(metavar="A,B,C", help='Every job once, in order. Quote as in CSV: A,"B, large",C.')
    ],
    as_json: AsJson = False,
) -> None:
    """Score one order of the jobs."""
    instance = reading.instance(files)
    # `solve` prints a line break in a name as \n, and its output is what gets pasted here.
    names = {terminal.printable(name): name for name in instance.current_order}
    names |= {name: name for name in instance.current_order}
    with located("--sequence"):
        point = evaluation.evaluate(instance, [names.get(name, name) for name in split_names(sequence)])
    if bent := evaluation.bent_rules(instance, point):
        terminal.tell(f"Note: The sequence {' and '.join(bent)}. It is scored as it stands, with every changeover.")
    if as_json:
        terminal.say_json({key: value for key, value in result_json.point_entry(point).items() if key != "sequence"})
        return
    for name, objective in OBJECTIVES.items():
        value, unit = wording.figure(getattr(point, name)), scores.unit_of(objective, instance.unit)
        terminal.say(f"{objective.title:17}{value} {unit}".rstrip())
    if point.queues:
        terminal.say("Queues")
        terminal.say_queues(point)


@with_reading_flags
def convert(files: InstanceFiles, reading: Reading, out: Out = None) -> None:
    """Print an instance as JSON."""
    instance = reading.instance(files)
    if out and out.exists() and any(map(out.samefile, files)):
        raise InputError(f"{out}: the JSON would replace a file that it comes from. Choose another name.")
    _put_out(instance, out)


def generate(
    setups: Annotated[str, typer.Option(metavar="SSU|MSU|LSU", help="Small, medium or large changeovers.")],
    families: Annotated[int, typer.Option(help="How many families. Each has 1 to 10 jobs.")],
    machines: Annotated[int, typer.Option(help="How many machines.")],
    seed: Annotated[int, typer.Option(help="The same seed gives the same instance.")] = 1,
    out: Out = None,
) -> None:
    """Print a random Schaller-style instance as JSON."""
    _put_out(generator.generate(setups, families, machines, seed), out)


def _put_out(instance: Instance, out: Path | None) -> None:
    document = instance_json.to_document(instance)
    if out:
        write_atomically(out, f"{json_values.dumps(document)}\n".encode())
        terminal.tell(f"Wrote {out}.")
    else:
        terminal.say_json(document)
