import json

import pytest

ORDERS = "Job,Family,Saw,Due,Status\nA,Oak,200,2000,Open\nB,Oak,200,2001,Open\nC,Oak,200,2002,Open\n"


@pytest.fixture
def morning(command, tmp_path):
    """Updates, at minute 250, a plan of A, B and C in that order."""
    orders, plan = tmp_path / "orders.csv", tmp_path / "plan.json"
    orders.write_text(ORDERS.replace("2000", "200").replace("2001", "400"))
    assert command("solve", orders, "--evaluations", 500, "--out", plan).status == 0

    def run(export, *flags):
        orders.write_text(export)
        return command("update", plan, orders, "--as-of", 250, "--freeze", 0, "--evaluations", 2000, *flags)

    return run


def test_it_prints_what_changed_and_what_each_option_moves(morning, tmp_path):
    done = morning(
        ORDERS.replace("2000,Open", "2000,Finished") + "N,Oak,200,600,Open\n", "--out", tmp_path / "new.json"
    )
    assert done.out.startswith("1 finished, 1 part done, 1 new, 1 date changed.\n  Finished: A\n")
    assert "Point 1, Fewest late, Moves 1 order, saves 1\n  C: from Saw, " in done.out
    assert "Point 2, Carry on as planned" in done.out
    assert json.loads((tmp_path / "new.json").read_text())["format"] == "fmcsp-result"


def test_a_question_changes_nothing_and_names_its_flag(morning, tmp_path):
    export, out = (
        ORDERS.replace("A,Oak,200,2000,Open\n", "").replace("C,Oak,200,2002,Open\n", ""),
        tmp_path / "new.json",
    )
    asked = morning(export, "--out", out)
    assert (asked.status, out.exists()) == (2, False)
    assert '--missing "C=finished"' in asked.err
    answered = morning(export, "--missing", "C=cancelled", "--json")
    assert "1 cancelled" in answered.err
    assert json.loads(answered.out)["format"] == "fmcsp-result"
