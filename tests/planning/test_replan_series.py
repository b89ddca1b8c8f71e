"""Any series of replans and changes of shifts, checked a minute at a time on what the CSV export says."""

import csv
import io
import itertools
import json
import random
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import pytest

import fmcsp
from fmcsp.exports.exporting import export
from fmcsp.io.json import instance_json
from fmcsp.model.job import Job
from fmcsp.model.objectives import axes_named
from fmcsp.planning.replan.revision import Report, progress, replan
from fmcsp.planning.schedule.evaluation import bent_rules, schedule_of, timetable
from tests import line_oracle
from tests.building import instance_of
from tests.line_oracle import OBJECTIVES, RULES, Shop

MINUTE = timedelta(minutes=1)


class Row(NamedTuple):
    """In minutes on the clock. A changeover has no job."""

    machine: str
    job: str
    family: str
    start: int
    end: int
    takes: int


class Floor(Shop):
    """A shop whose shifts and downtime change as the days go by."""

    def __init__(self, document):
        self.eras, self.reported = [(0, Shop(document))], False
        super().__init__(document)
        self.work = self.work.__wrapped__
        self.down = {machine: set(itertools.chain(*periods)) for machine, periods in self.down.items()}

    def has_shift(self, machine, minute):
        return next(shop for since, shop in reversed(self.eras) if since <= minute).has_shift(machine, minute)

    def is_open(self, machine, minute):
        return self.has_shift(machine, minute) and minute not in self.down[machine]

    def change_shifts(self, now, hours):
        """Returns the calendar."""
        document = self.document | {"calendar": {"start": self.calendar["start"], **hours}}
        self.eras.append((now, Shop(document)))
        self._worked = [0]
        self.on_clock.cache_clear()
        return instance_of(document).calendar

    def hold(self, machine, now, until):
        running = itertools.takewhile(self.down[machine].__contains__, itertools.count(now))
        self.down[machine] = self.down[machine] - set(running) | set(range(now, until))

    def moment(self, minute):
        return self.start + minute * MINUTE if self.calendar else minute

    def rows(self, schedule):
        text = export(schedule, "", ".csv", axes_named("late_jobs")).decode("utf-8-sig")
        return [self.row(row) for row in csv.DictReader(io.StringIO(text)) if row["Activity"] in ("Work", "Changeover")]

    def row(self, row):
        start, end, takes = (
            next(row[key] for key in row if key.startswith(word)) for word in ("Start", "End", "Takes")
        )
        moments = (self.on_clock(each) if self.calendar else int(each) for each in (start, end))
        return Row(row["Machine"], row["Job"], row["Family"], *moments, int(takes))

    def check_rows(self, rows, point):
        assert {name: getattr(point, name) for name in OBJECTIVES} == self.checked_scores(rows)[1]

    def checked_scores(self, rows):
        """Each job's completion, and the five measures."""
        for machine in self.machines:
            self._check_machine(machine, [row for row in rows if row.machine == machine])
        completion = {job: self._check_job(job, [row for row in rows if row.job == job]) for job in self.jobs}
        changeover = sum(row.takes for row in rows if not row.job)
        return completion, self.scores_of(completion, changeover)

    def _check_machine(self, machine, rows):
        family, free = self.of_machine("set_up_for", machine), 0
        for row in (each for each in rows if each.takes):
            assert row.start >= free
            assert self.is_open(machine, row.start)
            assert self.is_open(machine, row.end - 1)
            batched = row.job and self.jobs[row.job].get("batches", 1) > 1
            spare = self.open_minutes(machine, row.start, row.end) - row.takes
            assert spare >= 0 if batched else spare == 0
            free = row.end
        # A report may leave something less time than it needs, or more.
        for row in sorted(rows, key=lambda each: (each.start, each.end)) if not self.reported else ():
            setup = self.setup(machine, family, row.family) if family != row.family else 0
            assert (setup, row.takes) == ((0, self.time(row.job, machine)) if row.job else (row.takes, setup))
            family = row.family

    def _check_job(self, job, rows):
        """Returns its completion."""
        first = last = self.release(job)
        for stage in (stage for stage in self.stages if self.able(job, stage)):
            (row,) = (each for each in rows if each.machine in stage)
            assert row.machine in self.able(job, stage)
            assert row.start >= first
            assert row.end >= last
            wait = self.wait(job, row.machine)
            first_batch = self.lot(job, row.machine) + self.batch(job, row.machine)
            batch_end = min(row.end, self.work(row.machine, row.start, first_batch))
            if self.jobs[job].get("batches", 1) > 1:
                first = (batch_end if row.takes else first) + wait
            else:
                first = row.end + wait
            last = row.end + wait
        return last


def open_floor(seed):
    chance = random.Random(seed)
    share = chance.choice((0.1, 0.4, 0.6))
    rules = {rule for rule in RULES if chance.random() < (0.75 if rule == "calendar" else share)}
    documents = (line_oracle.make(f"{seed}.{attempt}", rules, jobs=7) for attempt in itertools.count())
    for document in documents:
        try:
            return chance, Floor(document), instance_of(document)
        except fmcsp.InputError:
            assert rules & {"forbidden", "pins"}
    raise AssertionError


