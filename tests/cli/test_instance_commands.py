import errno
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import fmcsp
from fmcsp.cli.arguments import split_names
from fmcsp.io.tables.cells.delimited import join_names

WHITE_FIRST = '"Weiß, [bold]007[/] :smile:",A-12'
NONE_LATE = {"total_tardiness": 0, "late_jobs": 0}


def test_the_version_is_the_package_s(command):
    assert command("--version").out == f"fmcsp {fmcsp.__version__}\n"


def test_evaluate_takes_quoted_names_and_matches_the_sum_by_hand(command, shop):
    done = command("evaluate", shop, "--sequence", WHITE_FIRST, "--json")
    scores = {"makespan": 42.5, "total_flow_time": 54, **NONE_LATE, "changeover_time": 5 + 5 + 10 + 25}
    assert (done.status, json.loads(done.out), done.err) == (0, scores, "")
    assert command("evaluate", shop, "--sequence", WHITE_FIRST).out.splitlines() == [
        "Makespan         42.5",
        "Total flow time  54",
        "Total tardiness  0",
        "Late jobs        0",
        "Changeover time  45",
    ]


def test_evaluate_says_which_machine_does_what(command, line):
    done = command("evaluate", line, "--sequence", "A,B,C", "--json")
    assert json.loads(done.out) == {
        "makespan": 23,
        "total_flow_time": 6 + 12 + 23,
        "total_tardiness": 2 * (23 - 15),
        "late_jobs": 1,
        "changeover_time": 5,
        "queues": {"Mix": ["A", "B", "C"], "Fill 1": ["A", "C"], "Fill 2": ["B"]},
    }
    text = command("evaluate", line, "--sequence", "A,B,C").out
    assert "Total tardiness  16 min\nLate jobs        1\n" in text
    assert text.endswith("  Mix: A,B,C\n  Fill 1: A,C\n  Fill 2: B\n")


@pytest.mark.parametrize("names", [["A", "B"], ["a,b", 'say "x"'], [" lead", "trail "], ["two\nlines", "007"]])
def test_a_printed_sequence_reads_back(names):
    assert split_names(join_names(names)) == names


@pytest.mark.parametrize(("sequence", "words"), [("A-13", "Did you mean 'A-12'?"), ('"A', "quotes"), ("", "lacks")])
def test_a_bad_sequence_is_refused_on_one_line(command, shop, sequence, words):
    done = command("evaluate", shop, "--sequence", sequence)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err


def test_a_split_family_is_scored_with_a_note(command, shop):
    document = json.loads(shop.read_text(encoding="utf-8"))
    document["families"][1]["jobs"].append({"name": "B", "times": [1, 1]})
    shop.write_text(json.dumps(document), encoding="utf-8")
    done = command("evaluate", shop, "--sequence", f"B,{WHITE_FIRST}", "--json")
    assert json.loads(done.out) == {
        "makespan": 102.5,
        "total_flow_time": 9 + 71.5 + 102.5,
        **NONE_LATE,
        "changeover_time": 13 + 70 + 35,
    }
    assert "splits 'Black'" in done.err


def test_convert_keeps_the_instance_and_sends_notes_elsewhere(command, shop, tmp_path):
    shop.write_text(shop.read_text(encoding="utf-8").replace("{", '{"colour": 1, ', 1), encoding="utf-8")
    done = command("convert", shop)
    (tmp_path / "copy.json").write_text(done.out, encoding="utf-8")
    assert fmcsp.read(tmp_path / "copy.json") == fmcsp.read(shop)
    assert "'colour'" in done.err


def test_generate_prints_the_instance_of_its_seed(command, tmp_path):
    done = command("generate", "--setups", "LSU", "--families", 3, "--machines", 4, "--seed", 7)
    (tmp_path / "made.json").write_text(done.out, encoding="utf-8")
    assert fmcsp.read(tmp_path / "made.json") == fmcsp.generate("LSU", 3, 4, 7)


def test_output_is_utf8_in_any_locale(shop):
    ascii_only = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, "-m", "fmcsp", "convert", shop], env=ascii_only, capture_output=True)
    assert "Weiß".encode() in done.stdout


def test_the_overview_loads_neither_the_compiler_nor_streamlit():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "fmcsp", "--help"], capture_output=True)
    assert b"solve" in done.stdout
    assert b"numpy" in done.stderr
    assert b"numba" not in done.stderr
    assert b"streamlit" not in done.stderr


def test_a_name_with_a_line_break_goes_back_in_as_it_was_printed(command, tmp_path):
    jobs = tmp_path / "jobs.csv"
    jobs.write_text('Job,Family,Saw\nB,Red,5\n"Lid\nlarge",Red,1\n', encoding="utf-8", newline="")
    solved = command("solve", jobs, "--algorithm", "random", "--evaluations", 50, "--threads", 1)
    printed = solved.out.splitlines()[-1].split(": ")[-1]
    assert printed == r'"Lid\nlarge",B'
    assert json.loads(command("evaluate", jobs, "--sequence", printed, "--json").out)["total_flow_time"] == 7


def test_convert_writes_a_file_in_utf_8_but_not_over_its_source(command, shop, tmp_path):
    out = tmp_path / "week.json"
    assert command("convert", shop, "--out", out).out == ""
    assert out.read_text(encoding="utf-8") == command("convert", shop).out
    assert "would replace" in command("convert", shop, "--out", shop).err


def test_a_pipe_that_was_closed_on_windows_ends_the_command_quietly(command, shop, monkeypatch):
    def closed(_):
        monkeypatch.setattr("fmcsp.cli.terminal.sys", SimpleNamespace(platform="win32"))
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("fmcsp.cli.terminal.say_json", closed)
    monkeypatch.setattr("fmcsp.cli.terminal.give_up", lambda _: None)
    ended = command("convert", shop)
    assert ended.status == 1
    assert "Invalid" not in ended.err
