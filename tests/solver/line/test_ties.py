"""What a search aims at by default, and which plan it hands over among those that tie."""

from datetime import datetime
from itertools import combinations

import pytest

import fmcsp
from fmcsp.io.json import result_json
from fmcsp.text import scores
from tests import line_oracle
from tests.building import instance_of
from tests.line_oracle import OBJECTIVES

CHOICES = [*combinations(OBJECTIVES, 2), *combinations(OBJECTIVES, 1)]


def shop_of(jobs, setup=0, **more):
    families = sorted({family for family, _ in jobs})
    document = {
        "format": "fmcsp-instance",
        "version": 3,
        "machines": ["Saw"],
        "families": [{"name": name, "jobs": [job for family, job in jobs if family == name]} for name in families],
        "setups": {a: {b: [setup] for b in families if b != a} for a in families},
    }
    return instance_of(document | more)


@pytest.mark.parametrize(
    ("due", "setup", "algorithm", "objectives"),
    [
        ({"due": 50}, 5, "auto", ("total_tardiness", "changeover_time")),
        ({"due": 50}, 0, "auto", ("total_tardiness", "makespan")),
        ({}, 5, "auto", ("makespan", "total_flow_time")),
        ({"due": 50}, 5, "mosa", ("total_tardiness", "changeover_time")),
    ],
)
def test_due_dates_come_first_by_default(due, setup, algorithm, objectives):
    shop = shop_of([("A", {"name": "Long", "times": [50]} | due), ("B", {"name": "Short", "times": [5]})], setup)
    result = fmcsp.solve(shop, algorithm, evaluations=2000)
    assert result.objectives == objectives
    assert "total_tardiness" not in objectives or result.front[0].sequence == ("Long", "Short")


def test_dates_are_not_ignored_for_want_of_a_start():
    shop = shop_of([("A", {"name": "Long", "times": [50], "due_date": "2027-01-04T07:00"})])
    with pytest.raises(fmcsp.InputError, match="no start to count them from"):
        fmcsp.solve(shop)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 112))
def test_ties_are_broken_as_brute_force_breaks_them(seed):
    shop = line_oracle.solvable(seed)
    for objectives in CHOICES:
        result = fmcsp.solve(instance_of(shop.document), objectives=objectives, evaluations=10**7, threads=1)
        found = [shop.ranks(shop.queues_of(point)) for point in result.front]
        for each in (*found, *(best := [dict(ranks) for ranks in shop.best(objectives)])):
            each.pop("late_jobs")
        assert found == best, objectives


def test_a_plain_line_gives_twin_jobs_in_the_order_of_their_due_dates():
    shop = shop_of([("A", {"name": f"J{due}", "times": [10], "due": due}) for due in (40, 30, 20, 10)])
    result = fmcsp.solve(shop, objectives="makespan,total_flow_time")
    assert (result.proven, result.front[0].sequence) == (True, ("J10", "J20", "J30", "J40"))


def test_changeovers_are_cut_after_a_proof_that_nothing_is_late():
    jobs = [("ABC"[number % 3], {"name": f"J{number}", "times": [10], "due": 900}) for number in range(12)]
    result = fmcsp.solve(shop_of(jobs, 30, split_families=True), objectives="total_tardiness", evaluations=10**8)
    assert (result.proven, result.front[0].changeover_time) == (True, 60)
    assert result.evaluations < 10**7


def test_a_finish_in_closed_hours_is_minimised_on_the_clock():
    jobs = [
        ("A", {"name": "Quick", "times": [30], "waits": [120]}),
        ("A", {"name": "Slow", "times": [60], "waits": [300]}),
    ]
    shop = shop_of(jobs, calendar={"start": "2027-01-04T06:00", "shifts": [["06:00", "08:00"]]})
    result = fmcsp.solve(shop, objectives="makespan")
    (point,) = result.front
    assert (point.makespan, shop.calendar.date_at(point.finish)) == (120, datetime(2027, 1, 4, 12))
    assert result.proven
    assert result_json.from_document(result_json.to_document(result)).proven
    assert not result_json.from_document(result_json.to_document(result) | {"version": 2}).proven
    other = fmcsp.evaluate(shop, ["Quick", "Slow"])
    assert scores.comparison(other, point, "this", shop, result.axes).startswith("Finishes 30 min later")
