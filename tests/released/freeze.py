"""Freezes what this release promises: `python -m tests.released.freeze`, once for each release.

It writes a folder named after the version. The tests beside it hold the code to every such folder, so never edit one.
The shop in the samples is made up.
"""

import inspect
import json
import os
from dataclasses import fields, replace
from pathlib import Path

import typer
from fmcsp.algorithms.registry import ALGORITHMS
from fmcsp.budget import Budget
from fmcsp.job import Job
from fmcsp.replan import replan
from fmcsp.result import Progress
from fmcsp.schedule import timetable
from fmcsp.work import Work

import fmcsp
from fmcsp import store
from fmcsp.cli import app
from fmcsp.io import instance_json, instance_workbook, json_values, result_json, work_json
from fmcsp.resources import SAMPLES
from fmcsp.study.design import Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study
from fmcsp.ui.navigation import PAGES

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/promises.txt"))
ATTRIBUTES = {
    fmcsp.Instance: ("name", "machines", "families", "jobs", "current_order", "unit", "notes"),
    fmcsp.Point: ("makespan", "total_flow_time", "sequence"),
    fmcsp.Result: tuple(field.name for field in fields(fmcsp.Result)),
    Progress: ("seconds", "evaluations", "front", "share", "phase"),
}
"""Those that docs/reference.md names."""
UNDOCUMENTED = {"python read(calendar)", "python read(keep)"}


def promises():
    """One line for each thing that a user may rely on, so that an addition changes no other line."""
    return [*_python(), *_commands(), *_algorithms(), *(f"page /{name}" for name in PAGES), *_samples()]


def demands():
    """What a caller must give. A new one would break every earlier call."""
    return {line for line in promises() if line.endswith(" is required")}


def _python():
    for name in fmcsp.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(fmcsp, name)):
            for position, each in enumerate(inspect.signature(function).parameters.values(), 1):
                argument = f"python {name}({'*' * (each.kind == each.VAR_POSITIONAL)}{each.name})"
                if argument in UNDOCUMENTED:
                    continue
                yield argument
                if each.kind != each.KEYWORD_ONLY:
                    yield f"{argument} is argument {position}"
                if each.default is not each.empty:
                    yield f"{argument} defaults to {each.default!r}"
                elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
                    yield f"{argument} is required"
    for owner, names in ATTRIBUTES.items():
        present = {*dir(owner), *(name for base in owner.__mro__ for name in inspect.get_annotations(base))}
        yield from (f"python {owner.__name__}.{name}" for name in names if name in present)
    yield from (f"python InputError is a {base.__name__}" for base in fmcsp.InputError.__mro__[1:-2])


def _commands():
    group = typer.main.get_command(app)
    yield from (f"command --{option.name}" for option in group.params)
    for name, command in group.commands.items():
        yield f"command {name}"
        for each in command.params:
            for flag in each.opts if each.opts[0].startswith("-") else ["FILE"]:
                yield f"command {name} {flag}"
                if each.required:
                    yield f"command {name} {flag} is required"


def _algorithms():
    """Defaults are left out: a release may tune them."""
    for name, algorithm in ALGORITHMS.items():
        yield f"algorithm {name}"
        for each in algorithm.settings_class.parameters():
            values = each.choices or (each.lowest, each.highest)
            yield from (f"algorithm {name} takes {each.name} = {json.dumps(value)}" for value in values)


def _samples():
    return (f"address ?sample={title}" for title in SAMPLES)


def write_samples(folder):
    week = instance_workbook.made_up_week()
    week = replace(
        week, jobs=(*week.jobs, Job("007, Weiß", "Black", (20.5, 30, 400)))
    )  # It gives the front several points.
    result = fmcsp.solve(week, "exact", threads=1)
    replanned = replan(timetable(week, result.front[0].sequence), 400, {"Coat": 500})
    work = Work(replace(replanned, notes=("A made-up note.",)), result, 1, result.front[0].sequence)
    for name, document in (
        ("instance.json", instance_json.to_document(week)),
        ("replanned.json", instance_json.to_document(replanned)),
        ("result.json", result_json.to_document(result)),
    ):
        (folder / name).write_bytes(f"{json_values.dumps(document)}\n".encode())
    (folder / "work.json").write_bytes(work_json.to_bytes(work))
    (folder / "instance.xlsx").write_bytes(instance_workbook.to_workbook(week))
    os.environ["FMCSP_DATA_DIR"] = str(folder / "data")
    store.save(work)
    study = StudyFolder(folder / "study")
    run_study(Study({"week": week}, ("random", "ig-pls"), 2, Budget(evaluations=300)), study, workers=1)
    study.report_path.unlink()  # It is large, and is made anew from the rest.


if __name__ == "__main__":
    release = Path(__file__).parent / fmcsp.__version__
    release.mkdir()
    write_samples(release)
    (release / "promises.txt").write_bytes("".join(f"{line}\n" for line in promises()).encode())
