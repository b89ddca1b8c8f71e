from dataclasses import replace

import numpy as np
import pytest

from fmcsp import Point, Result, generate
from fmcsp.text import scores, wording


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0 min"), (0.25, "0.25 min"), (25, "25 min"), (59.99, "1 h"), (np.float64(125.5), "2 h 5.5 min")],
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
