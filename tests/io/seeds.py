"""A small valid file for every reader, for mutation tests and the fuzzer to start from."""

import json

import fmcsp
from fmcsp.io.front_file import read_fronts
from fmcsp.io.json import instance_json, result_json, work_json
from fmcsp.io.json.json_values import parse
from fmcsp.io.source import Source
from fmcsp.io.workbooks.template import made_up_week
from fmcsp.planning.replan.revision import replan
from fmcsp.planning.schedule.evaluation import evaluate, timetable
from fmcsp.planning.work.work import Work
from fmcsp.results.result import Result, Snapshot
from fmcsp.solver.budget import Budget
from fmcsp.study import documents
from fmcsp.study.design import RunKey, RunRecord, Study

ORDER = ("A-101", "A-103", "A-108", "A-102", "A-105", "A-107", "A-104", "A-106")
FRONT_TABLE = "Made-up front\nMakespan (min);Total flow time\n10;42,5\n11;40\n"
READERS = {
    "instance": fmcsp.read,
    "result": result_json.read_result,
    "work": work_json.read_work,
    "front": read_fronts,
    "study": lambda source: documents.study_from(parse(source.text())),
    "run": lambda source: documents.run_from(parse(source.text())),
}


def json_seeds():
    """A document for each of READERS."""
    rest = replan(timetable(made_up_week(), ORDER), 200, {"Coat": 900})
    point = evaluate(rest, [name for name in ORDER if name in rest.job_index])
    history = (Snapshot(0.25, 100, (point.objectives,)),)
    result = Result(
        instance=rest,
        front=(point,),
        proven=False,
        evaluations=100,
        seconds=0.25,
        algorithm="random",
        seed=1,
        threads=1,
        lower_bounds=(1, 1),
        history=history,
    )
    shop = fmcsp.generate("SSU", 2, 1, jobs=(1, 1))
    found = {
        "instance": instance_json.to_document(rest),
        "result": result_json.to_document(result),
        "work": json.loads(work_json.to_bytes(Work(rest, result, 0, point))),
        "front": result_json.without_instance(result),
        "study": documents.study_document(Study({"Shop": shop}, ("ig-pls", "mosa"), 2, Budget(1, 100))),
        "run": documents.run_document(RunRecord(RunKey("Shop", "mosa", 1), (point.objectives,), False, 9, 1, history)),
    }
    return json.loads(json.dumps(found))


def is_read(reader, data):
    """False for a refusal. Any other error is a fault, and is raised."""
    try:
        READERS[reader](Source("file", data))
    except fmcsp.InputError:
        return False
    return True
