from dataclasses import replace
from itertools import permutations

import pytest

import fmcsp
from fmcsp.learn import splitting
from fmcsp.learn.splitting import AXES

DUE = {"Rye": 30, "Wheat": 110, "Spelt": 150, "Lemon": 70, "Carrot": 180}
CAKES = {"Lemon", "Carrot"}


def changes_and_lateness(order, changeover):
    now = changes = late = 0
    for before, job in zip((order[0], *order), order, strict=False):
        change = (before in CAKES) != (job in CAKES)
        changes, now = changes + change, now + 30 + change * changeover
        late += max(0, now - DUE[job])
    return changes, late


@pytest.mark.parametrize("percent", range(0, 401, 50))
def test_the_oven_agrees_with_plain_arithmetic(percent):
    scores = [changes_and_lateness(order, percent / 10) for order in permutations(DUE)]
    found = splitting.choices(splitting.one_oven(), percent)
    assert found.whole[0].total_tardiness == min(late for changes, late in scores if changes == 1)
    assert (found.whole[0], *found.paying)[-1].total_tardiness == min(late for _, late in scores)


@pytest.mark.parametrize("dues", list(permutations((30, 60, 150, 150, 120)))[::7])
def test_no_more_splits_are_offered_than_it_takes(dues):
    oven = splitting.one_oven()
    oven = replace(oven, jobs=tuple(replace(job, due=due) for job, due in zip(oven.jobs, dues, strict=True)))
    found = splitting.choices(oven, 0)
    for point in found.paying:
        as_good = [other for other in found.split if other.total_tardiness <= point.total_tardiness]
        assert splitting.runs(oven, point) == min(splitting.runs(oven, other) for other in as_good)
    assert bool(found.paying) == (found.split[0].total_tardiness < found.whole[0].total_tardiness)


def test_the_answers_to_exercise_7():
    found = splitting.choices(splitting.one_oven(), 100)
    assert [point.on(AXES) for point in (found.whole[0], *found.paying)] == [(10, 60), (20, 40), (30, 0)]
    assert found.paying[-1].sequence == ("Rye", "Lemon", "Wheat", "Spelt", "Carrot")
    assert changes_and_lateness(found.paying[-1].sequence, 30) == (3, 150)
    assert splitting.choices(splitting.one_oven(), 300).whole[0].total_tardiness == 80


def test_an_own_case_needs_due_dates_and_few_jobs():
    def shop(jobs, due):
        instance = fmcsp.generate("SSU", 2, 2, jobs=(jobs, jobs))
        return replace(instance, jobs=tuple(replace(job, due=due) for job in instance.jobs))

    assert [splitting.suits(shop(*each)) for each in ((3, 9), (3, None), (4, 9), (1, 9))] == [True, False, False, False]
