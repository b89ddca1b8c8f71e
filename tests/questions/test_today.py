"""Questions that are asked while the plan is under way."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import evaluate, schedule_of
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.questions.offers import latest_first
from fmcsp.questions.scenarios import adopted, trials_of
from fmcsp.questions.today import wall_clock
from tests.building import instance_of
from tests.clock import NOW
from tests.questions.cases import shop_of


def test_the_wall_clock_is_that_of_the_zone():
    ahead = wall_clock("Asia/Tokyo") - datetime.now(UTC).replace(tzinfo=None)
    assert round(ahead / timedelta(hours=1)) == 9


def test_a_scenario_keeps_what_has_begun_by_the_present_time_and_by_the_time_it_is_adopted():
    start = NOW - timedelta(minutes=1300)
    jobs = [{"name": name, "times": [1200], "due": 12000 - due} for due, name in enumerate("abcde")]
    instance = instance_of(shop_of(["M"], {"F": jobs}, calendar={"start": start.isoformat()}))
    work = Work(instance).solved(fmcsp.solve(instance, evaluations=100, threads=1))
    order = work.point.sequence
    plain, trial = fmcsp.what_if(work.result, [{"change": "due", "job": order[-1], "due": 1}], plan=work.point)
    saved = Scenarios((trial.changes,), (plain.found, trial.found))
    work = work_json.read_work(Source("work.json", work_json.to_bytes(replace(work, scenarios=saved))))
    trial = trials_of(work)[1]
    for now, begun in (0, 2), (start + timedelta(minutes=2500), 3):
        taken = adopted(work, trial, now)
        names = [each.name for each in schedule_of(taken.result.instance, taken.point).jobs]
        assert names[: begun + 1] == [*order[:begun], order[-1]] and not taken.out_of_date


def test_an_order_is_promised_where_pins_have_closed_its_family():
    jobs = {name.upper(): [{"name": name, "times": [10]}] for name in "abc"}
    instance = instance_of(shop_of(["M"], jobs, 5, pinned=["a", "b"]))
    offer = latest_first(fmcsp.promise(instance, evaluate(instance, "abc"), {"like": "a"}, seconds=0.3))[0]
    assert (offer.completion, offer.moved) == (55, 0) and "That plan splits 'A'" in offer.text


def test_an_order_is_promised_where_a_replan_has_pinned_the_jobs_under_way():
    jobs = {name.upper(): [{"name": name, "times": [1, 50, None, 5]}] for name in "abc"}
    stages = [{"name": each[0], "machines": list(each)} for each in ("M", "NO", "P")]
    instance = instance_of(shop_of(["M", "N", "O", "P"], jobs, stages=stages))
    rest = fmcsp.replan(schedule_of(instance, evaluate(instance, "abc")), 10)
    assert rest.pinned[:2] == ("a", "b")
    plan = fmcsp.solve(rest, evaluations=10, threads=1).front[0]
    offer = latest_first(fmcsp.promise(rest, plan, {"like": "a"}, seconds=0.3))[0]
    assert not offer.moved and not offer.instance.split_families
