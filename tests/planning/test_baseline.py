from dataclasses import replace

import fmcsp
from fmcsp.exports.layout import Layout
from fmcsp.exports.schedule_summary import Summary
from fmcsp.planning.schedule.baseline import baseline

ROWS = ("a", "Red", 90), ("b", "Blue", 30), ("c", "Red", 30), ("d", "Blue", None), ("e", "Blue", 30)


def shop(dated=True):
    jobs = [{"job": job, "family": family, "Oven": 10, "due": due if dated else None} for job, family, due in ROWS]
    return fmcsp.build(jobs, ["Oven"])


def test_it_is_a_sort_by_due_date_that_keeps_families_together_on_a_tie():
    label, _, point = baseline(shop())
    assert (label, point.sequence, point.makespan) == ("Sorted by due date", tuple("cbead"), 50)


def test_pinned_jobs_go_first_as_in_every_option():
    assert baseline(replace(shop(), pinned=("a", "c"))).point.sequence == tuple("acbed")


def test_without_due_dates_it_is_a_sort_by_family():
    label, _, point = baseline(shop(dated=False))
    assert (label, point.sequence) == ("Sorted by family", tuple("acbde"))


def test_a_sort_that_cannot_be_run_is_compared_with_nothing():
    line = shop()
    forbidden = line.changeovers.forbidden.copy()
    forbidden[line.changeovers.families.index("Blue"), line.changeovers.families.index("Red")] = True
    line = replace(line, changeovers=replace(line.changeovers, forbidden=forbidden))
    summary = Summary(Layout(fmcsp.timetable(line, list("acbde"))), "")
    assert baseline(line).point is None
    assert summary.facts()["Gain"].startswith("There is no comparison, because a sort by due date changes over")
    assert list(summary.gains()) == ["Measure", "This schedule"]
