"""The plant, checked a minute at a time in plain Python. It shares no code with the product.

It works on instance documents whose times are whole minutes, and on a point's operations. It does not ask that work
be as early as it can, only that the floor could run it. `make` draws tiny made-up plants in any mix of the rules.
"""

import itertools
import math
import random
from collections import Counter
from datetime import timedelta
from fractions import Fraction

from tests import line_oracle
from tests.line_oracle import DAY, OBJECTIVES, WEEKDAYS, Shop


class Plant(Shop):
    def __init__(self, document):
        super().__init__(document)
        self.records = document.get("stages") or [{"machines": [name]} for name in self.machines]
        self.resources = document.get("resources", [])
        self.replanned_at, self.spoiled = 0, set()
        """After a replan: the minute before which everything had begun, and the jobs that may wait too long."""

    def stage(self, machine):
        return next(each for each in self.records if machine in each["machines"])

    def route(self, job):
        entry = self.jobs[job]
        return entry.get("route") or [
            {
                "times": {machine: self.time(job, machine) for machine in able},
                "lot_times": {machine: self.lot(job, machine) for machine in able},
                "wait": self.wait(job, able[0]),
            }
            for stage in self.stages
            if (able := self.able(job, stage))
        ]

    # Crews and tools

    def needs(self, row, use):
        family = self.jobs[row.job]["family"]
        return [
            each
            for each in self.resources
            if each["needed_for"] == use
            and row.machine in each["machines"]
            and family in each.get("families", [family])
        ]

    def present(self, resource, minute):
        if "shifts" not in resource:
            return resource["count"]
        days, of_day = divmod(minute + 60 * self.start.hour + self.start.minute, DAY)
        return sum(
            shift.get("count", resource["count"])
            for shift in resource["shifts"]
            for back in (0, 1)
            if WEEKDAYS[(self.start + timedelta(days - back)).weekday()] in shift.get("days", WEEKDAYS)
            and of_day + back * DAY in line_oracle.minutes_of(shift["hours"])
        )

    def runs_at(self, row, use):
        """Tells whether the row's changeover or work can go on in a minute."""
        crews = self.needs(row, use)
        return lambda minute: self.is_open(row.machine, minute) and all(self.present(each, minute) for each in crews)

    # A plan

    def check(self, point, in_order=True):
        """The point breaks no rule, and scores what it says. Reports may have put jobs out of order."""
        expected = self.scores_of(*self.check_rules(point.operations, in_order))
        stated = {name: getattr(point, name) for name in OBJECTIVES}
        if self.replanned_at:
            # A changeover that had begun counts, also if no job came to use it.
            assert stated.pop("changeover_time") >= expected.pop("changeover_time")
        assert stated == expected

    def check_rules(self, operations, in_order=True):
        """Returns each job's completion, and the changeover time."""
        rows = {(row.job, row.step): row for row in operations}
        steps = [(job, number + 1) for job in self.jobs for number in range(len(self.route(job)))]
        assert sorted(row[:2] for row in operations) == sorted(steps), "each step once"
        completion = {job: self._check_job(job, rows) for job in self.jobs}
        for (job, number), row in rows.items():
            for component in self.route(job)[number - 1].get("after", []):
                assert row.start >= completion[component], f"{row} starts before its component"
        taken, changeovers = Counter(), 0
        queues = {machine: [row for row in operations if row.machine == machine] for machine in self.machines}
        for machine, queue in queues.items():
            changeovers += self._check_machine(machine, queue, rows, taken)
        for (name, minute), units in taken.items():
            resource = next(each for each in self.resources if each["name"] == name)
            # A crew that has gone home keeps what it had in hand. Work that is under way when a machine fails goes on.
            allowed = resource["count"] if self.replanned_at else self.present(resource, minute) or resource["count"]
            assert units <= allowed, f"{units} of {name} at {minute}"
        if in_order:
            self._check_order(queues)
        return completion, changeovers

    def _check_job(self, job, rows):
        """Returns its completion."""
        arrivals = [self.release(job)] * self.jobs[job].get("batches", 1)
        first, last, limit = arrivals[0], arrivals[0], None
        for number, step in enumerate(self.route(job), 1):
            row, wait = rows[job, number], step.get("wait", 0)
            time, runs, stage = step["times"][row.machine], self.runs_at(row, "work"), self.stage(row.machine)
            lot = step.get("lot_times", {}).get(row.machine, 0) * (len(arrivals) > 1)
            batch = -(-(time - lot) // len(arrivals))
            assert row.start >= first, f"{row} starts before the job is there"
            assert limit is None or row.start <= limit or job in self.spoiled, f"{row} has waited too long"
            assert not time or runs(row.start), f"{row} starts in closed hours"
            if row.changeover_start is not None and row.machine in self.document.get("attached_setups", []):
                assert row.changeover_start >= first or row.changeover_start < self.replanned_at, f"{row} is not there"
            end = max(_after(runs, row.start, time), _after(runs, last, batch))
            if len(arrivals) > 2:
                ends = _batch_ends(runs, _after(runs, row.start, lot), time - lot, arrivals)
                end, arrivals = max(end, math.ceil(ends[-1])), [each + wait for each in ends]
            assert row.end == end, f"{row} should end at {end}"
            if stage.get("no_pause") and time and row.start >= self.replanned_at:
                assert all(map(runs, range(row.start, row.end))), f"{row} pauses"
            first, last = min(end, _after(runs, row.start, lot + batch)) + wait, end + wait
            most = step.get("max_wait", stage.get("max_wait"))
            limit = None if most is None else end + most
        return last

    def _check_machine(self, machine, queue, rows, taken):
        """Adds to `taken` the minutes for which it has each resource. Returns its changeover time."""
        free = self.on_clock(self.of_machine("machine_ready", machine) or 0)
        family, total, mounted, begun = self.of_machine("set_up_for", machine), 0, {}, 0
        for row, after in itertools.zip_longest(queue, queue[1:]):
            setup, begins = self.setup(machine, family, self.jobs[row.job]["family"]), row.changeover_start
            if not self.replanned_at or free > self.replanned_at:
                assert (begins is not None) == bool(setup), f"{row} needs a changeover of {setup}"
                total += setup
            elif begins is not None and begins >= self.replanned_at:
                # It may follow one that was begun for a job which then went elsewhere.
                setup = min(filter(None, self._setups_to(machine, self.jobs[row.job]["family"])))
            elif begins is not None:
                setup = 1
            spans = {"work": range(row.start, row.end)}
            if begins is not None:
                runs = self.runs_at(row, "changeover")
                spans["changeover"] = range(begins, _after(runs, begins, setup))
                assert runs(begins), f"{row} changes over in closed hours"
                assert spans["changeover"].stop <= row.start, f"{row} starts before its changeover ends"
            begins = row.start if begins is None else begins
            assert begins >= free, f"{row} finds its machine busy"
            for use, span in spans.items():
                taken.update((each["name"], minute) for each in self.needs(row, use) for minute in span)
            tools = [each["name"] for each in self.needs(row, "mounted")]
            # After a replan a machine may fetch again a tool that another has had in between.
            mounted = {} if begun < self.replanned_at or free <= self.replanned_at else mounted
            taken.update((name, minute) for name in tools for minute in range(mounted.get(name, begins), row.end))
            mounted, family = dict.fromkeys(tools, row.end), self.jobs[row.job]["family"]
            begun, free = row.start, row.end
            following, held = rows.get((row.job, row.step + 1)), self.stage(machine).get("held_until")
            if held and following and not (following is after and held == "next_start"):
                free = max(free, following.start if held == "next_start" else following.end)
        return total

    def _setups_to(self, machine, family):
        return [self.setup(machine, before, family) for before in (None, *self.document["setups"])]

    def _check_order(self, queues):
        """Forbidden changeovers, whole families, pins and overtaking. A replan starts them afresh."""
        since = self.replanned_at
        queues = {machine: [row.job for row in queue if row.start >= since] for machine, queue in queues.items()}
        for machine, queue in queues.items() if not since else ():
            runs = [family for family, _ in itertools.groupby(self.jobs[job]["family"] for job in queue)]
            pairs = map(list, itertools.pairwise([self.of_machine("set_up_for", machine), *runs]))
            assert not any(pair in self.document.get("forbidden", []) for pair in pairs), "a forbidden changeover"
            assert self.document.get("split_families") or len(runs) == len(set(runs)), "a family is split"
            pins = self.document.get("pinned", [])
            ranks = [pins.index(job) if job in pins else len(pins) for job in queue]
            assert ranks == sorted(ranks), "a pin is passed"
        if not self.document.get("overtaking"):
            pairs = {pair for queue in queues.values() for pair in itertools.combinations(queue, 2)}
            assert not any(a != b and (b, a) in pairs for a, b in pairs), "a job overtakes"


def _after(runs, clock, minutes):
    while minutes:
        minutes -= runs(clock)
        clock += 1
    return clock


def _batch_ends(runs, clock, time, arrivals):
    ends = []
    for arrival in arrivals:
        clock, left = max(clock, arrival), Fraction(time, len(arrivals))
        while left:
            minute = math.floor(clock)
            worked = min(left, minute + 1 - clock) if runs(minute) else 0
            clock, left = clock + worked if worked else minute + 1, left - worked
        ends.append(clock)
    return ends


RULES = ("setters", "operators", "tools", "crew shifts", "held", "no pause", "max waits", "components", "routes")


def make(seed, rules=None, jobs=5):
    """Without `rules`, each of the line's and the plant's holds by chance. It may have no schedule."""
    chance = random.Random(f"plant {seed}")
    if rules is None:
        share = chance.choice((0.2, 0.4))
        rules = {rule for rule in (*line_oracle.RULES, *RULES) if chance.random() < share}
        rules |= {rule for rule in ("overtaking", "split", "parallel", "calendar") if chance.random() < 0.3}
        rules.add(chance.choice(RULES[:3] + RULES[4:]))
    document = line_oracle.make(seed, rules, jobs)
    machines, families = document["machines"], [each["name"] for each in document["families"]]
    stages = document.setdefault("stages", [{"name": f"S{name}", "machines": [name]} for name in machines])
    for stage in stages:
        if "held" in rules and chance.random() < 0.7:
            stage["held_until"] = chance.choice(("next_start", "next_end"))
        if "no pause" in rules and chance.random() < 0.7:
            stage["no_pause"] = True
    line, earlier = Plant(document), []
    for entry in chance.sample([job for family in document["families"] for job in family["jobs"]], jobs):
        route = line.route(entry["name"])
        if "routes" in rules and chance.random() < 0.7:
            again = {"times": {name: chance.randint(1, 40) for name in chance.choice(stages)["machines"]}}
            route = chance.sample([*route, again], len(route) + 1)
        for step in route:
            if "max waits" in rules and chance.random() < 0.6:
                step["max_wait"] = step.get("wait", 0) + chance.choice((0, 0, 10, 60))
            if "components" in rules and earlier and chance.random() < 0.3:
                step["after"] = [chance.choice(earlier)]
        for key in ("times", "waits", "lot_times"):
            entry.pop(key, None)
        entry["route"] = route
        earlier.append(entry["name"])
    document["resources"] = []
    for rule, use in (("setters", "changeover"), ("operators", "work"), ("tools", "mounted")):
        for number in range(chance.randint(1, 2) * (rule in rules)):
            needed_by = chance.sample(machines, chance.randint(2, len(machines)))
            resource = {"name": f"{rule} {number}", "count": chance.choice((1, 1, 2)), "machines": needed_by}
            if chance.random() < (0.8 if use == "mounted" else 0.3):
                resource["families"] = chance.sample(families, chance.randint(1, 2))
            if {"crew shifts", "calendar"} <= rules and use != "mounted":
                resource["shifts"] = [
                    {"hours": ["06:15", "08:10"], "days": list(WEEKDAYS[: chance.choice((5, 7))])},
                    {"hours": [chance.choice(("08:10", "08:40")), chance.choice(("12:00", "00:30"))], "count": 1},
                ]
            document["resources"].append(resource | {"needed_for": use})
    return document
