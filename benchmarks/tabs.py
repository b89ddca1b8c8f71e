"""How quickly the dashboard answers while eight other tabs solve: `python -m benchmarks.tabs`.

Needs Chromium and the test extra. The browser shares the cores with the server, so the figures are on the slow side.
"""

import shutil
import statistics
import tempfile
import time

from playwright.sync_api import sync_playwright

from fmcsp.solver.solving import prepare
from tests.browser.conftest import FLAGS
from tests.browser.dashboard import Dashboard, Server

TABS, CLICKS, SECONDS = 8, 8, 10


def answer_seconds(tab: Dashboard) -> list[float]:
    """From a click on a sample until its name is the page's title."""
    seconds = []
    for sample in ("Electronics line", "Paint line") * (CLICKS // 2):
        began = time.perf_counter()
        tab.page.get_by_role("button", name=sample).click()
        tab.page.locator("h1", has_text=sample).wait_for()
        seconds.append(time.perf_counter() - began)
        tab.settle()
    return seconds


def main() -> None:
    prepare("auto")
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        watcher, *solvers = (Dashboard(browser.new_context().new_page(), server.url) for _ in range(1 + TABS))
        watcher.open()
        for seed, tab in enumerate(solvers):
            tab.open("solve")
            # A proof would end the run early, and an identical request would be answered from memory.
            tab.set_search(SECONDS, algorithm="ig-pls", seed=seed)
        idle = answer_seconds(watcher)
        for tab in solvers:
            tab.page.get_by_role("button", name="Find the best schedules").click()
        solvers[-1].sees("in line")
        busy = answer_seconds(watcher)
        still_busy = sum(tab.page.get_by_role("button", name="Stop").count() for tab in solvers)
        for tab in solvers:
            tab.sees("All options")
    for state, seconds in (("idle", idle), (f"{TABS} tabs solving", busy)):
        print(f"{state}: median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s")
    print(f"{still_busy} of the tabs were still solving or waiting after the last click; all got a result.")


if __name__ == "__main__":
    main()
