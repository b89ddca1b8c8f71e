from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from fmcsp import Point, Result, generate
from fmcsp.model.objectives import DEFAULT_AXES, axes_named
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
    told = "Finishes 25 min later than the fastest plan; jobs spend 11% less time in the shop."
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
    assert scores.room_left(result) == (
        "No schedule can finish more than 1.8% sooner, or have a shorter average, than the best of these options. "
        "Not proven: it was stopped."
    )
    assert scores.standing(replace(result, proven=True)) == "Proven: no better trade-off exists."


def test_sums_of_seconds_print_without_their_rounding_error():
    assert [wording.figure(value) for value in (4220.499997, 12, 0.000125)] == ["4,220.5", "12", "0.000125"]


def test_no_gain_is_told_without_its_losses():
    shop = replace(generate("SSU", 2, 2), unit="min")
    current = Point(1000, 5000, (), changeover_time=90)
    fast = Point(533, 4000, (), total_tardiness=300, late_jobs=22, changeover_time=100)
    assert scores.comparison(fast, current, "the current order", shop, DEFAULT_AXES) == (
        "Finishes 7 h 47 min sooner than the current order; jobs spend 20% less time in the shop. "
        "But late jobs rise from 0 to 22; total lateness is 5 h more; changeovers take 10 min more."
    )
    on_shifts = replace(shop, calendar=Calendar(datetime(2027, 1, 4, 6)))
    assert scores.comparison(current, fast, "option 1", on_shifts, axes_named("total_tardiness")) == (
        "Total lateness is 5 h (clock time) less than option 1; late jobs fall from 22 to 0. "
        "But finishes 7 h 47 min (working time) later; jobs spend 25% more time in the shop."
    )
