from dataclasses import replace

import pytest

from fmcsp.model.generator import generate
from fmcsp.results.result import Snapshot
from fmcsp.solver.budget import Budget
from fmcsp.study import documents
from fmcsp.study.analysis import analyse
from fmcsp.study.design import RunKey, RunRecord, Study
from fmcsp.study.report import figures, report_html

SHOP = generate("SSU", 3, 3)
BEST = ((200, 2100), (300, 2000))
NAMES = ("random", "ig-pls")


def study_of(runs, labels=("shop",), names=NAMES, budget=None):
    return Study(dict.fromkeys(labels, SHOP), names, runs, budget or Budget(evaluations=100))


def records_of(study, lag):
    """Each front is BEST, moved back by `lag(key)` on both axes."""
    return [
        RunRecord(key, tuple((x + lag(key), y + lag(key)) for x, y in BEST), evaluations=100, seconds=key.seed)
        for key in study.run_keys()
    ]


def random_lags(key):
    return 10 * key.seed if key.algorithm == "random" else 0


def test_the_summary_matches_values_worked_by_hand():
    study = study_of(5)
    analysis = analyse(study, records_of(study, random_lags))
    # Scaled, the median run has the points (0.3, 1.3) and (1.3, 0.3), and the best one (0.1, 1.1) and (1.1, 0.1).
    assert analysis.runs["hypervolume"][0] == pytest.approx(0.21 / 0.44)
    assert analysis.summary.to_numpy().tolist() == [
        ["random", 5, 0, 0, 0, 15, 2, 100, 3, 0],
        ["ig-pls", 5, 1, 1, 1, 0, 2, 100, 3, 0],
    ]
    assert analysis.tests.to_numpy().tolist() == [["ig-pls", "random", "yes", 1, "large", 0.00794, 0.00794]]
    assert analysis.verdict == "ig-pls finds clearly better fronts than random."


def with_effort(study, **changes):
    """`changes` are to the runs of random."""
    records = records_of(study, random_lags)
    return analyse(study, [replace(each, **changes) if each.key.algorithm == "random" else each for each in records])


def test_unequal_effort_is_stated_in_the_verdict_and_the_tables():
    analysis = with_effort(study_of(5, budget=Budget()), evaluations=3800)
    assert analysis.verdict.startswith("The effort was unequal: random had 38 times the evaluations of ig-pls")
    assert analysis.summary["Median evaluations"].tolist() == [3800, 100]
    assert analysis.tests.loc[0, ["Evaluations, ahead", "Evaluations, behind"]].tolist() == [100, 3800]


@pytest.mark.parametrize(
    ("budget", "changes", "words"),
    [
        (Budget(seconds=3), {"evaluations": 3800}, ""),
        (Budget(seconds=3), {"seconds": 1.5}, "ig-pls had 2 times the seconds of random"),
        (Budget(evaluations=100), {"seconds": 90}, ""),
        (Budget(evaluations=100), {"evaluations": 10, "proven": True}, ""),
        (Budget(evaluations=100), {"evaluations": 0}, "ig-pls had more evaluations than random"),
        (Budget(3, 100), {"evaluations": 10}, ""),
    ],
)
def test_effort_is_what_the_budget_limits(budget, changes, words):
    said = with_effort(study_of(5, budget=budget), **changes).unequal_effort
    assert words in said if words else not said


def test_three_runs_are_too_few_on_one_instance_and_enough_on_two():
    one, two = study_of(3), study_of(3, ("a", "b"))
    assert "too few runs" in analyse(one, records_of(one, random_lags)).verdict
    analysis = analyse(two, records_of(two, random_lags))
    assert analysis.verdict.startswith("ig-pls finds clearly better")
    assert analysis.tables()["By instance"]["Instance"].tolist() == ["a", "a", "b", "b"]


def test_fronts_beyond_the_corner_are_still_told_apart():
    study = study_of(5)
    analysis = analyse(study, records_of(study, lambda key: 500 + random_lags(key)), proven={"shop": BEST})
    assert set(analysis.runs["hypervolume"]) == {0}
    assert analysis.verdict.startswith("ig-pls finds clearly better")


