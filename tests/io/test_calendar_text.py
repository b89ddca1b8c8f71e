from datetime import date, time

import pytest

from fmcsp.errors import InputError
from fmcsp.io import calendar_text
from fmcsp.io.calendar_text import dates_text, days_text, parse_dates, parse_days, parse_spans, spans_text


@pytest.mark.parametrize(
    ("text", "days"), [("Mon-Fri", (0, 1, 2, 3, 4)), ("wednesday; Mon", (0, 2)), ("Sat – Mon", (0, 5, 6)), ("", ())]
)
def test_days_are_lists_or_ranges(text, days):
    assert parse_days(text) == parse_days(days_text(days)) == days


def test_spans_and_dates_read_back_as_they_were_written():
    spans = ((time(6), time(14, 30)), (time(22), time(0)))
    assert parse_spans("6-14.30 and 22:00 to 24:00") == parse_spans(spans_text(spans)) == spans
    assert parse_dates(dates_text([date(2027, 1, 2)])) == (date(2027, 1, 2),)


@pytest.mark.parametrize(
    ("parse", "text"), [(parse_days, "T"), (parse_spans, "06:00"), (parse_spans, "6-25"), (parse_dates, "03/04/2027")]
)
def test_what_is_unclear_is_quoted_with_a_remedy(parse, text):
    with pytest.raises(InputError, match=f"'{text}' is not .* Write"):
        parse(text)


def test_hours_by_weekday_and_overtime_are_read_and_written():
    shifts = calendar_text.parse_weekday_shifts("friday: 6-12, 13:00 to 15:00; Mon-Tue 06:00-14:00")
    assert calendar_text.weekday_shifts_text(shifts) == "Mon 06:00-14:00; Tue 06:00-14:00; Fri 06:00-12:00, 13:00-15:00"
    overtime = calendar_text.parse_overtime("2027-01-09 6-10, 22-2")
    assert calendar_text.overtime_text(overtime) == "2027-01-09 06:00-10:00; 2027-01-09 22:00-02:00"


@pytest.mark.parametrize("text", ["06:00-14:00", "Fri", "Fri 6-12; Sat", "2027-01-09", "2027-01-09 6-8, 2027-01-10"])
def test_a_day_needs_its_hours_and_hours_their_day(text):
    for parse in (calendar_text.parse_weekday_shifts, calendar_text.parse_overtime):
        with pytest.raises(InputError, match="is not a"):
            parse(text)
