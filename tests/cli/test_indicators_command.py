import json

import pytest

from fmcsp import generate
from fmcsp.cli import main
from fmcsp.io.json.instance_json import to_document

FRONTS = {"a": "4,2 3,3 2,4", "b": "8,2 4,4 2,8", "reference": "10,0 6,1 2,2 1,6 0,10"}


def run(tmp_path, capsys, *flags):
    for name, points in FRONTS.items():
        (tmp_path / name).write_text("\n".join(["makespan,total_flow_time", *points.split()]), encoding="utf-8")
    a, b, reference = (str(tmp_path / name) for name in FRONTS)
    with pytest.raises(SystemExit, match="0"):
        main(["indicators", a, b, "--reference", reference, *flags])
    return capsys.readouterr().out


def test_dav_prefers_the_front_that_is_beaten_and_igd_plus_does_not(tmp_path, capsys):
    answer = json.loads(run(tmp_path, capsys, "--json"))
    assert [round(front["dav"], 3) for front in answer["fronts"]] == [3.707, 2.591]
    assert [round(front["igd_plus"], 3) for front in answer["fronts"]] == [1.483, 2.260]
    assert answer["coverage"] == [[0, 1], [0, 0]]


def test_the_table_says_what_each_indicator_means(tmp_path, capsys):
    assert "Lower is better" in run(tmp_path, capsys)


def test_fronts_are_scored_on_the_objectives_asked_for(command, tmp_path):
    table, result = tmp_path / "theirs.csv", tmp_path / "ours.json"
    table.write_text("Late jobs\n5\n", encoding="utf-8")
    front = [{"makespan": 9, "late_jobs": 2}, {"makespan": 12, "late_jobs": 0}]
    result.write_text(json.dumps({"objectives": ["makespan", "late_jobs"], "front": front}), encoding="utf-8")
    done = command("indicators", table, result, "--objectives", "late_jobs", "--json")
    answer = json.loads(done.out)
    assert answer["reference"] == [{"late_jobs": 0}]
    assert [(each["igd_plus"], each["hypervolume"]) for each in answer["fronts"]] == [(5, 0), (0, 1)]
    assert "searched for makespan and late_jobs, but is scored on late_jobs" in done.err
    assert "headings late_jobs,makespan" in command("indicators", table, "--objectives", "late_jobs,makespan").err


def test_many_fronts_keep_their_figures_whole(command, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    files = [tmp_path / f"FUN{number}.tsv" for number in range(9)]
    for number, file in enumerate(files):
        file.write_text(f"{1000 + number} {900_000 + 11_111 * number}\n", encoding="utf-8")
    out = command("indicators", *files).out
    assert "…" not in out
    assert any(line.split()[-2:] == ["Front", "9"] for line in out.splitlines())


def test_a_table_that_names_its_fronts_holds_several(command, tmp_path):
    table = tmp_path / "fronts.csv"
    table.write_text("front,makespan,total_flow_time\na,1,5\na,2,4\nb,3,6\n", encoding="utf-8-sig")
    fronts = json.loads(command("indicators", table, "--json").out)["fronts"]
    assert [(each["name"][-13:], each["count"]) for each in fronts] == [("fronts.csv: a", 2), ("fronts.csv: b", 1)]


def test_results_of_different_instances_bring_a_warning(command, tmp_path):
    files = [tmp_path / f"{name}.json" for name in ("one", "renamed", "other")]
    for file, seed in zip(files, (1, 1, 2), strict=True):
        instance = to_document(generate("SSU", 2, 2, seed)) | {"name": file.stem}
        document = {"front": [{"makespan": 9, "total_flow_time": 20}], "instance": instance}
        file.write_text(json.dumps(document), encoding="utf-8")
    assert command("indicators", *files[:2]).err == ""
    assert "other.json is a result of another instance" in command("indicators", *files).err
    assert "another instance" in command("indicators", files[0], "--reference", files[2]).err
