"""Freezes what this release promises: `python -m tests.released.freeze`, once for each release.

It writes a folder named after the version. The tests beside it hold the code to every such folder, so never edit one.
The shop in the samples is made up.
"""

import inspect
import json
import os
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path

import typer

import fmcsp
from fmcsp.cli import app
from fmcsp.io import draft_store, store
from fmcsp.io.json import instance_json, json_values, result_json, work_json
from fmcsp.io.json.scenario_json import read_change
from fmcsp.io.source import Source
from fmcsp.io.workbooks import instance_workbook
from fmcsp.planning.edit.by_hand import move
from fmcsp.planning.replan import replan
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.resources import SAMPLES
from fmcsp.results.result import Progress
from fmcsp.solver.budget import Budget
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.study.design import Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study
from fmcsp.ui.navigation import PAGES

HERE = Path(__file__).parent
PROMISES = sorted([*HERE.glob("*/promises.txt"), HERE / "real-line" / "interface.txt"])
ATTRIBUTES = {
    fmcsp.Instance: ("name", "machines", "families", "jobs", "current_order", "unit", "notes"),
    fmcsp.Point: ("makespan", "total_flow_time", "sequence"),
    fmcsp.Result: tuple(field.name for field in fields(fmcsp.Result)),
    Progress: ("seconds", "evaluations", "front", "share", "phase"),
}
"""Those that docs/reference/python.md names."""
UNDOCUMENTED = {"python read(calendar)"}
OBJECTIVES = "makespan", "total_tardiness"
FILES = {
    "orders.csv": "Order,Part,Lot,Due (min)\nA1,Rye,10,60\nA2,Lemon,20,90\n",
    "items.csv": "Part,Colour,Mixer (min/pc),Oven (min/pc)\nRye,Dark,1,2\nLemon,Light,2,1\nSpelt,Brown,3,3\n",
    "rules.csv": "Machine,Attribute,From,To,Time (min)\nMixer,Colour,*,*,15\n",
}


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


def bakery():
    rows = [("Rye", "Bread", 20, 30, 35, 8), ("Lemon", "Cakes", 30, 40, None, 9), ("Wheat", "Bread", 40, 20, 25, 9)]
    rows += [("Carrot", "Cakes", 15, 45, 50, 8), ("Spelt", "Bread", 25, 30, 30, 10)]
    jobs = [
        {"job": job, "family": family, "Mixer": mix, "Oven 1": one, "Oven 2": two, "due": datetime(2027, 1, 4, hour)}
        for job, family, mix, one, two, hour in rows
    ]
    jobs[1] |= {"weight": 3, "batches": 2, "waits": {"Mix": 20}}
    return fmcsp.build(
        jobs,
        machines={"Mix": ["Mixer"], "Bake": ["Oven 1", "Oven 2"]},
        changeovers={"Mixer": {("Bread", "Cakes"): 25, ("Cakes", "Bread"): 15}, "Oven 1": 10},
        name="Made-up bakery",
        split_families=True,
        overtaking=True,
        pinned=["Rye"],
        attached_setups=["Oven 1"],
        downtime={"Mixer": [(datetime(2027, 1, 4, 7), datetime(2027, 1, 4, 7, 30))]},
        calendar={"start": datetime(2027, 1, 4, 6), "shifts": [("06:00", "14:00")]},
        machine_calendars={"Oven 2": {"shifts": [("08:00", "12:00")]}},
    )


def write_samples(folder):
    line = bakery()
    result = fmcsp.solve(line, "exact", threads=1, objectives=OBJECTIVES)
    replanned = replan(schedule_of(line, result.front[0]), 100, {"Oven 1": 200}, option=1)
    sources = (Source(name, text.encode()) for name, text in FILES.items())
    joined = fmcsp.read(*sources, answers={"column:Lot": "quantity"})
    work = Work(line).with_objectives(OBJECTIVES).solved(result).with_deadline(datetime(2027, 1, 4, 12))
    scenarios = Scenarios(((read_change({"change": "machine", "stage": "Mix"}),),))
    changed = replace(work.changed_by_hand(move(line, work.point, ["Spelt"], "Rye")), scenarios=scenarios)
    for name, document in (
        ("instance.json", instance_json.to_document(line)),
        ("replanned.json", instance_json.to_document(replanned)),
        ("joined.json", instance_json.to_document(joined)),
        ("result.json", result_json.to_document(result)),
    ):
        (folder / name).write_bytes(f"{json_values.dumps(document)}\n".encode())
    (folder / "work.json").write_bytes(work_json.to_bytes(changed))
    (folder / "instance.xlsx").write_bytes(instance_workbook.to_workbook(line))
    os.environ["FMCSP_DATA_DIR"] = str(folder / "data")
    saved = store.save(changed, store.save(work), "the move")
    draft_store.save(store.drafts_folder(saved.entry.id), "typed", draft_store.Draft(("Rye", datetime(2027, 1, 5))))
    study = StudyFolder(folder / "study")
    run_study(
        Study({"bakery": line}, ("line-sa",), 2, Budget(evaluations=300), objectives=OBJECTIVES), study, workers=1
    )
    for path in study.path.rglob("*"):
        if path.is_file() and path.suffix != ".json":
            path.unlink()  # It is made anew from the rest.


if __name__ == "__main__":
    release = HERE / fmcsp.__version__
    release.mkdir()
    write_samples(release)
    (release / "promises.txt").write_bytes("".join(f"{line}\n" for line in promises()).encode())
