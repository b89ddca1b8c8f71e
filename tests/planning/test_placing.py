"""The one function that places a step, by hand and against its fast path."""

import random
from datetime import datetime

import numpy as np
import pytest

import fmcsp
from fmcsp.model.compiled.placing import ARRIVAL, MACHINE, Placed, Work, all_there, pass_on, place
from fmcsp.model.time.periods import Closures
from fmcsp.planning.schedule.timing import Timing
from tests import line_oracle
from tests.building import instance_of

LUNCH = Closures(np.array([[100, 130]])).rows


def test_a_changeover_is_made_ahead_unless_it_is_attached():
    assert place(LUNCH, Work(40), 15, 10, [70, 70]) == Placed(10, 25, 70, 140, ARRIVAL, 0)
    assert place(LUNCH, Work(40, attached=True), 15, 10, [70, 70]) == Placed(70, 85, 85, 155, ARRIVAL, 0)
    assert place(LUNCH, Work(40), 15, 90, [70, 70]) == Placed(90, 135, 135, 175, MACHINE, 0)


def test_the_first_batch_leaves_after_the_time_of_the_lot():
    work, arrivals = Work(100, lot=90, batch=1, batches=10, wait=5), [0, 0]
    pass_on(LUNCH, work, place(LUNCH, work, 0, 0, arrivals), arrivals)
    assert arrivals == [96, 105]


def test_a_batch_in_between_can_hold_up_the_end():
    """Three batches of 20 come at 100, 135 and 140. The second is done at 155, and so the third at 175."""
    saw, arrivals = Work(15, batch=5, batches=3), all_there(95, 3, followed=True)
    pass_on(LUNCH, saw, place(LUNCH, saw, 0, 0, arrivals), arrivals)
    placed = place(Closures(np.empty((0, 2), int)).rows, Work(60, batch=20, batches=3), 0, 0, arrivals)
    assert (placed.end, placed.awaited) == (175, 1)


@pytest.mark.parametrize("seed", range(60))
def test_many_batches_are_timed_as_if_one_by_one(seed):
    document = line_oracle.make(seed, ["split", "batches", "calendar", "own hours", "downtime", "waits", "zeros"], 4)
    chance = random.Random(seed)
    for job in (job for family in document["families"] for job in family["jobs"]):
        job["batches"] = chance.choice((5, 40, 300))
    instance = instance_of(document)
    line_oracle.Shop(document).check(fmcsp.evaluate(instance, instance.current_order))


def test_an_oven_does_not_work_all_night_on_batches_that_the_saw_has_not_made():
    """The saw makes one batch before 14:00. The second is there at 06:10, and nine take nine hours."""
    document = {
        "format": "fmcsp-instance",
        "version": 3,
        "machines": ["Saw", "Oven"],
        "families": [{"name": "F", "jobs": [{"name": "A", "times": [100, 600], "batches": 10}]}],
        "calendar": {"start": "2027-01-04T13:50"},
        "machine_calendars": {"Saw": {"shifts": [["06:00", "14:00"]]}},
    }
    result = fmcsp.solve(instance_of(document))
    finished = fmcsp.timetable(result.instance, result.front[0].sequence).finished[0]
    assert result.instance.calendar.date_at(finished) == datetime(2027, 1, 5, 15, 10)
    assert result.proven


@pytest.mark.parametrize("seed", range(40))
def test_timing_a_queue_at_once_matches_placing_each_step(seed):
    rules = {rule for rule in line_oracle.RULES if random.Random(f"{seed}{rule}").random() < 0.6}
    instance = instance_of(line_oracle.make(seed, rules - {"forbidden", "pins"}, jobs=12))
    order = np.random.default_rng(seed).permutation(12)
    fast, placed = Timing(instance, order), Timing(instance, order, noting=True)
    assert fast.finished.tolist() == placed.finished.tolist()
    for one, other in zip(fast.visits, placed.visits, strict=True):
        assert np.array_equal(list(fast.moments(one)), list(placed.moments(other)))
