import json

import pytest
import typer

from fmcsp.cli import app, main
from fmcsp.io.tables.inquiry import OPTIONS


@pytest.mark.parametrize("command", ["solve", "evaluate", "convert"])
def test_every_question_has_a_flag(command):
    flags = [flag for option in typer.main.get_command(app).commands[command].params for flag in option.opts]
    assert [flags.count("--" + option.replace("_", "-")) for option in OPTIONS] == [1] * len(OPTIONS)


def test_flags_settle_a_question_and_set_the_calendar(tmp_path, capsys):
    jobs = tmp_path / "jobs.csv"
    jobs.write_text("Job,Family,Qty,Saw,Release\na,Red,3,2,2027-01-05 07:00\n", encoding="utf-8")
    command = ["evaluate", str(jobs), "--sequence", "a", "--json"]
    with pytest.raises(SystemExit, match="2"):
        main(command)
    assert "--times-per piece|job" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--times-per", "piece", "--start", "2027-01-04 06:00", "--shifts", "06:00-14:00"])
    scores = json.loads(capsys.readouterr().out)
    assert (scores["makespan"], scores["total_flow_time"]) == (480 + 60 + 6, 6)


def test_each_mistake_has_a_line_of_its_own(tmp_path, command):
    jobs = tmp_path / "jobs.csv"
    jobs.write_text("Job,Family,Saw\na,Red,1\na,Red,2\nb,Red,-1\n", encoding="utf-8")
    assert [line.count("jobs.csv, cell") for line in command("convert", jobs).err.splitlines()] == [1, 1]
