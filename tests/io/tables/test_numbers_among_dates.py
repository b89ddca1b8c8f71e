"""What planners type, and exports write, where a date belongs."""

from dataclasses import replace
from datetime import datetime

import pytest

from fmcsp.errors import InputError, Question
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from tests.io.tables.making import read, xlsx

DAY = datetime(2027, 1, 6, 14)


def template(*dues, wait=None):
    jobs = [[f"J{number}", "Red", 5, due, wait] for number, due in enumerate(dues)]
    headings = ["Job", "Family", "Saw", "Due", "Wait after Cut (min)"]
    return xlsx(Jobs=[headings, *jobs], Machines=[["Machine", "Free from"], ["Saw", 0]])


@pytest.mark.parametrize("dues", [(DAY, 29.12), (DAY, "08.01"), (DAY, 8), (DAY, 270108), ("08.01", 29.12)])
def test_part_of_a_date_in_the_template_never_becomes_minutes_unasked(dues):
    with pytest.raises(Question, match="a date, or working minutes"):
        read(template(*dues))
    with pytest.raises(InputError, match=r"cell D3: .* is not a whole date"):
        read(template(*dues), date_numbers="dates")
    assert read(template(*dues), date_numbers="minutes").jobs[1].due == float(dues[1])


def test_a_spreadsheets_day_in_the_template_is_a_date_once_that_is_said():
    assert read(template(DAY, 46395), date_numbers="dates").jobs[1].due_date == datetime(2027, 1, 8, 23, 59)


def test_a_saved_workbook_with_minutes_beside_dates_asks_nothing():
    instance = read(template(DAY, 600))
    instance = replace(instance, jobs=(instance.jobs[0], replace(instance.jobs[1], due=8)))
    assert read(Source("saved.xlsx", to_workbook(instance))) == instance


def test_one_column_is_not_read_as_both_minutes_and_dates():
    jobs = "Job,Saw,Due\nA,6,600\nB,4,44000\n"
    with pytest.raises(Question, match="'44000'"):
        read(jobs)
    assert [job.due for job in read(jobs, date_numbers="minutes").jobs] == [600, 44000]
    with pytest.raises(InputError, match="'600' is not a whole date"):
        read(jobs, date_numbers="dates")


@pytest.mark.parametrize("never", ["9999-12-31", "31.12.9999", "12/31/9999 23:59:59", 99991231, "0000-00-00"])
def test_an_exports_filler_is_no_due_date(never):
    jobs = read(template(DAY, never, datetime(9999, 12, 31))).jobs
    assert [(job.due, job.due_date) for job in jobs] == [(None, DAY), (None, None), (None, None)]


def test_a_release_at_the_end_of_time_is_refused_with_its_cause():
    with pytest.raises(InputError, match="'9999-12-31' is how an export says that the date is not known"):
        read("Job,Saw,Release\nA,6,9999-12-31\n")


def test_only_a_filled_column_of_waits_must_name_a_machine():
    assert read(template(DAY)).machines == ("Saw",)
    with pytest.raises(InputError, match="'Cut' is no machine"):
        read(template(DAY, wait=5))


@pytest.mark.parametrize("label", ["Total", "Grand total:"])
def test_a_total_row_is_no_machine(label):
    machines = f"Machine,Stage,Count\nPress,Forming,2\nTotal clean,Washing,1\n{label},,3\n"
    assert read("Job,Press,Total clean\nA,6,2\n", machines).machines == ("Press 1", "Press 2", "Total clean")
