import json


def test_a_margin_is_planned_and_the_jobs_at_risk_are_named(command, line, tmp_path):
    """C goes first, and ends at 12, or at 13.2 if work is slow."""
    line.write_text(line.read_text(encoding="utf-8").replace('"due": 15', '"due": 13'), encoding="utf-8")
    result = tmp_path / "result.json"
    assert not command("solve", line, "--margin", 1, "--evaluations", 500, "--out", result).status
    assert json.loads(result.read_text(encoding="utf-8"))["margin"] == 1
    assert json.loads(command("review", result, "--json").out) == {"at_risk": {"C": 0.2}, "plan_against_actual": []}
    assert "10% longer: C by" in command("review", result, "--by", "week").out
