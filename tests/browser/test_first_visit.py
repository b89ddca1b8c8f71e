import csv
import io

import fmcsp
from fmcsp.resources import sample_path


def test_from_upload_through_a_click_on_a_point_to_the_download(app):
    path = sample_path("Teaching case")
    instance = fmcsp.read(path)
    app.open("?sample=Paint+line")
    app.tab("Upload")
    app.upload(path)
    app.sees(instance.name)
    app.press("Find the best schedules")
    app.sees("5 options. Pick one")

    app.click_point(3)
    app.sees("Option 4. Gets jobs through in 21% less time than the fastest plan, but finishes 20 min later.")
    app.page.locator(".barlayer .point").first.wait_for(state="attached")
    app.press("Use this schedule")
    app.sees("Floor lists")
    rows = list(csv.DictReader(io.StringIO(app.download("CSV").decode("utf-8-sig"))))
    assert fmcsp.evaluate(instance, list(dict.fromkeys(row["Job"] for row in rows if row["Job"]))).objectives == (
        265,
        985,
    )

    app.page.reload()
    app.sees(instance.name)


def test_a_bad_file_is_named_as_plain_text_and_the_instance_stays(app, tmp_path):
    name = "**bold** ![x](http://127.0.0.1:1/x.png) :red[r] $a$ <b>"
    path = tmp_path / "broken.json"
    path.write_text(
        '{"format": "fmcsp-instance", "version": 1, "machines": ["M"], '
        f'"families": [{{"name": "F", "jobs": [{{"name": "{name}", "times": [-1]}}]}}]}}',
        encoding="utf-8",
    )
    app.open("instance")
    app.tab("Upload")
    app.upload(path)
    app.sees("broken.json: family")
    assert name in app.page.get_by_test_id("stAlert").inner_text().replace("\u2060", "")
    app.sees("Paint line (made up)")


def test_a_run_goes_on_across_pages_and_stop_keeps_its_front(app):
    app.open("solve")
    app.set_search(seconds=600, algorithm="ig-pls")
    app.press("Find the best schedules")
    app.sees("Searching")
    app.go("Instance")
    app.go("Solve")
    app.press("Stop")
    app.sees("Best found in")

    app.press("Finish soonest")
    app.sees("Option 1.")
    app.page.get_by_role("spinbutton", name="Chosen option").focus()
    for number in (2, 3):
        app.page.keyboard.press("ArrowUp")
        app.sees(f"Option {number}.")
        app.settle()
