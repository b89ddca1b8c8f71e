import csv
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from fmcsp.study.folder import StudyFolder


def rows(out):
    with (out / "runs.csv").open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def midway(arguments, out):
    """`fmcsp` in a process of its own, once it has saved a run."""
    command = sys.executable, "-m", "fmcsp", *map(str, arguments)
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], start_new_session=True) as process:
        try:
            wait_until(lambda: any(out.glob("runs/*-random-*.json")) or process.poll() is not None)
            yield process
        finally:
            process.kill()


@pytest.mark.usefixtures("blank_figures")
def test_each_file_is_an_instance_even_where_names_are_equal(command, shop, tmp_path):
    twin, out = tmp_path / "week 2" / shop.name, tmp_path / "study"
    twin.parent.mkdir()
    twin.write_bytes(shop.read_bytes())
    flags = "--algorithms", "ig-pls,random", "--runs", 2, "--evaluations", 50, "--temperature", 2, "--workers", 1
    end = command("compare", shop, twin, *flags, "--out", out)
    assert end.status == 0
    assert "8 of 8 runs, 50 evaluations a run" in end.out
    assert {row["instance"] for row in rows(out)} == {"shop.json", "week 2/shop.json"}
    assert all(float(row["hypervolume"]) > 0 for row in rows(out))
    assert StudyFolder(out).study().parameters["ig-pls"]["temperature"] == 2
    assert "ig-pls" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--algorithms", "randon"), "Did you mean 'random'?"),
        (("--algorithms", "random,random"), "named twice"),
        (("--algorithms", "auto,ig-pls", "--objectives", "late_jobs"), "ig-pls cannot search for late_jobs"),
        (("--algorithms", "auto", "--objectives", "late"), "--objectives: there is no objective 'late'"),
        (("--algorithms", ""), "at least one"),
        (("--algorithms", "random", "--runs", 0), "runs must be"),
        (("--algorithms", "random", "--workers", 0), "workers must be"),
        (("--algorithms", "ig-pls", "--temperature", -1), "--temperature"),
    ],
)
def test_a_study_that_cannot_be_run_is_refused_and_leaves_no_folder(command, shop, tmp_path, flags, message):
    end = command("compare", shop, *flags, "--out", tmp_path / "study")
    assert (end.status, end.out) == (2, "")
    assert message in end.err
    assert not (tmp_path / "study").exists()


@pytest.mark.usefixtures("blank_figures")
def test_a_killed_study_leaves_no_workers_and_goes_on_where_it_was(command, shop, tmp_path):
    out = tmp_path / "study"
    arguments = "compare", shop, "--algorithms", "random", "--runs", 6, "--seconds", 0.2, "--workers", 1, "--out", out
    with midway(arguments, out) as process:
        workers = psutil.Process(process.pid).children()
    assert workers
    wait_until(lambda: all(map(has_ended, workers)))
    saved = StudyFolder(out).records()
    assert 0 < len(saved) < 6

    end = command(*arguments)
    assert end.status == 0
    assert f"{len(saved)} of 6 runs are done" in end.err
    assert StudyFolder(out).records()[: len(saved)] == saved
    assert [row["seed"] for row in rows(out)] == list("123456")


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process group there")
def test_ctrl_c_keeps_the_finished_runs_and_writes_the_report(shop, tmp_path):
    out = tmp_path / "study"
    arguments = "compare", shop, "--algorithms", "random", "--runs", 999, "--seconds", 0.2, "--workers", 1, "--out", out
    with midway(arguments, out) as process:
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    assert {row["error"] for row in rows(out)} == {""}
    assert (out / "report.html").exists()


def test_a_real_line_is_studied_on_its_own_objectives(command, line, tmp_path):
    out = tmp_path / "study"
    flags = "--split-families", "--runs", 2, "--evaluations", 500, "--workers", 1, "--out", out
    refused = command("compare", line, "--algorithms", "ig-pls", *flags)
    assert "instance 'line': ig-pls cannot plan with families that may be split, several machines" in refused.err
    assert not out.exists()
    done = command("compare", line, "--algorithms", "line-sa", "--objectives", "changeover_time,late_jobs", *flags)
    assert done.status == 0
    # By hand: White first takes a changeover of 5 and leaves C late, and Black first takes one of 9.
    assert StudyFolder(out).proofs() == {"line": ((5, 1), (9, 0))}
    assert [record.front for record in StudyFolder(out).records()] == [((5, 1), (9, 0))] * 2
    assert [float(row["hypervolume"]) for row in rows(out)] == [1, 1]


@pytest.mark.usefixtures("blank_figures")
def test_a_table_that_is_open_in_excel_costs_no_report(command, shop, tmp_path, monkeypatch):
    out, replace = tmp_path / "study", Path.replace

    def as_on_windows(draft, target):
        if target.name == "runs.csv":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    arguments = "compare", shop, "--algorithms", "random", "--runs", 1, "--evaluations", 9, "--workers", 1, "--out", out
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        end = command(*arguments)
    assert (end.status, (out / "report.html").exists()) == (0, True)
    assert f"Not up to date: {out / 'runs.csv'}" in end.err
    assert "Not up to date" not in command(*arguments).err
    assert len(rows(out)) == 1
