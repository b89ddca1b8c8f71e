"""How soon the Solve page shows a plan while nothing is compiled yet: `python -m benchmarks.first_plan`.

Needs Chromium and the test extra. Each sample gets a new server and an empty cache.
"""

import os
import shutil
import tempfile
import time

from playwright.sync_api import Browser, sync_playwright

from tests.browser.conftest import FLAGS
from tests.browser.dashboard import Dashboard, Server

SAMPLES = "Paint line", "Filling line"


def seconds_after_the_click(browser: Browser, sample: str) -> list[float]:
    """Until the first plan, and until the search has ended."""
    with (
        tempfile.TemporaryDirectory() as os.environ["FMCSP_CACHE_DIR"],
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        browser.new_page() as page,
    ):
        dashboard, moments = Dashboard(page, server.url), []
        dashboard.open("instance")
        dashboard.press(sample)
        dashboard.go("Solve")
        began = time.perf_counter()
        page.get_by_role("button", name="Find the best").click()
        for text in ("A first plan, by rules of thumb", "All options"):
            page.get_by_text(text).first.wait_for()
            moments.append(time.perf_counter() - began)
        return moments


def main() -> None:
    print("| Sample | First plan, s | Search ended, s |\n" + "| --- " * 3 + "|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for sample in SAMPLES:
            print(f"| {sample} | {' | '.join(f'{each:.1f}' for each in seconds_after_the_click(browser, sample))} |")


if __name__ == "__main__":
    main()
