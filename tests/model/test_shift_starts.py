from datetime import date, datetime, time

from fmcsp.model.time.calendar import Calendar
from fmcsp.model.time.shifts import day_starts, shift_starts

EARLY, NIGHT = (time(6), time(14)), (time(22), time(6))


def test_a_night_shift_belongs_to_its_day_and_overtime_opens_a_day_off():
    saturday = (date(2027, 1, 9), (time(8), time(12)))
    calendar = Calendar(datetime(2027, 1, 8, 9), tuple(range(5)), (EARLY, NIGHT), overtime=(saturday,))
    until = datetime(2027, 1, 11, 22)
    assert [f"{each:%a %H}" for each in shift_starts(calendar, until)] == ["Fri 09", "Fri 22", "Sat 08", "Mon 06"]
    assert [f"{each:%a %H}" for each in day_starts(calendar, until)] == ["Fri 09", "Sat 08", "Mon 06"]
