"""Each real-line sample from opening to print, through two replans, held against the minute-by-minute simulation."""

import csv
import io
import json
import re
from datetime import datetime

import openpyxl
import pytest

from fmcsp.resources import sample_path
from tests.exports.printed import printed_tables
from tests.line_oracle import OBJECTIVES
from tests.planning.test_replan_series import Floor

SUMMARY = dict(
    zip(OBJECTIVES, ("Makespan", "Total flow time", "Total tardiness", "Late jobs", "Changeover time"), strict=True)
)


def tuesday(hour, minute=0):
    return datetime(2027, 1, 12, hour, minute)


def minutes_in(text):
    amounts = re.findall(r"([\d,]+)\s(h|min)", text)
    return sum(int(number.replace(",", "")) * {"h": 60, "min": 1}[unit] for number, unit in amounts)


def measures_in(pairs):
    """Of labels and values, the first of each measure that is a number."""
    numbers = [(label, str(value).replace(",", "")) for label, value in pairs]
    return {
        name: next(float(value) for label, value in numbers if label.startswith(word) and value.isdigit())
        for name, word in SUMMARY.items()
    }


def handed_out(app, floor, revision):
    """Takes the chosen option to the Schedule page, checks all that is shown or downloaded, and returns its rows."""
    app.sees("All options")
    app.settle()
    app.press("Use this schedule")
    app.sees("Floor lists")
    app.settle()
    records = list(csv.DictReader(io.StringIO(app.download("CSV").decode("utf-8-sig"))))
    records = [each for each in records if each["Activity"] in ("Work", "Changeover")]
    rows, plan = list(map(floor.row, records)), {key.removeprefix("Plan: "): value for key, value in records[0].items()}
    completion, scores = floor.checked_scores(rows)
    assert measures_in(plan.items()) == scores
    assert int(plan.get("Revision") or 0) == revision
    app.sees(f"Option {plan['Option']}.")

    book = openpyxl.load_workbook(io.BytesIO(app.download("Excel")))
    page = app.download("Print version").decode()
    gains, _, *lists = printed_tables(page)
    assert measures_in(row[:2] for row in book["Summary"].values if row[0]) == scores
    assert measures_in(row[:2] for row in gains) == scores
    printed = dict(zip(book.sheetnames[1:], lists, strict=True))
    first_shift = floor.on_clock(str(tuesday(6))) if revision else 0
    on_lists = [row for row in rows if row.job and (row.end > first_shift or row.start >= first_shift)]
    for machine in floor.machines:
        work = {(row.job, *map(floor.moment, (row.start, row.end))) for row in on_lists if row.machine == machine}
        assert listed(list(book[machine].values), floor.jobs) == work
        in_words = {(job, *(f"{at:%a} {at.day} {at:%b %H:%M}" for at in span)) for job, *span in work}
        assert listed(printed[machine], floor.jobs) == in_words

    over = {
        job: end - floor.on_clock(floor.jobs[job]["due_date"])
        for job, end in completion.items()
        if "due_date" in floor.jobs[job]
    }
    late = {job: minutes for job, minutes in over.items() if minutes > 0}
    alert = app.page.locator(".st-key-board_order").inner_text().replace("\u2060", "")
    named = {job: minutes_in(amount) for job, amount in re.findall(r"(\S+), (\d.+) late", alert)}
    assert named.items() <= late.items()
    assert len(named) >= min(len(late), 4)
    assert (f"{len(late)} of {len(floor.jobs)} jobs" if late else "No job is late") in alert
    if late:
        assert {row[0] for row in listed(list(book["Late jobs"].values), floor.jobs, ["Job"])} == late.keys()
        assert {row[0] for row in listed(printed["Late jobs"], floor.jobs, ["Job"])} == late.keys()
    shown = {
        label: value
        for label, value, *_ in (
            re.split("\n+", each) for each in app.page.get_by_test_id("stMetric").all_inner_texts()
        )
    }
    finish = floor.moment(max(completion.values()))
    assert shown["Finish everything by"].split() == f"{finish:%a} {finish.day} {finish:%b %H:%M}".split()
    assert minutes_in(shown["Changeover time"]) == scores["changeover_time"]
    assert minutes_in(next(value for label, value in shown.items() if "lateness" in label)) == scores["total_tardiness"]
    return rows


def listed(table, jobs, headings=("Task", "Start", "End")):
    _, head, *rows = table
    cells = (tuple(row[head.index(heading)] for heading in headings) for row in rows)
    return {each for each in cells if each[0] in jobs}


def begun(rows, now):
    return {(row.machine, row.job, row.start) for row in rows if row.start < now}


@pytest.mark.parametrize(("sample", "machine"), [("Board line", "SMT 2"), ("Filling line", "Kettle")])
def test_from_a_sample_to_print_through_two_replans(app, sample, machine):
    floor = Floor(json.loads(sample_path(sample).read_text(encoding="utf-8")))
    app.open("instance")
    app.press(sample)
    app.go("Solve")
    app.set_search(seconds=1)
    app.press("Find the best schedules")
    planned = handed_out(app, floor, 0)

    # The time is given last, which must not reset the repair; and the form outlives a reload.
    app.tab("Update")
    app.pick("Machines that are down", machine)
    app.page.keyboard.press("Escape")
    app.set_moment(f"{machine} is back at", datetime(2027, 1, 14, 12))
    app.set_moment("Keep what has started by", tuesday(7))
    app.page.reload()
    app.tab("Update")
    app.press("Replan the rest")
    now = floor.on_clock(str(tuesday(7)))
    floor.hold(machine, now, floor.on_clock("2027-01-14T12:00"))
    app.sees("Carrying on")
    first = handed_out(app, floor, 1)
    assert begun(first, now) == begun(planned, now)

    now = floor.on_clock(str(tuesday(9)))
    started = {row.job for row in first if row.start < now}
    rush = max((row for row in first if row.job and row.job not in started), key=lambda row: row.start).job
    app.tab("Update")
    app.set_moment("Keep what has started by", tuesday(9))
    app.sees(f"{machine} is down until Thu 14 Jan")
    app.set_moment(f"{machine} is back at", tuesday(21))
    app.pick("Jobs to put next", rush, typing=True)
    app.page.keyboard.press("Escape")
    app.settle()
    app.press("Replan the rest")
    floor.hold(machine, now, floor.on_clock(str(tuesday(21))))
    second = handed_out(app, floor, 2)
    assert begun(second, now) == begun(first, now)
    entry = min((row for row in second if row.job == rush), key=lambda row: row.start)
    assert not any(now <= row.start < entry.start for row in second if row.job and row.machine == entry.machine)
