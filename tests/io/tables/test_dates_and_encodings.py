from datetime import date, datetime, time

import pytest

from fmcsp.errors import InputError, Question
from fmcsp.io.calendar_text import parse_breaks
from fmcsp.io.source import Source
from tests.building import instance_of
from tests.io.tables.making import read


def dues(*cells, **answers):
    rows = "".join(f"j{number},Red,1,{cell}\n" for number, cell in enumerate(cells))
    return [job.due_date or job.due for job in read(f"Job,Family,Saw,Due date\n{rows}", **answers).jobs]


@pytest.mark.parametrize("cells", [["27-01-08"], ["27/01/08"], ["27.01.08"], ["27-01-28"], ["27/01/28", "27/01/29"]])
def test_a_short_year_that_may_come_first_is_asked_about(cells):
    with pytest.raises(Question, match=r"--date-order dmy\|.*ymd"):
        dues(*cells)
    day = int(cells[0][-2:])
    assert dues(*cells, date_order="ymd")[0].date() == date(2027, 1, day)
    assert dues(*cells, date_order="dmy")[0].date() == date(2000 + day, 1, 27)


@pytest.mark.parametrize("cells", [["25/01/27"], ["25.01.27"], ["25-Jan-27"], ["25-01-27", "26-01-27"], ["01-25-27"]])
def test_a_short_year_that_plainly_comes_last_is_not(cells):
    assert dues(*cells)[0].date() == date(2027, 1, 25)


@pytest.mark.parametrize("cell", ["2027-01-08 99:00 pm", "2027-01-08 13:00 am", "2027-01-08 25:00", "29.12", "270108"])
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(InputError, match="cell D2"):
        dues(cell)


def test_midnight_is_the_whole_day_unless_it_is_written_as_24_00():
    found = dues("2027-01-08 00:00:00", "2027-01-08 24:00", "2027-01-08 12:30 am")
    assert found == [datetime(2027, 1, 8, 23, 59), datetime(2027, 1, 9), datetime(2027, 1, 8, 0, 30)]


def test_plain_numbers_under_a_date_heading_are_minutes():
    assert dues(95, 140.5) == [95, 140.5]


def test_json_takes_a_bare_due_day_and_24_00_and_keeps_a_stated_midnight():
    stated = ["2027-01-08", "2027-01-08T00:00", "2027-01-08T24:00"]
    jobs = [{"name": due, "times": [1], "due_date": due} for due in stated]
    calendar = {"start": "2027-01-04T06:00", "shifts": [["16:00", "24:00"]], "breaks": [["17:30", "17:00"]]}
    document = {"format": "fmcsp-instance", "version": 1, "machines": ["Saw"], "calendar": calendar}
    instance = instance_of(document | {"families": [{"name": "Red", "jobs": jobs}]})
    expected = [datetime(2027, 1, 8, 23, 59), datetime(2027, 1, 8), datetime(2027, 1, 9)]
    assert [job.due_date for job in instance.jobs] == expected
    assert instance.calendar.shifts == ((time(16), time(0)),)
    assert "end of that day" in instance.notes[0]
    assert "17:30-17:00 ends before it begins" in instance.notes[1]


@pytest.mark.parametrize("text", ["10:30-10:00", "12:30-1:00", "18:30-18:00"])
def test_a_break_may_last_the_night_but_not_run_backwards(text):
    assert len(parse_breaks("23:45-00:15, 16:00-06:00, 12:00-24:00")) == 3
    with pytest.raises(InputError, match="ends before it begins"):
        parse_breaks(text)


@pytest.mark.parametrize(("name", "encoding"), [("Łódź", "cp1250"), ("Болт", "cp1251"), ("部品", "shift_jis")])
def test_an_encoding_can_be_named_and_leaves_unicode_files_alone(name, encoding):
    jobs = Source("jobs.csv", f"Job,Family,Saw\na,{name},4\n".encode(encoding))
    instance = read(jobs, f"From,To,Saw\nStart,{name},3\n", encoding=encoding)
    assert instance.families == (name,)
    assert "encoding" not in " ".join(instance.notes)


def named(name, encoding):
    return Source("jobs.csv", f"Job,Family,Saw\n{name},Red,4\n".encode(encoding))


@pytest.mark.parametrize(
    "name", ["Säge", "Weiß", "Tür", "Café", "Gehäuse grün", "Válvula", "Façade", "Größe 2", "Skåp"]
)
def test_a_western_file_with_a_few_accents_needs_no_answer(name):
    assert read(named(name, "cp1252")).current_order == (name,)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź", "cp1250"), ("Ось", "cp1251"), ("Βίδα", "cp1253"), ("恒裏", "cp950")]
)
def test_an_alphabet_that_is_not_sure_is_asked_about_once(name, encoding):
    with pytest.raises(Question, match=f"{encoding} .*: {name}") as asked:
        read(named(name, encoding))
    assert name in [names for _, names in asked.value.preview]
    week = read(named(name, encoding), encoding=encoding)
    for _ in range(2):
        week = read(Source("next.csv", f"Order,Family,Saw\n{name},Red,4\n".encode(encoding)), keep=week)
        assert week.current_order == (name,)


def test_an_encoding_that_cannot_be_right_is_asked_about():
    with pytest.raises(Question, match=r"jobs\.csv: .*not in the encoding ascii"):
        read(named("Ťava", "cp1250"), encoding="ascii")
    with pytest.raises(Question, match="'polish' is not an encoding"):
        read(named("Łódź", "cp1250"), encoding="polish")
