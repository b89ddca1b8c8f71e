import json
import os
import re
import signal
import sys
import time

import pytest

from fmcsp import InputError
from fmcsp.cli import waiting
from fmcsp.io.atomic import write_atomically
from fmcsp.solver import solving

QUICK = "--evaluations", 2000, "--threads", 1


def test_the_json_printed_is_the_json_written(command, shop, tmp_path):
    done = command("solve", shop, *QUICK, "--json", "--out", tmp_path / "result.json")
    result = json.loads(done.out)
    assert [(point["makespan"], point["total_flow_time"]) for point in result["front"]] == [(42.5, 54)]
    assert json.loads((tmp_path / "result.json").read_bytes()) == result
    assert {path.name for path in tmp_path.iterdir()} == {"shop.json", "result.json"}


def test_the_table_names_the_choices_and_keeps_names_as_text(command, shop):
    done = command("solve", shop, *QUICK, "--algorithm", "ig-pls")
    assert done.out.startswith(r"[red]Paint\x1b[2J: 1 point, best found in ")
    assert 'Finish soonest, Balanced, Shortest average: "Weiß, [bold]007[/] :smile:",A-12\n' in done.out


def test_a_parameter_flag_reaches_the_algorithm_and_the_help(command, shop):
    done = command("solve", shop, *QUICK, "--json", "--algorithm", "ig-pls", "--families-removed", 2)
    assert json.loads(done.out)["parameters"]["families_removed"] == 2
    assert "Algorithm parameters" in command("solve", "--help").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--algorithm", "igpls"], "Did you mean 'ig-pls'?"),
        (["--algorithm", "random", "--families-removed", 2], "not random"),
        (["--families-removed", 2.5], "--families-removed: families_removed must be a whole number"),
        (["--objectives", "makespan,tardiness"], "--objectives: there is no objective 'tardiness'"),
        (["--objectives", "late_jobs", "--algorithm", "ig-pls"], "ig-pls cannot search for late_jobs"),
        (["--temperature", "nan"], "must be a number"),
        (["--seconds", 0], "seconds must be above 0"),
        (["--out", "absent/result.json"], "cannot be written"),
        (["--out", "."], "folder"),
        (["--out", "shop.json"], "would replace"),
        (["absent.csv"], "absent.csv: cannot be read"),
    ],
)
def test_a_refusal_is_one_line_and_comes_before_any_wait(command, shop, monkeypatch, arguments, words):
    monkeypatch.chdir(shop.parent)
    monkeypatch.setattr(solving, "prepare", lambda *_: pytest.fail("it began to compile"))
    done = command("solve", shop, *arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err


def test_ctrl_c_delivers_the_front_so_far(command, shop, tmp_path, monkeypatch):
    solve = solving.solve

    def interrupted(*arguments, **options):
        return solve(*arguments, **options | {"on_progress": lambda _: signal.raise_signal(signal.SIGINT)})

    monkeypatch.setattr(solving, "solve", interrupted)
    done = command("solve", shop, "--algorithm", "ig-pls", "--seconds", 60, "--out", tmp_path / "result.json")
    result = json.loads((tmp_path / "result.json").read_bytes())
    assert (done.status, result["stopped"], len(result["front"])) == (0, True, 1)
    assert "Stopped early" in done.err


def test_a_bar_is_drawn_only_on_a_terminal(command, shop, monkeypatch):
    solving.prepare("ig-pls")
    monkeypatch.setenv("TERM", "xterm")
    assert command("solve", shop, *QUICK, "--algorithm", "ig-pls").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Ctrl-C stops" in command("solve", shop, *QUICK, "--algorithm", "ig-pls").err


@pytest.mark.parametrize("compiling", [True, False])
def test_slow_compiling_is_announced_and_slow_loading_is_not(monkeypatch, capsys, compiling):
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(solving, "prepare", lambda *_: time.sleep(0.3))
    monkeypatch.setattr(solving, "is_compiling", lambda: compiling)
    waiting.prepare("auto")
    assert capsys.readouterr().err.count("Compiling") == compiling


def test_a_write_that_fails_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "result.json").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "result.json", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_the_table_shows_the_size_and_the_measures_that_apply(command, shop, line):
    assert "Late" not in command("solve", shop, *QUICK).out
    text = command("solve", line, *QUICK, "--objectives", "changeover_time,late_jobs").out
    assert "Read: 3 jobs in 2 families, on 3 machines in 2 stages.\n" in text
    # By hand, the first point is A, B, C or B, A, C. Both end at 23, with C 8 late at a weight of 2.
    assert re.search(r"\n +1 +5 +1 +23 +\d+ +16 ", text)


def test_a_claim_names_the_rule_that_the_current_order_breaks(command, tmp_path):
    """The order as given ends at 12. With family X whole, the best is 22."""
    path = tmp_path / "jobs.csv"
    path.write_text("Job,Family,Cut,Sew,Pack\nA,X,0,1,10\nB,Y,1,10,1\nC,X,10,1,0\n", encoding="utf-8")
    assert json.loads(command("evaluate", path, "--sequence", "A,B,C", "--json").out)["makespan"] == 12
    whole = command("solve", path, *QUICK, "--objectives", "makespan").out
    assert "proven to be the best with each family kept whole (" in whole
    assert re.search(r"\n +1 +22 ", whole)
    split = command("solve", path, *QUICK, "--objectives", "makespan", "--split-families").out
    assert "proven to be the best (" in split
    assert re.search(r"\n +1 +12 ", split)
