"""The real line, simulated a minute at a time in plain Python. It shares no code with the product.

It works on instance documents whose times are whole minutes. `make` draws tiny made-up ones over every rule.
"""

import functools
import itertools
import math
import random
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

OBJECTIVES = ("makespan", "total_flow_time", "total_tardiness", "late_jobs", "changeover_time")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY = 24 * 60


class Visit(NamedTuple):
    """Minutes on the clock. A changeover that takes no time has no start or end."""

    job: str
    machine: str
    changeover: int
    setup_start: int | None
    setup_end: int | None
    start: int
    end: int


class Shop:
    def __init__(self, document):
        self.document, self.machines = document, document["machines"]
        self.jobs = {
            job["name"]: job | {"family": each["name"]} for each in document["families"] for job in each["jobs"]
        }
        self.stages = [stage["machines"] for stage in document.get("stages", [])] or [[m] for m in self.machines]
        self.calendar = document.get("calendar")
        self.start = datetime.fromisoformat(self.calendar["start"]) if self.calendar else None
        self._worked = [0]
        for method in ("shift_minutes", "on_clock", "work"):
            setattr(self, method, functools.cache(getattr(self, method)))
        self.down = {
            machine: [range(*map(self.on_clock, period)) for period in document.get("downtime", {}).get(machine, [])]
            for machine in self.machines
        }

    # The clock

    def shift_minutes(self, machine, day):
        """The minutes of that day, from midnight, in which the machine has a shift."""
        own = self.document.get("machine_calendars", {}).get(machine, {})
        hours = self.calendar | ({"weekday_shifts": {}} if "shifts" in own else {}) | own
        minutes = set()
        for begun, shift in ((day - timedelta(1), -DAY), (day, 0)):
            weekday, spans = WEEKDAYS[begun.weekday()], hours.get("overtime", {}).get(str(begun), [])
            if weekday in hours.get("days", WEEKDAYS) and str(begun) not in hours.get("days_off", []):
                spans = spans + hours.get("weekday_shifts", {}).get(weekday, hours.get("shifts", [["00:00", "00:00"]]))
            minutes.update(minute + shift for span in spans for minute in minutes_of(span))
        return minutes - {minute % DAY for span in hours.get("breaks", []) for minute in minutes_of(span)}

    def has_shift(self, machine, minute):
        if not self.calendar:
            return True
        days, of_day = divmod(minute + 60 * self.start.hour + self.start.minute, DAY)
        return of_day in self.shift_minutes(machine, self.start.date() + timedelta(days))

    def is_open(self, machine, minute):
        return self.has_shift(machine, minute) and not any(minute in period for period in self.down[machine])

    def working_time(self, clock):
        while len(self._worked) <= clock:
            minute = len(self._worked) - 1
            self._worked.append(self._worked[-1] + any(self.has_shift(each, minute) for each in self.machines))
        return self._worked[max(0, clock)]

    def on_clock(self, moment):
        """A date, or the moment at which so much working time has passed."""
        if isinstance(moment, str):
            return (datetime.fromisoformat(moment) - self.start) // timedelta(minutes=1)
        return next(clock for clock in itertools.count() if self.working_time(clock) >= moment)

    def work(self, machine, clock, minutes):
        while minutes:
            minutes -= self.is_open(machine, clock)
            clock += 1
        return clock

    def open_minutes(self, machine, start, end):
        return sum(self.is_open(machine, minute) for minute in range(start, end))

    # The line

    def time(self, job, machine):
        return self.jobs[job]["times"][self.machines.index(machine)]

    def of_machine(self, key, machine):
        return (self.document.get(key) or [None] * len(self.machines))[self.machines.index(machine)]

    def setup(self, machine, before, after):
        row = self.document["setups"].get(before, {}) if before else self.document["initial_setups"]
        return row[after][self.machines.index(machine)] if after in row else 0

    def release(self, job):
        return max(0, self.on_clock(self.jobs[job].get("release_date") or self.jobs[job].get("release", 0)))

    def wait(self, job, machine):
        stage = next(number for number, machines in enumerate(self.stages) if machine in machines)
        return self.jobs[job]["waits"][stage] if "waits" in self.jobs[job] else 0

    def lot(self, job, machine):
        return self.jobs[job]["lot_times"][self.machines.index(machine)] if "lot_times" in self.jobs[job] else 0

    def batch(self, job, machine):
        return -(-(self.time(job, machine) - self.lot(job, machine)) // self.jobs[job].get("batches", 1))

    def batch_ends(self, job, machine, start, arrivals):
        """When each batch is done, to the fraction of a minute."""
        share = Fraction(self.time(job, machine) - self.lot(job, machine), len(arrivals))
        clock, ends = self.work(machine, start, self.lot(job, machine)), []
        for arrival in arrivals:
            clock, left = max(clock, arrival), share
            while left:
                minute = math.floor(clock)
                worked = min(left, minute + 1 - clock) if self.is_open(machine, minute) else 0
                clock, left = clock + worked if worked else minute + 1, left - worked
            ends.append(clock)
        return ends

    def simulate(self, queues):
        """Every visit, and each job's completion."""
        first = {job: self.release(job) for job in self.jobs}
        last, visits = dict(first), []
        batches = {job: [first[job]] * entry.get("batches", 1) for job, entry in self.jobs.items()}
        for machine in itertools.chain(*self.stages):
            free = self.on_clock(self.of_machine("machine_ready", machine) or 0)
            family = self.of_machine("set_up_for", machine)
            for job in queues[machine]:
                time, batch, wait = self.time(job, machine), self.batch(job, machine), self.wait(job, machine)
                setup, setup_start, setup_end = self.setup(machine, family, self.jobs[job]["family"]), None, None
                if setup:
                    free = max(free, first[job]) if machine in self.document.get("attached_setups", []) else free
                    setup_start, setup_end = self.work(machine, free, 1) - 1, self.work(machine, free, setup)
                    free = setup_end
                start, family = max(free, first[job]), self.jobs[job]["family"]
                free = max(self.work(machine, start, time), self.work(machine, last[job], batch))
                if len(batches[job]) > 2:
                    ends = self.batch_ends(job, machine, start, batches[job])
                    free, batches[job] = max(free, math.ceil(ends[-1])), [end + wait for end in ends]
                first[job], last[job] = self.work(machine, start, self.lot(job, machine) + batch) + wait, free + wait
                begun = self.work(machine, start, 1) - 1 if time else free
                visits.append(Visit(job, machine, setup, setup_start, setup_end, begun, free))
        return visits, last

    def scores(self, queues):
        visits, completion = self.simulate(queues)
        return self.scores_of(completion, sum(visit.changeover for visit in visits))

    def scores_of(self, completion, changeover):
        late = {}
        for name, job in self.jobs.items():
            due = job.get("due_date", job.get("due"))
            if due is not None and completion[name] > self.on_clock(due):
                late[name] = job.get("weight", 1) * (completion[name] - self.on_clock(due))
        flow = sum(self.working_time(completion[job]) - self.working_time(self.release(job)) for job in self.jobs)
        values = self.working_time(max(completion.values())), flow, sum(late.values()), len(late), changeover
        return dict(zip(OBJECTIVES, values, strict=True))

    # The rules

    def able(self, job, stage):
        return [machine for machine in stage if self.time(job, machine) is not None]

    def allows(self, machine, queue):
        runs = [family for family, _ in itertools.groupby(self.jobs[job]["family"] for job in queue)]
        pairs = itertools.pairwise([self.of_machine("set_up_for", machine), *runs])
        pinned = [job for job in self.document.get("pinned", []) if job in queue]
        return (
            not any(list(pair) in self.document.get("forbidden", []) for pair in pairs)
            and (self.document.get("split_families") or len(runs) == len(set(runs)))
            and list(queue[: len(pinned)]) == pinned
        )

    def queues_of(self, point):
        return point.queues or {
            machine: [job for job in point.sequence if self.able(job, [machine])] for machine in self.machines
        }

    def check(self, point):
        """The point breaks no rule, and scores what it says."""
        queues = self.queues_of(point)
        assert sorted(point.sequence) == sorted(self.jobs)
        for stage in self.stages:
            visitors = sorted(job for job in self.jobs if self.able(job, stage))
            assert sorted(job for machine in stage for job in queues[machine]) == visitors
        for machine, queue in queues.items():
            assert self.allows(machine, queue)
            assert self.document.get("overtaking") or list(queue) == [job for job in point.sequence if job in queue]
        assert {name: getattr(point, name) for name in OBJECTIVES} == self.scores(queues)

    def schedules(self):
        """Every set of queues that the rules allow, each with an order in which its jobs could enter."""
        orders, found = list(itertools.permutations(self.jobs)), {}
        for group in [orders] if self.document.get("overtaking") else ([order] for order in orders):
            for parts in itertools.product(*(self._ways(stage, group) for stage in self.stages)):
                found.setdefault(tuple(itertools.chain(*parts)), group[0])
        return [(order, dict(queues)) for queues, order in found.items()]

    def _ways(self, stage, orders):
        ways = {}
        for choice in itertools.product(*(self.able(job, stage) or [None] for job in self.jobs)):
            chosen = dict(zip(self.jobs, choice, strict=True))
            for order in orders:
                ways[tuple((each, tuple(job for job in order if chosen[job] == each)) for each in stage)] = None
        return [way for way in ways if all(self.allows(*queue) for queue in way)]

    def ranks(self, queues):
        """The scores, with the finish on the clock for the makespan."""
        visits, completion = self.simulate(queues)
        scores = self.scores_of(completion, sum(visit.changeover for visit in visits))
        return scores | {"makespan": max(completion.values())}

    @functools.cached_property
    def all_ranks(self):
        return [self.ranks(queues) for _, queues in self.schedules()]

    def best(self, objectives):
        """By brute force: the ranks of each point of the front, with its ties broken."""
        front, order = [], [*objectives, "total_tardiness", "changeover_time", "makespan", "total_flow_time"]
        for ranks in sorted(self.all_ranks, key=lambda ranks: [ranks[name] for name in order]):
            if not front or ranks[objectives[-1]] < front[-1][objectives[-1]]:
                front.append(ranks)
        return front

    def front(self, objectives):
        """With one objective, its least value twice."""
        scores = (each | {"makespan": self.working_time(each["makespan"])} for each in self.best(objectives))
        return [(each[objectives[0]], each[objectives[-1]]) for each in scores]


def minutes_of(span):
    begin, end = (60 * int(text[:2]) + int(text[3:]) for text in span)
    return range(begin, end if end > begin else end + DAY)


RULES = (
    *("split", "weights", "pins", "parallel", "skips", "zeros", "overtaking", "waits", "batches", "attached"),
    *("downtime", "forbidden", "releases", "ready", "calendar", "own hours", "shuffled"),
)
START = datetime(2027, 1, 7)
"""A Thursday, so that plans meet a short Friday and a weekend."""
_SHIFTS = (
    [["06:00", "09:00"]],
    [["06:00", "08:00"], ["08:00", "10:30"]],
    [["07:00", "08:30"], ["22:30", "01:00"]],
    [["05:00", "14:00"]],
)


def make(seed, rules=None, jobs=None):
    """Without `rules`, each holds by chance. With forbidden pairs or pins, it may have no schedule."""
    chance = random.Random(f"line {seed}")
    rules = {rule for rule in RULES if chance.random() < 0.4} if rules is None else set(rules)
    widths = [1] * chance.randint(1 if "parallel" in rules else 2, 2 if "overtaking" in rules else 3)
    widths[chance.randrange(len(widths))] += "parallel" in rules
    names = (f"M{number}" for number in itertools.count(1))
    stages = [list(itertools.islice(names, width)) for width in widths]
    machines, families = list(itertools.chain(*stages)), "ABC"[: chance.randint(2, 3)]
    if "shuffled" in rules:
        chance.shuffle(machines)
    count = jobs or 5 - len(rules & {"parallel", "overtaking"})
    members = [*families, *chance.choices(families, k=count - len(families))]
    dated = "calendar" in rules

    def moment(latest):
        """On a calendar most are dates, spread over the closed hours too."""
        if dated and chance.random() < 0.7:
            return date_text(START + timedelta(days=chance.choice((0, 0, 1, 4)), minutes=chance.randint(300, 700)))
        return chance.randint(1, latest)

    def setups():
        return [chance.choice((0, 5, 10, 25, 45)) for _ in machines]

    def job(number):
        times = [0 if "zeros" in rules and chance.random() < 0.25 else chance.randint(1, 90) for _ in machines]
        for machine in chance.sample(range(len(machines)), len(machines) - 1) if "skips" in rules else ():
            times[machine] = None if chance.random() < 0.35 else times[machine]
        entry = {"name": f"J{number}", "times": times}
        for key, used in (("due", chance.random() < 0.85), ("release", "releases" in rules and chance.random() < 0.6)):
            if used:
                when = moment(400 if key == "due" else 150)
                entry[f"{key}_date" if isinstance(when, str) else key] = when
        optional = {
            "weights": {"weight": chance.choice((0, 0.5, 1, 2, 7))},
            "waits": {"waits": [chance.choice((0, 0, 15, 70, 600 if dated else 120)) for _ in stages]},
            "batches": {"batches": chance.choice((1, 2, 3, 7))},
        }
        return entry | {key: value for rule in optional if rule in rules for key, value in optional[rule].items()}

    def period():
        start, length = moment(250), chance.randint(1, 120)
        if isinstance(start, str):
            return [start, date_text(datetime.fromisoformat(start) + timedelta(minutes=length))]
        return [start, start + length]

    def some_machines():
        return chance.sample(machines, chance.randint(1, len(machines)))

    entries = [job(number) for number in range(count)]
    for entry in entries if "batches" in rules else ():
        if (lots := random.Random(f"lots {seed} {entry['name']}")).random() < 0.4:
            entry["lot_times"] = [lots.randint(0, time or 0) for time in entry["times"]]
    document = {
        "format": "fmcsp-instance",
        "version": 3,
        "name": f"Made up {seed}",
        "machines": machines,
        "families": [
            {"name": name, "jobs": [entry for entry, own in zip(entries, members, strict=True) if own == name]}
            for name in families
        ],
        "initial_setups": {name: setups() for name in families},
        "setups": {before: {after: setups() for after in families if after != before} for before in families},
        "current_order": [entry["name"] for entry in chance.sample(entries, count)],
    }
    optional = {
        "split": {"split_families": True},
        "overtaking": {"overtaking": True},
        "pins": {"pinned": [entry["name"] for entry in chance.sample(entries, chance.randint(1, 2))]},
        "attached": {"attached_setups": some_machines()},
        "downtime": {"downtime": {name: [period() for _ in range(chance.randint(1, 3))] for name in some_machines()}},
        "forbidden": {"forbidden": chance.sample(list(map(list, itertools.permutations(families, 2))), 2)},
        "ready": {
            "machine_ready": [chance.randint(0, 60) for _ in machines],
            "set_up_for": [chance.choice([None, *families]) for _ in machines],
        },
        "calendar": {"calendar": {"start": date_text(START + timedelta(hours=chance.randint(5, 7))), **hours(chance)}},
    }
    for rule in optional:
        document |= optional[rule] if rule in rules else {}
    if rules & {"parallel", "shuffled"}:
        document["stages"] = [{"name": f"S{number}", "machines": stage} for number, stage in enumerate(stages)]
    if dated and "own hours" in rules:
        document["machine_calendars"] = {name: _own_hours(chance) for name in some_machines()}
    return document


def hours(chance):
    """A calendar without its start."""
    optional = {
        "days": list(WEEKDAYS[:5]),
        "breaks": [["07:30", "07:50"], ["23:50", "00:10"]],
        "days_off": ["2027-01-11"],
        "weekday_shifts": {"Fri": [["06:30", "07:45"]]},
        "overtime": {"2027-01-09": [["08:00", "09:00"]], "2027-01-07": [["08:45", "11:00"]]},
    }
    return {"shifts": chance.choice(_SHIFTS)} | {key: value for key, value in optional.items() if chance.random() < 0.5}


def _own_hours(chance):
    return {key: value for key, value in hours(chance).items() if chance.random() < 0.7} or {"breaks": []}


def date_text(moment):
    return moment.isoformat(timespec="minutes")


def solvable(seed, rules=None, jobs=None):
    """The first shop from `seed` on that has a schedule."""
    shops = (Shop(make(f"{seed}.{attempt}", rules, jobs)) for attempt in itertools.count())
    return next(shop for shop in shops if shop.schedules())
