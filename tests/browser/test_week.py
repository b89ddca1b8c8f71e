"""A planner's week, from their own workbook to a replan."""

import csv
import io
from datetime import datetime, timedelta

import openpyxl

JOBS = [
    ("Order", "Colour", "Cut", "Coat (h)", "Pack", "Customer"),
    *((f"W-{number}", "White", 30 + 9 * number, 0.5 + number / 4, 20, "North") for number in range(1, 5)),
    *((f"B-{number}", "Black", 70 - 8 * number, 1, 15 * number, "South") for number in range(1, 4)),
    *((f"R-{number}", "Red", 20, 0.25 * number, 45, "East") for number in range(1, 4)),
]
CHANGEOVERS = [
    ("From \\ To", "White", "Black", "Red"),
    ("Start", 10, 10, 10),
    ("White", None, 15, 15),
    ("Black", None, None, 45),
    ("Red", 50, 20, None),
]


def write_workbook(path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, [("Orders, made up",), (), *JOBS]), (book.create_sheet("Setups"), CHANGEOVERS)):
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def operations(app):
    rows = csv.DictReader(io.StringIO(app.download("CSV").decode("utf-8-sig")))
    work = (row for row in rows if row["Job"])
    return {
        (row["Job"], row["Machine"]): tuple(map(datetime.fromisoformat, (row["Start"], row["End"]))) for row in work
    }


def test_the_week(app, tmp_path):
    app.open("instance")
    app.tab("Upload")
    app.upload(write_workbook(tmp_path / "week.xlsx"))
    app.sees("No time is given for 1 changeover")
    app.page.get_by_label("One time for all").fill("60")
    app.press("Use these times")
    app.sees("from 'Black' to 'White' on Cut, takes 1 h")
    app.tab("Shifts")
    app.press("One shift")
    app.sees(", it finishes")

    app.press("Find the best schedules")
    app.sees("Pick one by name")
    app.press("Finish soonest")
    app.press("Use this schedule")
    app.sees("Floor lists")
    book = openpyxl.load_workbook(io.BytesIO(app.download("Excel")))
    assert {"Cut", "Coat", "Pack"} <= set(book.sheetnames)
    assert any(isinstance(cell.value, datetime) for row in book["Coat"].rows for cell in row)
    planned = operations(app)
    assert len(planned) == 30

    app.page.reload()
    app.sees("Option 1.")
    app.settle()
    assert operations(app) == planned

    broken = min(start for start, _ in planned.values()).replace(minute=0) + timedelta(hours=2)
    repaired = broken + timedelta(hours=3)
    app.tab("Update")
    app.set_moment("Keep what has started by", broken)
    app.pick("Machines that are down", "Coat")
    app.page.keyboard.press("Escape")
    app.set_moment("Coat is back at", repaired)
    app.press("Replan the rest")
    app.sees("All options")
    app.press("Use this schedule")
    app.sees("Down")
    replanned = operations(app)
    assert replanned.keys() == planned.keys()
    assert all(replanned[key][0] == start for key, (start, _) in planned.items() if start < broken)
    assert not any(broken <= start < repaired for (_, machine), (start, _) in replanned.items() if machine == "Coat")


def test_an_export_is_read_once_its_columns_have_roles_and_next_week_unasked(app, tmp_path):
    orders, routing, later = (tmp_path / name for name in ("orders.csv", "routing.csv", "later.csv"))
    orders.write_text("Order,Part,Anzahl,Ship date\nA,Lid,100,2027-01-08\n")
    routing.write_text("Part,Work centre,s/pc\nLid,Press,12\nTub,Press,30\n")
    later.write_text("Order,Part,Anzahl,Ship date\nB,Tub,40,2027-01-15\n")
    app.open("instance")
    app.tab("Upload")
    app.upload(orders, routing)
    app.pick("Role of Anzahl", "Quantity")
    app.page.reload()
    app.pick("Role of Ship date", "Due")
    app.sees("Your jobs have dates")
    app.page.get_by_text("Replace the jobs").click()
    app.settle()
    app.upload(later)
    app.sees("Read 'later.csv'")
    app.sees("Your jobs have dates")
