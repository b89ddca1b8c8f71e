"""Ten days of random exports and breakdowns, on made-up lines and plants."""

import random
from copy import deepcopy
from datetime import timedelta
from itertools import pairwise

import pytest

import fmcsp
from fmcsp.io.json import instance_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import current_plan, schedule_of
from fmcsp.results.result import Result
from tests import line_oracle, plant_oracle
from tests.building import instance_of, some_plant

SEEDS = [*range(15), 52, 59, 62, 130, 134]
"""The last meet rare cases: a put-away order as a machine's last, routes without overtaking, a tool that must leave
its run, and a batch that has gone past another into a tank.
"""


class Days:
    """`jobs` holds the oracle's entries of the orders in the export."""

    def __init__(self, seed):
        self.chance, self.now, self.point = random.Random(f"days {seed}"), 0, None
        document = some_plant(f"days {seed}")[0].document if seed % 3 else line_oracle.solvable(seed).document
        # With these, random orders may leave no schedule at all.
        document = {key: value for key, value in document.items() if key not in ("forbidden", "pinned")}
        self.plant = plant_oracle.Plant(document | {"split_families": True})
        self.models = {name: job | {"route": self.plant.route(name)} for name, job in self.plant.jobs.items()}
        self.jobs, self.numbers = deepcopy(self.models), iter(range(100))
        self.instance = fmcsp.replan(self._first(instance_of(self.plant.document)), self.moment(0), freeze=0)
        self.choose()

    def _first(self, instance):
        return schedule_of(instance, fmcsp.solve(instance, "random", evaluations=1, threads=1).front[0])

    def moment(self, minute):
        return self.plant.start + timedelta(minutes=minute) if self.plant.start else minute

    def choose(self):
        front = fmcsp.solve(self.instance, evaluations=100, threads=1).front
        self.point = self.chance.choice([*front, current_plan(self.instance) or front[0]])

    def rows(self):
        """With their times from the first plan's start."""
        calendar = self.instance.calendar
        shift = (calendar.start - self.plant.start) / timedelta(minutes=1) if calendar else 0
        return {
            row[:2]: row._replace(
                changeover_start=None if row.changeover_start is None else int(row.changeover_start + shift),
                start=int(row.start + shift),
                end=int(row.end + shift),
            )
            for row in self.point.operations
        }

    def move_on(self):
        ahead = sorted(row.end for row in self.rows().values() if row.end > self.now) or [self.now]
        self.now = self.chance.choice(ahead[: len(ahead) // 2 + 1]) + self.chance.randint(1, 20)

    def add_order(self):
        like = deepcopy(self.chance.choice(list(self.models.values())))
        route = [{"times": step["times"], "wait": step.get("wait", 0)} for step in like["route"]]
        for step, following in pairwise(route):
            # The reader would join these two.
            step["wait"] = step["wait"] or int(step["times"].keys() == following["times"].keys())
        name = f"N{next(self.numbers)}"
        self.jobs[name] = {"family": like["family"], "route": route, "release": self.plant.working_time(self.now)}

    def break_down(self):
        machine = self.chance.choice(self.plant.machines)
        if self.plant.is_open(machine, self.now):
            until = self.now + self.chance.choice((5, 60))
            self.plant.down[machine].append(range(self.now, until))
            holds, schedule = {machine: self.moment(until)}, schedule_of(self.instance, self.point)
            self.instance = fmcsp.replan(schedule, self.moment(self.now), holds, freeze=1)
            self.choose()

    def update(self, statuses, bookings=None):
        """By step: a word for each that has a row, and the share done, start and end of some."""
        machines = self.plant.machines
        head = "Order,Family,Step,Machine,Time (min),Wait (min),Status,Percent complete,Actual start,Actual end"
        lines = [",".join([head, *(f"Lot time on {machine}" for machine in machines)])]
        for (name, number), status in statuses.items():
            job = self.jobs[name]
            step = job["route"][number - 1]
            for machine, time in step["times"].items():
                lots = [step.get("lot_times", {}).get(machine) or "" if each == machine else "" for each in machines]
                booked = (bookings or {}).get((name, number), ("", "", ""))
                cells = name, job["family"], number, machine, time, step.get("wait", 0), status, *booked, *lots
                lines.append(",".join(map(str, cells)))
        plan = Result(self.instance, (self.point,), False, 0, 0, "none", 1, 1)
        export = Source("today.csv", "\n".join([*lines, ""]).encode())
        freeze = self.chance.choice((0, 1, 8))
        found = fmcsp.update(plan, export, as_of=self.moment(self.now), freeze=freeze, answers={"old_export": "use"})
        self.instance = found.instance
        assert instance_json.from_document(instance_json.to_document(self.instance), "") == self.instance
        self.choose()
        return found.changes

    def steps(self, name):
        return [(name, number) for number in range(1, len(self.jobs[name]["route"]) + 1)]

    def check_rules(self):
        """The oracle sees only the open orders, and no scores."""
        jobs = deepcopy(self.jobs)
        for step in (step for job in jobs.values() for step in job["route"]):
            step["after"] = [name for name in step.get("after", []) if name in jobs]
        plant, rows = self.plant, self.rows()
        plant.jobs, plant.replanned_at = jobs, self.now
        plant.spoiled = {name for name in jobs if any(f"'{name}'" in note for note in self.instance.notes)}
        plant.check_rules(tuple(rows.values()))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_floor_that_keeps_to_the_plan_keeps_every_rule_and_its_past(seed):
    days = Days(seed)
    chance, finished = days.chance, []
    for _ in range(10):
        days.move_on()
        if chance.random() < 0.3:
            days.break_down()
        before, statuses = days.rows(), {}
        while len(days.jobs) < 6 or len(days.jobs) == len({job for job, _ in before}) < 9:
            days.add_order()
        for name in list(days.jobs):
            steps, status = days.steps(name), "Released"
            if steps[-1] in before:
                if before[steps[-1]].end + days.jobs[name]["route"][-1].get("wait", 0) <= days.now:
                    status = "Finished"
                    finished.append(name)
                elif before[steps[0]].start > days.now and chance.random() < 0.15:
                    status = "Cancelled"
            if status != "Finished" or chance.random() < 0.5:
                statuses |= dict.fromkeys(steps, status)
        if "Released" not in statuses.values():
            days.add_order()
            statuses |= dict.fromkeys(days.steps(list(days.jobs)[-1]), "Released")
        days.update(statuses)
        days.jobs = {name: job for name, job in days.jobs.items() if statuses.get((name, 1)) == "Released"}
        after = days.rows()
        assert sorted(row[:2] for row in days.point.operations) == sorted(
            s for job in days.jobs for s in days.steps(job)
        )
        assert sorted(each.name for each in days.instance.history) == sorted(finished)
        for step, row in after.items():
            if step in before and before[step].start < days.now:
                assert (row.machine, row.start, row.end) == (before[step].machine, *before[step][-2:])
            else:
                assert row.start >= days.now
        days.check_rules()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_floor_that_goes_its_own_way_loses_nothing_and_repeats_nothing(seed):
    days = Days(seed)
    chance, reached, ended, bookings = days.chance, {}, {}, {}
    for _ in range(10):
        since = days.now
        days.move_on()
        days.add_order()
        statuses = {}
        for name in days.jobs:
            steps = days.steps(name)
            done = reached[name] = min(len(steps), reached.get(name, 0) + chance.choice((0, 0, 1, 2)))
            if name == list(days.jobs)[-1]:
                done = reached[name] = min(done, len(steps) - 1)
            words = ["Finished"] * done + [chance.choice(("Released", "Running"))] + ["Released"] * len(steps)
            statuses |= zip(steps, words, strict=False)
            for step in (step for step in steps if step not in ended):
                span = sorted(days.moment(chance.randint(since, days.now)) for _ in "se")
                start, end = span if days.plant.start and chance.random() < 0.5 else ("", "")
                share = chance.choice(("", "30%")) * (
                    not any(days.jobs[name]["route"][step[1] - 1].get("lot_times", {}).values())
                )
                bookings[step] = {"Finished": ("", start, end), "Running": (share, start, "")}.get(
                    statuses[step], ("",) * 3
                )
        days.update(statuses, bookings)
        # Where no order's rows differ, a status may be the order's, and its steps go as planned.
        by_operation = any(len({statuses[step] for step in days.steps(name)}) > 1 for name in days.jobs)
        days.jobs = {name: job for name, job in days.jobs.items() if reached[name] < len(job["route"])}
        rows = days.rows()
        assert len(rows) == len(days.point.operations)
        for name in days.jobs:
            # Steps are counted from the end, as a new order may come with its first ones behind it.
            own = [row for step, row in sorted(rows.items()) if step[0] == name]
            for step, row in zip(days.steps(name)[::-1], own[::-1], strict=True):
                if statuses[step] == "Finished":
                    assert row.end <= days.now
                    assert ended.setdefault(step, (row.start, row.end)) == (row.start, row.end)
                elif by_operation and days.jobs[name]["route"][step[1] - 1]["times"][row.machine]:
                    assert row.end >= days.now
        assert {job for job, _ in rows} == set(days.jobs)
        if chance.random() < 0.3:
            days.break_down()
