import csv
import json
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.planning.work.work import Work
from tests.building import due_line
from tests.exports.test_floor_lists import line


@pytest.fixture
def result(command, shop, tmp_path):
    path = tmp_path / "result.json"
    assert command("solve", shop, "--algorithm", "random", "--evaluations", 50, "--out", path).status == 0
    return path


@pytest.mark.parametrize(("name", "start"), [("a.xlsx", b"PK"), ("a.HTML", b"<!doctype"), ("a.csv", b"\xef\xbb\xbf")])
def test_the_ending_chooses_the_format(command, result, tmp_path, name, start):
    assert command("export", result, "--point", 1, "--out", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_last_operation_ends_at_the_makespan_of_the_point(command, result, tmp_path):
    command("export", result, "--point", 1, "--out", tmp_path / "a.csv")
    *_, last = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(last["End"]) == json.loads(result.read_bytes())["front"][0]["makespan"] == 42.5


@pytest.mark.parametrize(
    ("point", "name", "remedy"),
    [
        (0, "a.csv", "Give --point 1"),
        (2, "a.csv", "Give --point 1"),
        (1, "a.pdf", "End it in .xlsx, .csv or .html"),
        (1, "nowhere/a.csv", "Choose another place"),
        (1, "result.json", "would replace the result"),
    ],
)
def test_a_refusal_names_the_remedy_and_writes_nothing(command, result, tmp_path, point, name, remedy):
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    run = command("export", result, "--point", point, "--out", tmp_path / name)
    assert (run.status, remedy in run.err) == (2, True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_an_instance_is_not_taken_for_a_result(command, shop, tmp_path):
    run = command("export", shop, "--point", 1, "--out", tmp_path / "a.csv")
    assert (run.status, "shop.json" in run.err) == (2, True)


def test_without_a_point_it_writes_the_plan_that_the_dashboard_would_show(command, tmp_path):
    def exported(work):
        (tmp_path / "work.json").write_bytes(work_json.to_bytes(work))
        assert command("export", tmp_path / "work.json", "--out", tmp_path / "a.csv").status == 0
        rows = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))
        return [row["Job"] for row in rows if row["Job"]], rows[0].get("Plan: Option")

    line = replace(due_line(), split_families=True)
    work = Work(line).solved(fmcsp.solve(line, objectives="changeover_time,total_tardiness", evaluations=2000))
    assert exported(work) == (["A1", "B1", "A2"], "2")
    assert exported(work.changed_by_hand(fmcsp.evaluate(line, ["A2", "B1", "A1"]))) == (["A2", "B1", "A1"], None)


def test_one_list_has_the_columns_of_the_work_unless_others_are_named(command, tmp_path):
    instance, file, out = replace(line(), pinned=("A", "B", "C")), tmp_path / "work.json", tmp_path / "a.csv"
    work = Work(instance).solved(fmcsp.solve(instance, evaluations=10)).with_floor_columns(["Customer"])
    file.write_bytes(work_json.to_bytes(work))

    def rows(*flags):
        assert command("export", file, "--out", out, "--machine", "Saw", *flags).status == 0
        found = csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())
        return [(row["Job"], row.get("Customer"), row.get("Price")) for row in found]

    assert rows("--day", "2027-01-11") == [("C", "North depot", None)]
    assert rows("--shift", "2027-01-08 15:00", "--column", "Price") == [("B", None, "9876")]
    for flags in ("--column", "Costumer"), ("--machine", "Sawn"), ("--day", "2027-01-09"):
        assert command("export", file, "--out", out, *flags).status != 0
