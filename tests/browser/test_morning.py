"""From today's export to the printed lists."""

from tests.ui.test_updating import TODAY, first_day


def test_the_plan_is_printed_three_clicks_after_the_drop(app, tmp_path):
    for name, text in (first_day() | {"today.csv": TODAY}).items():
        (tmp_path / name).write_text(text)
    app.open("instance")
    app.tab("Upload")
    app.upload(*(tmp_path / name for name in first_day()))
    app.press("Find the best schedules")
    app.sees("All options")

    app.open()
    app.sees("Drop today's export")
    app.upload(tmp_path / "today.csv")
    app.sees("1 finished")
    app.sees("1 new")
    app.press("Update the plan")
    app.sees("Carry on as planned")
    app.sees("What it moves: 1 order")
    app.press("Use this schedule")
    printed = app.download("Print version").decode()
    assert "revision 1" in printed
    assert printed.count('<tr class="marked">') == 2  # D is new, and C makes way for it.