def some_plan(chance, instance):
    objectives = chance.sample(OBJECTIVES, 2) if chance.random() < 0.7 else OBJECTIVES[:2]
    result = fmcsp.solve(instance, objectives=objectives, evaluations=300, threads=1)
    assert list(result.history[-1].front) == result.values
    point = chance.choice(result.front)
    assert not bent_rules(instance, point)
    return schedule_of(instance, point)


def some_moment(chance, rows, since):
    """Often the very minute at which something starts or ends."""
    edge = chance.choice([edge for row in rows for edge in (row.start, row.end) if edge >= since][:20] or [since])
    return max(since, edge + chance.choice((0, 0, 1, -3, 12, 200)))


def some_report(chance, floor, rows, now):
    row = min(chance.sample([row for row in rows if row.job], 3), key=lambda each: abs(each.end - now))
    stage = next(stage for stage in floor.stages if row.machine in stage)
    state = chance.choice(("done", "running", "not started"))
    at = {"done": chance.choice((None, max(0, now - chance.randint(0, 20)))), "running": now + chance.randint(1, 40)}
    at = None if at.get(state) is None else floor.moment(at[state])
    return Report(row.job, state, chance.choice(floor.able(row.job, stage)), at)


def check_past(before, after, now):
    begun = {row[:4] for row in before if row.takes and row.start < now}
    assert {row[:4] for row in after if row.takes and row.start < now} == begun
    assert {row for row in before if row.end < now} <= set(after)


def check_report(floor, report, rows, now):
    stage = next(stage for stage in floor.stages if report.machine in stage)
    (row,) = (each for each in rows if each.job == report.job and each.machine in stage)
    if report.state == "not started":
        assert row.start >= now
        return
    assert row.machine == report.machine
    assert (row.end <= now) == (report.state == "done")
    assert row.start <= now or not row.takes
    if report.at is not None and floor.jobs[row.job].get("batches", 1) == 1:
        assert floor.moment(row.end) == report.at


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(40), 71, 167, 260])
def test_nothing_overlaps_nothing_runs_on_a_machine_that_is_down_and_the_past_stays(seed):
    chance, floor, instance = open_floor(seed)
    schedule, now = some_plan(chance, instance), 0
    for revision in (1, 2, 3):
        before = floor.rows(schedule)
        now, news = some_moment(chance, before, now), {"finish_family": chance.random() < 0.5}
        holds = {name: now + chance.choice((1, 30, 300, 2000)) for name in floor.machines if chance.random() < 0.35}
        news["holds"] = {name: floor.moment(until) for name, until in holds.items()}
        if chance.random() < 0.3 and "forbidden" not in floor.document:
            name, times = f"New {revision}", [chance.randint(1, 50) for _ in floor.machines]
            floor.jobs[name] = {"family": chance.choice(floor.document["families"])["name"], "times": times}
            floor.jobs[name]["release"] = floor.working_time(now)
            news["added"] = [Job(name, floor.jobs[name]["family"], tuple(times))]
        reports = [some_report(chance, floor, before, now) for _ in range(chance.randint(0, 2) * (seed % 2))]
        try:
            instance = replan(schedule, floor.moment(now), reports=reports, **news)
        except fmcsp.InputError:
            # Reports drawn by chance often contradict each other, and a new job may not fit among the pins.
            if not reports and not (schedule.instance.pinned and "added" in news):
                raise
            return
        floor.reported |= bool(reports)
        for name, until in holds.items():
            floor.hold(name, now, until)
        after = floor.rows(schedule := some_plan(chance, instance))
        floor.check_rows(after, schedule.point)
        for report in reports:
            check_report(floor, report, after, now)
        if not reports:
            check_past(before, after, now)
        if floor.calendar and chance.random() < 0.6:
            instance = replace(instance, calendar=floor.change_shifts(now, line_oracle.hours(chance)))
            changed = floor.rows(schedule := some_plan(chance, instance))
            floor.check_rows(changed, schedule.point)
            check_past(after, changed, now)
        assert instance.past.revision == revision
        assert instance_of(json.loads(json.dumps(instance_json.to_document(instance)))) == instance


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 120))
def test_a_replan_without_news_allows_the_old_plan_and_times_it_as_it_was(seed):
    chance, floor, instance = open_floor(seed)
    schedule, now = some_plan(chance, instance), 0
    rows = floor.rows(schedule)
    for _ in range(3):
        now = some_moment(chance, rows, now)
        rest = replan(schedule, floor.moment(now))
        waiting = {each[:3:2] for each in progress(schedule, floor.moment(now)) if each.state == "not started"}
        queues = {
            machine: [row.job for row in rows if (row.job, row.machine) in waiting and row.machine == machine]
            for machine in floor.machines
        }
        queues = {machine: [job for job in queue if job in rest.job_index] for machine, queue in queues.items()}
        schedule = timetable(rest, rest.current_order, queues)
        assert not bent_rules(rest, schedule.point)
        assert [row for row in floor.rows(schedule) if row.takes] == [row for row in rows if row.takes]
        floor.check_rows(floor.rows(schedule), schedule.point)
