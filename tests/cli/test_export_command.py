import csv
import json

import pytest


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
