"""How long the Schedule page takes to draw 5,000 jobs in Chromium: `python -m benchmarks.gantt`.

Needs Chromium and the test extra. The browser shares the cores with the server, so the figures are on the slow side.
The processor time of both together is given too, since other work on the machine disturbs that far less.
"""

import os
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from datetime import time as time_of_day

import psutil
from playwright.sync_api import Locator, sync_playwright

import fmcsp
from benchmarks.made_up_lines import made_up_line
from fmcsp.io import store
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import Calendar, OwnHours
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.measures import by_urgency
from fmcsp.planning.work.work import Work
from fmcsp.solver.solving import prepare
from tests.browser.conftest import FLAGS
from tests.browser.dashboard import Dashboard, Server

REPEATS = 3
PAINTED = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def instances() -> Iterator[Instance]:
    yield replace(fmcsp.generate("MSU", 200, 20, jobs=(25, 25)), name="5,000 jobs, plain flow line of 20 machines")
    line = made_up_line((3, 4, 2, 3), families=40, jobs=5000, seed=1)
    calendar = Calendar(datetime(2027, 1, 4, 6), tuple(range(5)), ((time_of_day(6), time_of_day(22)),))
    early = (OwnHours(machine, shifts=((time_of_day(6), time_of_day(14)),)) for machine in line.machines[::4])
    yield replace(line, calendar=calendar, own_hours=tuple(early))


def processor_seconds() -> float:
    return sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children(recursive=True))


def seconds_to_draw(tab: Dashboard, control: Locator, row: str) -> tuple[float, float]:
    """From a click until the chart that has this row has been painted."""
    tab.settle()
    began, used = time.perf_counter(), processor_seconds()
    control.click()
    chart = tab.page.locator(".js-plotly-plot", has=tab.page.locator(".ytick", has_text=row))
    chart.locator(".barlayer .point").first.wait_for(state="attached")
    tab.page.evaluate(PAINTED)
    return time.perf_counter() - began, processor_seconds() - used


def main() -> None:
    prepare("auto")
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        os.environ["FMCSP_DATA_DIR"] = str(server.folder / "data")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        tab = Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), server.url)
        for instance in instances():
            # The order as listed: on the second line it splits every family, which is the most there can be to draw.
            front = (fmcsp.evaluate(instance, instance.current_order),)
            saved = store.save(Work(instance, fmcsp.Result(instance, front, False, 1, 0.0, "random", 0, 1)))
            schedule = schedule_of(instance, front[0])
            job = schedule.jobs[by_urgency(schedule)[0]].name
            tab.open(f"schedule?work={saved.entry.id}")
            link, rows = tab.page.get_by_test_id("stTopNavLink").filter(has_text="Schedule").last, tab.page.get_by_text
            seconds: dict[str, list[tuple[float, float]]] = {
                "opening the page": [],
                "a row a job": [],
                "a row a machine": [],
            }
            for _ in range(REPEATS):
                tab.go("Compare")
                seconds["opening the page"].append(seconds_to_draw(tab, link, instance.machines[0]))
                seconds["a row a job"].append(seconds_to_draw(tab, rows("A row a job"), job))
                seconds["a row a machine"].append(seconds_to_draw(tab, rows("A row a machine"), instance.machines[0]))
            for step, times in seconds.items():
                waited, used = map(statistics.median, zip(*times, strict=True))
                print(f"{instance.name}, {step}: {waited:.1f} s, with {used:.1f} s of processor time")


if __name__ == "__main__":
    main()
