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
