import json

import pytest


@pytest.fixture
def result(command, line, tmp_path):
    """One point: C, A, B or C, B, A, with nothing late."""
    path = tmp_path / "result.json"
    assert command("solve", line, "--objectives", "total_tardiness", "--out", path).status == 0
    return path


def test_explain_gives_parts_that_add_up(command, result):
    why = json.loads(command("explain", result, "--point", 1, "--job", "C", "--json").out)
    assert [(part["cause"], part["time"]) for part in why["parts"]] == [("work", 8), ("work", 4)]
    assert (why["completion"], why["due"], why["lateness"]) == (12, 15, 0)
    assert "9 min  changeovers, Mix" in command("explain", result, "--job", "A").out
    assert "--job: 'c' is not a job. Did you mean 'C'?" in command("explain", result, "--job", "c").err


def test_what_if_and_remedies(command, result):
    """C is complete at 12 at best, and its weight is 2."""
    trials = json.loads(command("what-if", result, "--due", "C,10", "--drop", "C", "--json").out)
    assert [(each["name"], each["best"]["total_tardiness"]) for each in trials] == [
        ("As it is", 0),
        ("C due at 10 min", 4),
        ("Without C", 0),
    ]
    assert "Another machine at Mixing" in command("remedies", result).out
    assert "--down: end: " in command("what-if", result, "--down", "Mix,5").err
    assert "Did you mean 'Mixing'?" in command("what-if", result, "--machine", "Mixng").err
    assert "nothing to try" in command("what-if", result).err


def test_promise(command, result):
    """Ahead of all others, the order is complete at 1 + 2."""
    offers = json.loads(command("promise", result, "--family", "White", "--times", "1,2,-", "--json").out)
    assert (offers[0]["hurt"], offers[-1]["completion"]) == ({}, 3)
    assert "Rush can be complete after" in command("promise", result, "--like", "A", "--name", "Rush").out
    later = json.loads(command("promise", result, "--family", "White", "--times", "1,2,-", "--now", 500, "--json").out)
    assert later[-1]["completion"] > 500 and "--now: " in command("promise", result, "--now", "soon").err
    assert "knows no parts" in command("promise", result, "--part", "Lid", "--quantity", 5).err
