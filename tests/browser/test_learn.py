import json
from itertools import pairwise

from playwright.sync_api import expect

from tests import oracle

STEPS = ("1", "2", "3", "4", "5", "5b", "6", "7", "8")


def tab_to(app, target):
    for _ in range(80):
        if target.evaluate("element => element === document.activeElement"):
            return
        app.page.keyboard.press("Tab")
    raise AssertionError(f"the Tab key never reaches {target}")


def key(app, name):
    app.page.keyboard.press(name)
    app.settle()


def test_every_step_has_its_own_link_and_a_picture_that_fits_a_projector(app):
    app.open("learn")
    for following in STEPS[1:]:
        picture = app.page.get_by_test_id("stPlotlyChart").last
        expect(picture).to_be_in_viewport(ratio=0.99)
        app.assert_no_crash()
        app.press("Next")
        assert f"step={following}" in app.page.url
    app.open("learn?step=3")
    app.click_point(-1)
    app.sees("none: on the front")


def test_the_lessons_work_by_keyboard(app):
    page = app.page
    app.open("learn")
    controls = page.locator(".st-key-lesson_controls")
    for step, following in pairwise(STEPS):
        if step <= "5":
            numbers = page.get_by_test_id("stMetricValue")
            before = numbers.all_inner_texts()
            if step in ("1", "3"):
                tab_to(app, controls.get_by_role("combobox").first)
                for name in ("ArrowDown", "ArrowDown", "Enter"):
                    key(app, name)
            else:
                tab_to(app, controls.get_by_role("slider"))
                key(app, "Home")
            expect(numbers).not_to_have_text(before)
        tab_to(app, page.get_by_role("button", name="Next", exact=True))
        key(app, "Enter")
        assert f"step={following}" in page.url


def test_a_teachers_case_outlasts_the_menu_and_a_reload_and_travels_with_the_link(app, tmp_path):
    page = app.page
    app.open("learn?step=3")
    app.press("Case")
    app.sees("Use the instance")
    for name, sizes, count in (("First", (2, 1), 4), ("Six *machines*", (2, 2), 8)):
        file = tmp_path / f"{count}.json"
        file.write_text(json.dumps(oracle.make(1, sizes, machines=6) | {"name": name}), encoding="utf-8")
        app.upload(file)
        app.sees(f", {count} in all")
    link = page.get_by_test_id("stCode").inner_text().strip()
    assert "tab=" not in link
    page.keyboard.press("Escape")
    app.go("Instance")
    page.reload()
    app.go("Learn")
    app.sees("Case: Six *machines*")
    app.open(link.removeprefix(f"{app.url}/").replace("step=3", "step=1"))
    app.sees("Case: Six *machines*")
    for chart in (0, 1):
        expect(page.get_by_test_id("stPlotlyChart").nth(chart)).to_be_in_viewport(ratio=0.99)
