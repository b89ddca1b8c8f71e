"""A new user at the board, held against the minute-by-minute simulation."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

import fmcsp
from fmcsp.io import store
from fmcsp.planning.work.work import Work
from fmcsp.resources import sample_path
from tests.browser.board import Board
from tests.browser.dashboard import PATIENCE, Dashboard
from tests.building import instance_of
from tests.planning.test_replan_series import Floor

TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True, "color_scheme": "dark"}


@pytest.fixture
def open_plan(server, monkeypatch):
    monkeypatch.setenv("FMCSP_DATA_DIR", str(server.folder / "data"))

    def opening(app, instance):
        work = Work(instance)
        work = work.solved(fmcsp.solve(instance, evaluations=3000, threads=1, objectives=work.axes.names))
        app.open(f"schedule?work={store.save(work).entry.id}")
        app.page.locator(".board .bars").first.wait_for(state="attached")
        return work

    return opening


@pytest.fixture(params=["desk", "tablet"])
def board(request, browser, server):
    if request.param == "desk":
        yield Board(request.getfixturevalue("app"))
        return
    with browser.new_context(reduced_motion="reduce", **TABLET) as context:
        yield Board(Dashboard(context.new_page(), server.url), touch=True)


def planned(app, floor):
    records = csv.DictReader(io.StringIO(app.download("CSV").decode("utf-8-sig")))
    rows = [floor.row(each) for each in records if each["Activity"] in ("Work", "Changeover")]
    return rows, *floor.checked_scores(rows)


def test_a_late_order_is_found_explained_and_dragged_earlier(board, open_plan):
    document = json.loads(sample_path("Board line").read_text(encoding="utf-8"))
    app, floor = board.app, Floor(document)
    open_plan(app, instance_of(document))
    rows, completion, scores = planned(app, floor)
    job = max(completion, key=lambda job: completion[job] - floor.on_clock(floor.jobs[job]["due_date"]))
    machines = [row.machine for row in rows if row.job == job]
    app.sees(f"{scores['late_jobs']} of {len(floor.jobs)} jobs are late")
    app.press(job)
    app.sees("Why it is late")
    expect(app.page.locator("rect.step")).to_have_count(len(machines))

    x, y = board.middle(job, machines[0])
    board.hold((x, y), (x, board.middle(job, machines[-1])[1]))
    board.says(f"'{machines[-1]}' cannot do this step")
    expect(app.page.locator(f'.forbidden[data-machine="{machines[-1]}"]')).to_be_attached()
    board.let_go()
    app.sees("Not changed")
    app.settle()

    x, y = board.middle(job, machines[0])
    board.hold((x, y), (x - 200, y))
    board.says(f"On {machines[0]}, after")
    before = app.page.locator(".board .tip").inner_text().split()[-4]
    board.let_go()
    app.sees(f"After moving {job}.")
    app.settle()
    rows, sooner, scores = planned(app, floor)
    queue = [row.job for row in rows if row.job and row.machine == machines[0]]
    assert queue[queue.index(job) - 1] == before
    hours, minutes = divmod(completion[job] - sooner[job], 60)
    app.sees(f"It is done {hours} h {f'{minutes} min ' * bool(minutes)}sooner")
    expect(app.page.get_by_test_id("stMetric").filter(has_text="Late jobs")).to_contain_text(str(scores["late_jobs"]))

    app.pick("Machine", machines[0])
    app.pick("Period", "Today")
    app.press("Print this list")
    printed = app.page.frame_locator("#to-print")
    expect(printed.locator("h2")).to_contain_text(machines[0])
    today = [row.job for row in rows if row.job and row.machine == machines[0] and row.start < 24 * 60]
    assert [cell for cell in printed.locator("td").all_text_contents() if cell in floor.jobs] == today
    app.assert_no_crash()


def test_the_keyboard_does_the_same_names_stay_text_and_the_view_is_kept(app, open_plan):
    names, board = ["<img src=x>", "**B**", "C", "D"], Board(app)
    orders = [{"job": name, "family": "Red" if name in "CD" else "White", "Booth": 400} for name in names]
    plan = open_plan(app, fmcsp.build(orders, ["Booth"], 5, unit="min")).point.sequence
    assert set(names) <= set(app.page.locator(".board text.label").all_text_contents())
    board.find(plan[1])
    app.page.get_by_role("button", name="Day", exact=True).click()
    ticks = board.ticks()
    app.page.get_by_label("Find an order").press("Enter")

    for key in ("Shift+Space", "ArrowRight", "ArrowRight"):
        app.page.keyboard.press(key)
    board.says(f"On Booth, after {plan[3]}.")
    app.page.keyboard.press("Enter")
    app.sees("After moving the run of")
    app.settle()
    rows = csv.DictReader(io.StringIO(app.download("CSV").decode("utf-8-sig")))
    assert [row["Job"] for row in rows if row["Job"]] == [*plan[2:], *plan[:2]]

    app.page.get_by_role("application").press("Control+z")
    expect(app.page.get_by_role("button", name="Redo")).to_be_visible(timeout=PATIENCE)
    app.page.reload()
    expect(app.page.get_by_role("heading", name=plan[1])).to_be_visible(timeout=PATIENCE)
    expect(app.page.locator(".board .axis text.label")).to_have_text(ticks, timeout=PATIENCE)
