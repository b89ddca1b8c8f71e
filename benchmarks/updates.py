"""Daily updates on a made-up bottling line: a year of them against the third month, and one of 400 orders."""

import random
import time
from datetime import datetime, timedelta
from statistics import median

import fmcsp
from fmcsp.io.json import instance_json, json_values
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.solver import solving

START, SEARCH_SECONDS = datetime(2027, 1, 4, 6), 5
PARTS = [(flavour, size) for flavour in ("Lime", "Mango", "Cola", "Berry") for size in "SML"]
SHOP = {
    "items": "Part,Flavour,Size,Mixer pcs/h,Filler 1 pcs/h,Filler 2 pcs/h,Packer pcs/h\n"
    + "\n".join(f"{flavour} {size},{flavour},{size},3600,1800,1500,3600" for flavour, size in PARTS),
    "machines": "Machine,Stage\nMixer,Mixing\nFiller 1,Filling\nFiller 2,Filling\nPacker,Packing",
    "changeovers": "Machine,Attribute,From,To,Time\nMixer,Flavour,*,*,20\nFilling,Size,*,*,30\nPacker,Size,*,*,10",
    "settings": "Setting,Value\nStart,2027-01-04 06:00\nTime zone,Europe/Berlin\nDays,Mon-Fri\nShifts,06:00-22:00\n"
    "Split families,yes\nOvertaking,yes\nCombine,longest",
}


class Plant:
    """It keeps to its plan, and its export always holds `count` open orders."""

    def __init__(self, count: int) -> None:
        self.count, self.chance, self.numbers = count, random.Random(1), iter(range(10**6))
        self.rows: dict[str, str] = {}
        tables = (Source(f"{name}.csv", text.encode()) for name, text in SHOP.items())
        self.plan = fmcsp.solve(fmcsp.read(self.export(START), *tables), seconds=2)

    def export(self, now: datetime) -> Source:
        while len(self.rows) < self.count:
            name, due = f"W{next(self.numbers):06}", now + timedelta(days=self.chance.randint(3, 3 + self.count // 8))
            part, quantity = " ".join(self.chance.choice(PARTS)), self.chance.randrange(1500, 4500, 300)
            self.rows[name] = f"{name},{part},{quantity},{due:%Y-%m-%d},Released\n"
        return Source("orders.csv", "".join(["Order,Part,Quantity,Due,Status\n", *self.rows.values()]).encode())

    def update(self, now: datetime, **budget: float) -> tuple[float, float]:
        """The seconds before the search, and with it."""
        instance = self.plan.instance
        schedule, minutes = schedule_of(instance, self.plan.front[0]), instance.calendar.clock_minutes(now)
        done = {job.name for job, end in zip(schedule.jobs, schedule.finished, strict=True) if end <= minutes}
        self.rows = {name: row for name, row in self.rows.items() if name not in done}
        export, began = self.export(now), time.perf_counter()
        revision = fmcsp.update(self.plan, export, as_of=now, point=1).instance
        revised = time.perf_counter()
        self.plan = fmcsp.solve(revision, **budget)
        return revised - began, time.perf_counter() - began

    def break_down(self, now: datetime) -> None:
        schedule = schedule_of(self.plan.instance, self.plan.front[0])
        revision = fmcsp.replan(schedule, now, {"Mixer": now + timedelta(hours=1)}, freeze=8)
        self.plan = fmcsp.solve(revision, evaluations=200, threads=1)


def a_year() -> None:
    plant, figures = Plant(40), []
    for now in (START + timedelta(days=day) for day in range(1, 366) if day % 7 < 5):
        began = time.process_time()
        plant.update(now, evaluations=200, threads=1)
        seconds = time.process_time() - began
        figures.append((seconds, len(json_values.dumps(instance_json.to_document(plant.plan.instance)))))
        if now.weekday() == 2:
            plant.break_down(now + timedelta(hours=3))
    # The history is full after eight weeks.
    early, late = ([median(column) for column in zip(*rows, strict=True)] for rows in (figures[45:65], figures[-20:]))
    print(f"last month / third month: processor time {late[0] / early[0]:.2f}, size {late[1] / early[1]:.2f}")
    print(f"last month: {late[0]:.2f} s an update, {late[1] / 1000:.0f} kB")


def a_large_one() -> None:
    plant = Plant(400)
    solving.prepare("auto", fmcsp.replan(schedule_of(plant.plan.instance, plant.plan.front[0]), START, freeze=8))
    for day in (1, 2):
        before, whole = plant.update(START + timedelta(days=day), seconds=SEARCH_SECONDS)
        print(f"400 orders: {whole:.1f} s, {whole / SEARCH_SECONDS:.2f} times the search; {before:.1f} s before it")


if __name__ == "__main__":
    a_large_one()
    a_year()
