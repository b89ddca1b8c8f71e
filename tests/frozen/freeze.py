"""What the solvers and exports give today, through the public interface alone.

A change that is meant to alter them runs `python -m tests.frozen.freeze`, and the diff shows what it altered.
"""

import itertools
import json
import re
import tempfile
import zlib
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

import fmcsp
from fmcsp.cli import app
from fmcsp.planning.replan import Report, progress, replan
from fmcsp.planning.schedule import timetable

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASE = ROOT / "tests" / "released" / "0.1.0"
ALGORITHMS = ("auto", "ig-pls", "exact", "mpso", "mosa", "impso-ta", "nsga2", "random")
INSTANCES = {
    "families": lambda: fmcsp.generate("MSU", 7, 5, seed=3),
    "one family": lambda: fmcsp.generate("SSU", 1, 6, seed=4, jobs=(25, 25)),
    "one job a family": lambda: fmcsp.generate("LSU", 20, 4, seed=5, jobs=(1, 1)),
    "paint line": lambda: fmcsp.read(ROOT / "sample_instances" / "paint_line.json"),
}
PLANS = {
    "calendar": RELEASE / "instance.json",
    "replanned": RELEASE / "replanned.json",
    "plain": ROOT / "sample_instances" / "teaching_case.json",
}
LINES = {
    "board line": ROOT / "sample_instances" / "board_line.json",
    "filling line": ROOT / "sample_instances" / "filling_line.json",
    **{path.stem: path for path in sorted((HERE / "lines").glob("*.json"))},
}
"""Those under lines/ are made up: small, and with many of the real line's rules at once."""
AIMS = (("makespan", "total_flow_time"), ("total_tardiness", "changeover_time"), ("late_jobs", "total_flow_time"))
MEASURES = ("makespan", "total_flow_time", "total_tardiness", "late_jobs", "changeover_time")


def front(algorithm, name):
    evaluations = 600 if algorithm == "nsga2" else 200_000 if algorithm in ALGORITHMS[:3] else 20_000
    result = fmcsp.solve(INSTANCES[name](), algorithm, evaluations=evaluations, seed=7, threads=2)
    return [f"{point.makespan} {point.total_flow_time} {' '.join(point.sequence)}" for point in result.front]


def line_fronts(name):
    instance = fmcsp.read(LINES[name])
    algorithms = ("auto", "exact") if len(instance.jobs) < 10 else ("auto",)
    found = {}
    for algorithm, aims in itertools.product(algorithms, AIMS):
        result = fmcsp.solve(instance, algorithm, objectives=aims, evaluations=60_000, seed=7, threads=2)
        found[f"{algorithm}: {', '.join(aims)}"] = [_point_line(point) for point in result.front]
    return found


def revisions(name):
    """The current order, then a breakdown a quarter of the way, then a job held back half way."""
    instance = fmcsp.read(LINES[name])
    yield "as planned", instance, []
    schedule = timetable(instance, instance.current_order)
    now, machine = round(schedule.point.makespan / 4), instance.machines[-1]
    instance = replan(schedule, now, {machine: now + 45})
    yield "after a breakdown", instance, progress(schedule, now, {machine: now + 45})
    schedule = timetable(instance, instance.current_order)
    waiting = [name for name in instance.current_order if name not in instance.past.begun]
    reports = [Report(name, "not started") for name in waiting[:1]]
    yield "after a report", replan(schedule, 2 * now, reports=reports), progress(schedule, 2 * now, reports=reports)


def replans(name):
    found = {}
    for label, instance, operations in revisions(name):
        point = fmcsp.evaluate(instance, instance.current_order)
        begun = [_report_line(each) for each in operations if each.state != "not started"]
        found[label] = [_point_line(point), *begun[-12:]]
    return found


def explanations(name):
    """Of the first job, the last and one between, in each revision."""
    found = {}
    for label, instance, _ in revisions(name):
        order = instance.current_order
        point = fmcsp.evaluate(instance, order)
        for job in dict.fromkeys([order[0], order[len(order) // 2], order[-1]]):
            why = fmcsp.explain(instance, point, job)
            parts = [f"{part.cause} {part.time} {part.machine} {' '.join(part.jobs)}".strip() for part in why.parts]
            found[f"{label}: {job}"] = [f"{why.completion} {why.lateness} {why.if_first} {why.unavoidable}", *parts]
    return found


def _report_line(report):
    return f"{report.job} {report.state} {report.machine} {report.at} {report.step}"


def _point_line(point):
    queues = (" ".join(queue) for queue in (point.queues or {}).values())
    order = zlib.crc32(" | ".join([" ".join(point.sequence), *queues]).encode())
    return f"{' '.join(str(getattr(point, measure)) for measure in MEASURES)} in the order {order:08x}"


def exports(name, folder):
    """The lines of each format, but for the sentence on what the product cannot plan."""
    instance = fmcsp.read(PLANS[name])
    point = fmcsp.evaluate(instance, instance.current_order)
    document = {"format": "fmcsp-result", "version": 1, "algorithm": "random", "seed": 1, "threads": 1}
    document |= {"proven": False, "evaluations": 1, "seconds": 1, "instance": json.loads(PLANS[name].read_bytes())}
    document["front"] = [{key: getattr(point, key) for key in ("makespan", "total_flow_time", "sequence")}]
    (folder / "result.json").write_text(json.dumps(document), encoding="utf-8")
    found = {}
    for suffix, lines_of in (("csv", _csv_lines), ("xlsx", _workbook_lines), ("html", _printed_lines)):
        out = folder / f"plan.{suffix}"
        done = CliRunner().invoke(app, ["export", str(folder / "result.json"), "--point", "1", "--out", str(out)])
        assert done.exit_code == 0, done.exception
        found[suffix] = [line for line in lines_of(out) if not line.startswith("Limits")]
    return found


def _csv_lines(path):
    return path.read_text(encoding="utf-8-sig").splitlines()


def _workbook_lines(path):
    rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
    return [" | ".join(str(cell) for cell in row if cell is not None) for row in rows]


def _printed_lines(path):
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", path.read_text(encoding="utf-8"))
    rows = (" ".join(re.sub(r"<[^>]*>", " ", row).split()) for row in re.split(r"</(?:tr|dd|p|h\d)>", page))
    return [row for row in rows if row]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        frozen = {
            "fronts.json": {each: {name: front(each, name) for name in INSTANCES} for each in ALGORITHMS},
            "line_fronts.json": {name: line_fronts(name) for name in LINES},
            "replans.json": {name: replans(name) for name in LINES},
            "explanations.json": {name: explanations(name) for name in LINES},
            "exports.json": {name: exports(name, Path(scratch)) for name in PLANS},
        }
    for file, content in frozen.items():
        (HERE / file).write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
