"""Freezes the interface and formats that came with the real line: `python -m tests.released.freeze_real_line`, once.

`test_real_line_release.py` holds the code to the folder that it writes, so never edit that. The shop in it is made up.
"""

import os
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import fmcsp
from fmcsp.io import draft_store, store
from fmcsp.io.json import instance_json, json_values, result_json, work_json
from fmcsp.io.json.scenario_json import read_change
from fmcsp.io.source import Source
from fmcsp.io.workbooks import instance_workbook
from fmcsp.planning.edit.by_hand import move
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.work import Work
from fmcsp.solver.budget import Budget
from fmcsp.study.design import Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study
from tests.released.freeze import promises

FOLDER = Path(__file__).parent / "real-line"
OBJECTIVES = "makespan", "total_tardiness"
FILES = {
    "orders.csv": "Order,Part,Lot,Due (min)\nA1,Rye,10,60\nA2,Lemon,20,90\n",
    "items.csv": "Part,Colour,Mixer (min/pc),Oven (min/pc)\nRye,Dark,1,2\nLemon,Light,2,1\nSpelt,Brown,3,3\n",
    "rules.csv": "Machine,Attribute,From,To,Time (min)\nMixer,Colour,*,*,15\n",
}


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
    FOLDER.mkdir()
    write_samples(FOLDER)
    (FOLDER / "interface.txt").write_bytes("".join(f"{line}\n" for line in promises()).encode())
