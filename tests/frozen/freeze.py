"""What the solvers and exports give today, through the public interface alone.

A change that is meant to alter them runs `python -m tests.frozen.freeze`, and the diff shows what it altered.
"""

import json
import re
import tempfile
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

import fmcsp
from fmcsp.cli import app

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


def front(algorithm, name):
    evaluations = 600 if algorithm == "nsga2" else 200_000 if algorithm in ALGORITHMS[:3] else 20_000
    result = fmcsp.solve(INSTANCES[name](), algorithm, evaluations=evaluations, seed=7, threads=2)
    return [f"{point.makespan} {point.total_flow_time} {' '.join(point.sequence)}" for point in result.front]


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
            "exports.json": {name: exports(name, Path(scratch)) for name in PLANS},
        }
    for file, content in frozen.items():
        (HERE / file).write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
