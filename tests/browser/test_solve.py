from itertools import pairwise

from playwright.sync_api import expect

import fmcsp
from fmcsp.io.json import json_values, result_json
from tests.browser.dashboard import PATIENCE


def test_a_click_takes_the_nearest_dot_and_the_table_follows(app, tmp_path):
    result = fmcsp.solve(fmcsp.generate("LSU", 12, 6, 3), "ig-pls", evaluations=2_000_000, threads=1)
    assert len(result.front) > 15
    path = tmp_path / "result.json"
    path.write_text(json_values.dumps(result_json.to_document(result)), encoding="utf-8")
    app.open("instance")
    app.tab("Recent")
    app.upload(path)
    app.go("Solve")
    dots = app.page.locator(".scatterlayer .trace").first.locator(".point")
    expect(dots).to_have_count(len(result.front))
    boxes = [dot.bounding_box() for dot in dots.all()]
    places = [complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]
    assert (places[-1] - places[0]).real > 100
    # Of dots that overlap, Plotly by itself takes the one drawn last. The pointer moves by whole pixels.
    gaps = [abs(after - before) for before, after in pairwise(places)]
    gap, covered = min((gap, index) for index, gap in enumerate(gaps) if gap > 3)
    assert gap < 10
    overlap = places[covered] + 0.2 * (places[covered + 1] - places[covered])
    for index, place in ((covered, overlap), (len(places) - 1, places[-1] + 12)):
        app.page.mouse.move(round(place.real), round(place.imag))
        app.page.wait_for_timeout(200)
        app.page.mouse.click(round(place.real), round(place.imag))
        app.sees(f"Option {index + 1}.")
        app.settle()
    app.page.wait_for_function(
        """() => {
            const rows = document.querySelector(".st-key-options .dvn-scroller");
            return rows.scrollTop > 0 && rows.scrollTop + rows.clientHeight > rows.scrollHeight - 20;
        }"""
    )


def test_a_second_search_leaves_the_chosen_option_and_the_fields_as_they_were(app):
    def search():
        app.press("Find the best schedules")
        app.page.get_by_role("button", name="Use this schedule").wait_for()
        expect(app.page.get_by_role("button", name="Stop")).to_have_count(0, timeout=PATIENCE)
        app.settle()

    app.open("solve")
    app.set_search(1.5, "ig-pls")
    search()
    app.fill("Chosen option", 3)
    search()
    number = app.page.get_by_label("Chosen option", exact=True).input_value()
    assert number != "1"
    app.sees(f"Option {number}.")
    app.press("Use this schedule")
    app.page.get_by_role("tab", name="Floor lists").wait_for()
    app.sees(f"Option {number}.")