def test_a_proven_run_is_the_reference():
    analysis = analyse(study_of(1), [RunRecord(RunKey("shop", "ig-pls", 1), BEST, proven=True)])
    assert (analysis.yardsticks["shop"].origin, analysis.yardsticks["shop"].lower_bound) == ("the proven front", 200)


def test_a_retried_run_counts_once():
    key = RunKey("shop", "random", 1)
    analysis = analyse(study_of(1), [RunRecord(key, error="lost"), RunRecord(key, BEST)])
    assert analysis.summary[["Runs", "Failures"]].to_numpy().tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ([], "No run has succeeded"),
        ([RunRecord(RunKey("a", "random", 1), error="out of memory")], "No run has succeeded"),
        ([RunRecord(RunKey("a", "random", 1), BEST[:1])], "Only random has results"),
        ([RunRecord(RunKey("a", "random", 1), BEST), RunRecord(RunKey("b", "ig-pls", 1), BEST)], "No two algorithms"),
        (records_of(study_of(10, ("a", "b")), lambda key: 0), "No clear difference between random and ig-pls."),
    ],
)
def test_a_partial_or_tied_study_has_a_verdict_and_a_report(records, words):
    analysis = analyse(study_of(10, ("a", "b")), records)
    assert words in analysis.verdict
    assert words in report_html(analysis)


def test_the_report_lists_failures_and_keeps_text_as_text():
    study = study_of(2, ("<b id=label>",))
    *records, last = records_of(study, random_lags)
    page = report_html(analyse(study, [*records, RunRecord(last.key, error="<b id=error>")]))
    assert "<b id=" not in page
    assert all(words in page for words in ("Failed runs", "&lt;b id=error&gt;", "3 of 4 runs", "Hypervolume scales"))


@pytest.mark.parametrize(
    ("budget", "axis", "ends"), [(Budget(evaluations=90), "Evaluations", (9, 90)), (Budget(2), "Time", (0.5, 2))]
)
def test_convergence_is_drawn_over_what_the_budget_limits(budget, axis, ends):
    record = RunRecord(RunKey("shop", "random", 1), BEST, False, 90, 2, (Snapshot(0.5, 9, BEST[:1]),))
    chart = figures(analyse(study_of(1, budget=budget), [record]), "shop")["Convergence"]
    line = chart.data[1]
    assert chart.layout.xaxis.title.text.startswith(axis)
    assert (line.x[0], line.x[-1], line.y[0], line.y[-1]) == pytest.approx((*ends, 0.24 / 0.44, 1))


@pytest.mark.parametrize("objectives", ["total_tardiness", "total_tardiness,late_jobs"])
def test_runs_far_from_a_reference_of_zero_are_still_told_apart(objectives):
    study = Study({"shop": SHOP}, ("auto", "line-sa"), 5, Budget(evaluations=100), objectives=objectives)
    lateness = {"auto": 500, "line-sa": 20}
    records = [RunRecord(key, ((lateness[key.algorithm] + key.seed,) * 2,)) for key in study.run_keys()]
    analysis = analyse(study, records, {"shop": ((0, 0),)})
    assert set(analysis.runs["hypervolume"]) == {0}
    assert analysis.tests.loc[0, ["Ahead", "Clear difference"]].tolist() == ["line-sa", "yes"]
    assert "Searched for: total tardiness" in report_html(analysis)
    if objectives == "total_tardiness":
        assert analysis.summary["Median total tardiness"].tolist() == [503, 23]


def test_the_report_lists_only_the_parameters_that_were_changed():
    study = Study({"shop": SHOP}, ("ig-pls", "mpso"), 1, parameters={"ig-pls": {"temperature": 2}})
    stored = documents.study_from(documents.study_document(study))
    assert "but for: ig-pls temperature = 2.0.<" in report_html(analyse(stored, []))
