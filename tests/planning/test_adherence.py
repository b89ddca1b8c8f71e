from dataclasses import replace
from datetime import date, datetime

import pytest

import fmcsp
from fmcsp.model.history import FinishedOrder, StageEnd
from tests.building import due_line


def at(day, hour):
    return datetime(2027, 1, day, hour)


def order(name, due, cut, pack):
    return FinishedOrder(name, due, *pack, (StageEnd("Cut", *cut), StageEnd("Pack", *pack)))


HISTORY = (
    order("as planned", at(4, 12), (at(4, 8), at(4, 8)), (at(4, 12), at(4, 12))),
    order("ends at midnight", None, (at(4, 8), at(4, 8)), (at(4, 22), at(5, 0))),
    order("came late to Pack", at(4, 23), (at(4, 9), at(5, 7)), (at(4, 11), at(5, 10))),
    order("caught up", at(6, 0), (at(5, 8), at(5, 9)), (at(5, 12), at(5, 12))),
    order("early", None, (at(12, 8), at(11, 8)), (at(12, 9), at(11, 9))),
)


def test_days_and_weeks_worked_by_hand():
    instance = replace(due_line(), history=HISTORY)
    assert fmcsp.plan_against_actual(instance) == [
        (date(2027, 1, 4), "Mon 4 Jan", 2, 1, 1, "Pack", 1),
        (date(2027, 1, 5), "Tue 5 Jan", 2, 0.5, 0.5, "Cut", 2),
        (date(2027, 1, 11), "Mon 11 Jan", 1, 0, None, None, 0),
    ]
    first, _ = fmcsp.plan_against_actual(instance, "week")
    assert first[1:] == ("Week from Mon 4 Jan", 4, 0.75, 2 / 3, "Cut", 2)


def test_without_a_calendar_days_are_counted_from_the_start():
    instance = replace(due_line(), history=(FinishedOrder("X", 1500, 1400, 1441), FinishedOrder("Y", 0, 0, 10081)))
    assert [each[1:5] for each in fmcsp.plan_against_actual(instance)] == [("Day 2", 1, 0, 1), ("Day 8", 1, 0, 0)]
    assert [each.start for each in fmcsp.plan_against_actual(instance, "week")] == [1, 8]
    with pytest.raises(fmcsp.InputError, match="'day' or 'week'"):
        fmcsp.plan_against_actual(instance, "month")
