import csv
import io
import re
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import fmcsp
from fmcsp.exports import periods
from fmcsp.exports.exporting import export, file_name
from fmcsp.exports.floor_lists import Choice, chosen_table
from fmcsp.exports.layout import Layout

HOURS = {"days": ["Mon", "Tue", "Wed", "Thu", "Fri"], "shifts": [["06:00", "14:00"], ["14:00", "22:00"]]}


def line(calendar=True):
    """From Friday 06:00 the saw does A until 13:00, B until 22:00, and C on Monday. Drilling takes 163⅓ min."""
    details = {"Customer": "North depot", "Price": "9876", "Status": "Firm"}
    jobs = [
        {
            "job": name,
            "family": "Oak",
            "Saw": saw,
            "Drill": 490 / 3,
            "part": f"P{name}",
            "quantity": 30,
            "details": details,
        }
        for name, saw in {"A": 420, "B": 540, "C": 60}.items()
    ]
    hours = {"start": datetime(2027, 1, 8, 6), "time_zone": None, **HOURS} if calendar else None
    return fmcsp.build(jobs, ["Saw", "Drill"], name="Week 1", unit="min", calendar=hours)


PLAN = fmcsp.timetable(line(), "ABC")


def texts(schedule, suffix, **arguments):
    data = export(schedule, "", suffix, **arguments)
    if suffix == ".xlsx":
        book = openpyxl.load_workbook(io.BytesIO(data))
        return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    return re.sub(r"(?s)<(script|style)>.*?</\1>|<figure>.*?</figure>", "", data.decode())


def test_a_step_is_on_the_list_of_each_shift_that_it_runs_in():
    lists = {
        each.label: list(chosen_table(Layout(PLAN), Choice(0, each))["Task"])
        for each in (*periods.shifts(PLAN, 0), *periods.days(PLAN))
    }
    assert lists == {
        "Fri 8 Jan, shift from 06:00": ["A", "B"],
        "Fri 8 Jan, shift from 14:00": ["B"],
        "Mon 11 Jan, shift from 06:00": ["C"],
        "Fri 8 Jan": ["A", "B"],
        "Mon 11 Jan": ["C"],
    }
    monday = chosen_table(Layout(PLAN), Choice(None, periods.days(PLAN)[1]))
    assert list(monday["Machine"] + " " + monday["Task"]) == ["Saw C", "Drill B", "Drill C"]


@pytest.mark.parametrize(
    ("day", "hour", "expected"), [(1, 9, 8), (8, 21, 8), (8, 23, 11), (11, 5, 11), (11, 20, 11), (12, 9, None)]
)
def test_today_is_the_next_working_day_once_the_last_shift_has_ended(day, hour, expected):
    today = periods.today(PLAN, datetime(2027, 1, day, hour))
    assert (today and today.start.day) == expected


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".html"])
def test_a_file_has_the_part_and_the_chosen_columns_and_no_others(suffix):
    text = texts(PLAN, suffix, columns=["Customer", "Status"], by_hand=True)
    assert all(each in text for each in ("PA", "Quantity", "North depot", "Firm", "To do"))
    assert "9876" not in text
    assert "changed by hand" in text.lower()


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".html"])
def test_no_time_has_more_than_one_decimal(suffix):
    text = texts(fmcsp.timetable(line(calendar=False), "ABC"), suffix)
    assert "163.3" in text
    assert re.findall(r"\d\.\d\d+", text) == []


def test_a_chosen_list_is_all_that_its_file_holds():
    choice = Choice(1, periods.days(PLAN)[1])
    rows = csv.DictReader(export(PLAN, "", ".csv", choice=choice).decode("utf-8-sig").splitlines())
    assert [(row["Machine"], row["Job"], row["Part"]) for row in rows] == [("Drill", "B", "PB"), ("Drill", "C", "PC")]
    assert openpyxl.load_workbook(io.BytesIO(export(PLAN, "", ".xlsx", choice=choice))).sheetnames == ["Drill"]
    page = texts(PLAN, ".html", option=2, choice=choice)
    assert re.findall("<h[12]>(.*?)<", page) == ["Drill · Mon 11 Jan · Week 1 · option 2"]


def test_a_files_name_says_which_plan_and_list_it_is():
    assert file_name(Layout(PLAN, option=2), ".xlsx") == "Week-1-first-plan-option-2.xlsx"
    rest = fmcsp.replan(fmcsp.timetable(replace(line(), name="x" * 99), "ABC"), datetime(2027, 1, 8, 15))
    plan = fmcsp.timetable(rest, rest.current_order)
    name = file_name(Layout(plan, by_hand=True), ".csv", Choice(0, periods.shifts(plan, 0)[0]))
    assert name == "x" * 40 + "-revision-1-changed-by-hand-Saw-2027-01-08-shift-1400.csv"
    assert "status as of Fri 8 Jan 15:00" in texts(plan, ".html", choice=Choice(0))
