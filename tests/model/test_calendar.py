from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import assume, given
from hypothesis import strategies as some

from fmcsp import InputError
from fmcsp.charts.time_axis import clock_ticks
from fmcsp.model.time.calendar import Calendar

MONDAY = datetime(2027, 1, 4)
STEP = timedelta(minutes=30)
clock_times = some.builds(time, some.integers(0, 23), some.sampled_from([0, 30]))
spans = some.tuples(clock_times, clock_times)


@some.composite
def calendars(draw):
    try:
        return Calendar(
            MONDAY + STEP * draw(some.integers(0, 48 * 7)),
            tuple(draw(some.sets(some.integers(0, 6), min_size=1))),
            tuple(draw(some.lists(spans, min_size=1, max_size=3))),
            tuple(draw(some.lists(spans, max_size=2))),
            tuple(MONDAY.date() + timedelta(days) for days in draw(some.sets(some.integers(0, 14), max_size=3))),
        )
    except InputError:
        assume(False)


def is_open(calendar, moment):
    """Asks of one moment, the slow way."""

    def within(span, day):
        begin, end = (datetime.combine(day, each) for each in span)
        return begin <= moment < (end if end > begin else end + timedelta(1))

    days = moment.date(), moment.date() - timedelta(1)
    working = [day for day in days if day.weekday() in calendar.days and day not in calendar.days_off]
    in_shift = any(within(shift, day) for shift in calendar.shifts for day in working)
    return in_shift and not any(within(pause, day) for pause in calendar.breaks for day in days)


@given(calendars())
def test_the_mapping_equals_walking_the_clock(calendar):
    worked, starts, ends = 0, {}, {}
    for step in range(48 * 20):
        moment = calendar.start + step * STEP
        if step % 7 == 0:
            assert calendar.minutes(moment) == worked
        if is_open(calendar, moment):
            starts[worked], ends[worked + 30] = moment, moment + STEP
            worked += 30
    assert calendar.moments(list(starts)).tolist() == list(starts.values())
    assert calendar.moments(list(ends), ending=True).tolist() == list(ends.values())


@given(calendars(), some.integers(0, 40_000), some.booleans())
def test_working_time_survives_the_round_trip(calendar, quarters, ending):
    assert calendar.minutes(calendar.moment(quarters / 4, ending=ending)) == quarters / 4


@given(calendars(), some.integers(0, 5000), some.integers(1, 20_000))
def test_an_axis_has_a_few_ticks_within_its_range(calendar, low, length):
    ticks = clock_ticks(calendar, low, low + length, 10)
    assert 1 <= len(ticks) <= 15
    assert low <= ticks[0] <= ticks[-1] <= low + length


def test_a_night_shift_runs_into_the_weekend_and_skips_a_day_off():
    nights = Calendar(datetime(2027, 1, 8, 12), (0, 1, 2, 3, 4), ((time(22), time(6)),), days_off=(date(2027, 1, 11),))
    assert nights.moment(480, ending=True) == datetime(2027, 1, 9, 6)
    assert nights.moment(480) == datetime(2027, 1, 12, 22)


def test_a_calendar_without_working_time_is_refused():
    with pytest.raises(InputError, match="breaks cover every shift"):
        Calendar(MONDAY, shifts=((time(6), time(7)),), breaks=((time(5), time(8)),))
