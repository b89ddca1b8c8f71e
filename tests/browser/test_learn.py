import json

from playwright.sync_api import expect

from tests import oracle

STEPS = 8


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
    for step in range(1, STEPS):
        picture = app.page.get_by_test_id("stPlotlyChart").last
        expect(picture).to_be_in_viewport(ratio=0.99)
        app.assert_no_crash()
        app.press("Next")
        assert app.page.url.endswith(f"step={step + 1}")
    app.open("learn?step=3")
    app.click_point(-1)
    app.sees("none: on the front")


def test_the_lessons_work_by_keyboard(app):
    page = app.page
    app.open("learn")
    controls = page.locator(".st-key-lesson_controls")
    for step in range(1, STEPS):
        if step <= 5:
            numbers = page.get_by_test_id("stMetricValue")
            before = numbers.all_inner_texts()
            if step in (1, 3):
                tab_to(app, controls.get_by_role("combobox").first)
                for name in ("ArrowDown", "ArrowDown", "Enter"):
                    key(app, name)
            else:
                tab_to(app, controls.get_by_role("slider"))
                key(app, "Home")
            expect(numbers).not_to_have_text(before)
        tab_to(app, page.get_by_role("button", name="Next", exact=True))
        key(app, "Enter")
        assert page.url.endswith(f"step={step + 1}")


def test_a_teacher_swaps_in_another_case(app, tmp_path):
    file = tmp_path / "small.json"
    file.write_text(json.dumps(oracle.make(1, (2, 2))), encoding="utf-8")
    app.open("learn?step=3")
    app.press("Case")
    app.upload(file)
    app.sees("8 in all")
