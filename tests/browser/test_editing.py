"""A real line, set up by typing, and out of order."""

import json

from playwright.sync_api import expect


def paste(app, text, down=0, right=0):
    """Into the last table, from the cell that lies so far from its first."""
    grid = app.page.get_by_test_id("stDataFrame").last
    grid.click(position={"x": 60, "y": 50})
    app.page.wait_for_timeout(200)
    for key in ["ArrowDown"] * down + ["ArrowRight"] * right:
        app.page.keyboard.press(key, delay=40)
    app.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    app.page.keyboard.press("Control+V")
    app.page.wait_for_timeout(400)
    app.settle()


def choose(app, label):
    app.page.get_by_text(label, exact=True).filter(visible=True).first.click()
    app.settle()


def test_a_real_line_is_typed_in(app):
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.open("instance")
    app.tab("Edit")
    app.press("Start from nothing")
    app.fill("Machines in the order of the line, between commas", "Saw, Booth 1, Booth 2")
    app.press("Start a new plan")
    paste(app, "Door\tOak\t60\t120\t-\t\t20270104\nShelf\tOak\t30\t60\t90\t\t")
    choose(app, "More rules")
    paste(app, "3\t1\t2\t\t45", right=7)
    choose(app, "Machines")
    paste(app, "Paint\tYes\nPaint\t", down=1, right=4)
    choose(app, "Jobs may overtake each other between stages")
    choose(app, "Downtime")
    paste(app, "Saw\t2027-01-05 08:00\t2027-01-05 09:30")
    app.tab("Shifts")
    choose(app, "More rules")
    app.fill("Other hours by weekday", "Fri 6-12")
    paste(app, "06:00-10:00", down=2, right=2)
    app.go("Solve")
    app.sees("are not applied")
    app.go("Instance")
    app.page.reload()
    app.tab("Shifts")
    app.press("Apply shifts")
    app.sees("No time is given for 1 changeover")
    app.fill("One time for all", 5)
    app.press("Use these times")
    app.sees("Applied")
    expect(app.page.locator(".st-key-line")).to_contain_text("Then a wait of up to 45 min")

    app.tab("Upload")
    saved = json.loads(app.download("as JSON"))
    [family] = saved["families"]
    door = {key: family["jobs"][0][key] for key in ("times", "weight", "waits", "batches", "due_date")}
    assert list(door.values()) == [[60, 120, None], 3, [0, 45], 2, "2027-01-04T23:59"]
    assert [stage["machines"] for stage in saved["stages"]] == [["Saw"], ["Booth 1", "Booth 2"]]
    assert (saved["pinned"], saved["attached_setups"], saved["overtaking"]) == (["Door"], ["Booth 1"], True)
    assert saved["calendar"]["weekday_shifts"] == {"Fri": [["06:00", "12:00"]]}
    assert saved["machine_calendars"] == {"Booth 2": {"shifts": [["06:00", "10:00"]]}}
    assert saved["downtime"] == {"Saw": [["2027-01-05T08:00", "2027-01-05T09:30"]]}
    assert list(saved["initial_setups"]) == ["Oak"]
