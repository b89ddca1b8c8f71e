import re
from dataclasses import replace
from datetime import datetime
from itertools import product

import numpy as np
import pytest

from fmcsp import Point, Result, generate
from fmcsp.model.objectives import DEFAULT_AXES, OBJECTIVES, axes_named
from fmcsp.model.time.calendar import Calendar
from fmcsp.text import scores, wording


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0 min"),
        (0.25, "0.25 min"),
        (25, "25 min"),
        (59.99, "1 h"),
        (np.float64(125.5), "2 h 5.5 min"),
        (-5, "-5 min"),
        (-125, "-2 h 5 min"),
    ],
)
def test_minutes_read_as_hours_and_minutes(value, text):
    assert wording.duration(value, "min") == text


def result_of(front, unit):
    return Result(replace(generate("SSU", 2, 2), unit=unit), front, False, 1, 1.0, "auto", 1, 1)


def test_a_trade_off_is_told_against_the_fastest_plan():
    front = [Point(100, 1000, ()), Point(125, 890, ())]
    told = "Gets jobs through in 11% less time than the fastest plan, but finishes 25 min later."
    assert scores.trade_off(result_of(front, "min"), 1) == told
    assert "25 time units later" in scores.trade_off(result_of(front, ""), 1)
    assert "best on both counts" in scores.trade_off(result_of(front[:1], "min"), 0)


def test_a_tiny_gain_is_not_called_zero():
    assert wording.percent(1e-6) == "under 0.01%"


def test_the_room_left_is_rounded_up_and_a_proof_leaves_none():
    front = (Point(1000, 5000, ()), Point(1100, 4000, ()))
    result = Result(
        generate("SSU", 2, 2), front, False, 1, 1.0, "auto", 1, 1, lower_bounds=(982.5, 4000), reason="it was stopped"
    )
    assert (scores.status(result), scores.standing(result)) == ("Best found in 1 s", "Best found in 1 s.")
    assert scores.fine_print(result) == (
        "Not proven: it was stopped. "
        "No schedule can finish more than 1.8% sooner, or have a shorter average, than the best of these options."
    )
    proven = replace(result, proven=True)
    assert (scores.status(proven), scores.fine_print(proven)) == ("Proven best", "No better trade-off exists.")


def test_sums_of_seconds_print_without_their_rounding_error():
    assert [wording.figure(value) for value in (4220.499997, 12, 0.000125)] == ["4,220.5", "12", "0.000125"]


def test_no_gain_is_told_without_its_losses():
    shop = replace(generate("SSU", 2, 2), unit="min")
    current = Point(1000, 5000, (), changeover_time=90)
    fast = Point(533, 4000, (), total_tardiness=300, late_jobs=22, changeover_time=100)
    assert scores.comparison(fast, current, "before", shop, DEFAULT_AXES) == (
        "Finishes 7 h 47 min sooner than before, but leaves 22 more jobs late."
    )
    assert scores.comparison(current, fast, "option 1", shop, axes_named("total_tardiness")) == (
        "Leaves 22 fewer jobs late than option 1, but finishes 7 h 47 min later."
    )


def test_one_more_late_job_does_not_hide_far_more_lateness():
    shop = replace(generate("SSU", 2, 2), unit="min")
    before = Point(sequence=(), **dict.fromkeys(OBJECTIVES, 600) | {"late_jobs": 8})
    far_later = replace(before, late_jobs=9, total_tardiness=1200, changeover_time=555)
    axes = axes_named("total_tardiness,changeover_time")
    assert scores.comparison(far_later, before, "before", shop, axes).endswith("but has 10 h more lateness.")
    many_late = replace(far_later, late_jobs=12)
    assert scores.comparison(many_late, before, "before", shop, axes).endswith("but leaves 4 more jobs late.")


def test_a_plan_by_hand_is_set_against_the_chosen_option_wherever_that_beats_it():
    shop = replace(generate("SSU", 2, 2), unit="min")
    front = tuple(Point(100 + step, 900 - step, ()) for step in (0, 10, 20, 30))
    result, by_hand = Result(shop, front, False, 1, 0.0, "random", 0, 1), Point(125, 895, ())
    named = [scores.against_the_front(result, by_hand, chosen).split()[1] for chosen in range(4)]
    assert named == ["2", "2", "3", "3"]
    assert scores.against_the_front(result, Point(99, 999, ()), 0).startswith("No option beats")


def test_every_mix_of_gains_and_losses_is_one_short_sentence():
    shop, before = replace(generate("SSU", 2, 2), unit="min"), dict.fromkeys(OBJECTIVES, 500)
    for steps in product((-125, 0, 125), repeat=len(before)):
        after = Point(sequence=(), **{name: 500 + step for name, step in zip(before, steps, strict=True)})
        told = scores.comparison(after, Point(sequence=(), **before), "before", shop, DEFAULT_AXES)
        assert bool(re.search("sooner|less|fewer", told)) == (min(steps) < 0)
        assert bool(re.search("later|longer|more", told)) == (max(steps) > 0)
        assert len(told) < 90
        assert not re.search(r"[;(]|\. ", told)


def test_the_gap_between_two_finishes_is_the_gap_between_their_dates():
    shop = replace(generate("SSU", 2, 2), unit="min", calendar=Calendar(datetime(2027, 1, 8, 6)))
    friday, monday = Point(470, 900, (), finish=470), Point(490, 900, (), finish=72 * 60 + 10)
    assert scores.comparison(monday, friday, "before", shop, DEFAULT_AXES) == "Finishes 64 h 20 min later than before."
