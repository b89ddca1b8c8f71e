"""How quickly the planning board answers in Chromium: `python -m benchmarks.board`.

Needs Chromium and the test extra. The browser shares the cores with the server, so the figures are on the slow side.
"""

import os
import shutil
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, time
from functools import partial

from playwright.sync_api import sync_playwright

import fmcsp
from benchmarks.line import repeated
from benchmarks.made_up_lines import made_up_line
from fmcsp.io import store
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import Calendar, OwnHours
from fmcsp.planning.work.work import Work
from fmcsp.solver.solving import prepare
from tests.browser.board import Board
from tests.browser.conftest import FLAGS
from tests.browser.dashboard import Dashboard, Server

REPEATS = 5
TIMER = """(shown) => {
    let began;
    addEventListener("pointerup", () => (began = performance.now()), { capture: true, once: true });
    window.answered = new Promise((done) => {
        const parts = document.querySelectorAll.bind(document, ".st-key-board *");
        const board = () => [...parts()].find((each) => each.shadowRoot)?.shadowRoot;
        const isShown = new Function("board", "page", `return ${shown}`);
        const look = () => began && board() && isShown(board(), document.body.textContent)
            ? requestAnimationFrame(() => done((performance.now() - began) / 1000))
            : requestAnimationFrame(look);
        look();
    });
}"""


def with_shifts(jobs: int) -> Instance:
    line = made_up_line((3, 4, 2, 3), families=40, jobs=jobs, seed=1)
    calendar = Calendar(datetime(2027, 1, 4, 6), tuple(range(5)), ((time(6), time(22)),))
    early = (OwnHours(machine, shifts=((time(6), time(14)),)) for machine in line.machines[::4])
    return replace(line, calendar=calendar, own_hours=tuple(early))


def large_lines() -> Iterator[Instance]:
    yield replace(fmcsp.generate("MSU", 200, 20, jobs=(25, 25)), name="5,000 jobs, plain flow line of 20 machines")
    yield with_shifts(5000)


def seconds(tab: Dashboard, gesture: Callable[[], object], shown: str) -> float:
    """From letting go of the mouse until the frame after the one in which `shown`, a script, holds."""
    tab.page.evaluate(TIMER, shown)
    gesture()
    waited = tab.page.evaluate("window.answered")
    tab.settle()
    return waited


def openings(tab: Dashboard, instance: Instance) -> Iterator[float]:
    """Of the order as listed, which splits every family, and so is the most that there can be to draw."""
    front = (fmcsp.evaluate(instance, instance.current_order),)
    for _ in range(REPEATS):
        saved = store.save(Work(instance, fmcsp.Result(instance, front, False, 1, 0.0, "random", 0, 1)))
        tab.open(f"instance?work={saved.entry.id}")
        link = tab.page.get_by_test_id("stTopNavLink").filter(has_text="Schedule").last
        yield seconds(tab, link.click, "board.querySelector('.bars')")


def answers(tab: Dashboard, instance: Instance) -> Iterator[tuple[float, float]]:
    """A click on a bar until its order is open, and a drop until the board and the line above it have followed."""
    work, board = Work(instance), Board(tab)
    work = work.solved(fmcsp.solve(instance, seconds=2, objectives=work.axes.names))
    tab.open(f"schedule?work={store.save(work).entry.id}")
    machine = instance.machines[0]
    for job in (work.point.queues or {})[machine][-REPEATS:] if work.point else ():
        board.find(job)
        x, y = board.middle(job, machine)
        tab.press("Close")
        click = seconds(tab, partial(tab.page.mouse.click, x, y), "page.includes('Complete ')")
        step = tab.page.locator("rect.current")
        x, y = board.middle(step.get_attribute("data-order"), machine)
        board.hold((x, y), (x - 150, y))
        moved = f"board.querySelector('.current').getAttribute('x') != {step.get_attribute('x')}"
        yield click, seconds(tab, board.let_go, f"page.includes('After moving') && {moved}")


def main() -> None:
    prepare("auto")
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        os.environ["FMCSP_DATA_DIR"] = str(server.folder / "data")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        tab = Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), server.url)
        for instance in with_shifts(400), repeated("dairy", 400):
            click, drop = map(statistics.median, zip(*answers(tab, instance), strict=True))
            print(f"{instance.name}: a click is answered in {click:.2f} s, and a drop in {drop:.2f} s", flush=True)
        for instance in large_lines():
            print(f"{instance.name}: drawn in {statistics.median(openings(tab, instance)):.1f} s", flush=True)


if __name__ == "__main__":
    main()
