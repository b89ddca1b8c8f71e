"""From the oracle's documents to the product's objects."""

import json
from contextlib import suppress

import fmcsp
from fmcsp.io.source import Source
from tests import plant_oracle


def read_text(text, name="shop.txt"):
    return fmcsp.read(Source(name, text.encode()))


def instance_of(document):
    return read_text(json.dumps(document), "shop.json")


def grid(schedule, column):
    """One column of the operations as `[position, machine]`, where every job visits every machine."""
    return getattr(schedule.operations.by_job(), column).reshape(len(schedule.jobs), -1)


def due_line():
    """Worked by hand. Whole families end at 70, at best 20 late; A1, B1, A2 is on time, and ends at 100."""
    jobs = [
        {"name": name, "times": [time], "due": due}
        for name, time, due in (("A1", 10, 10), ("A2", 20, 100), ("B1", 10, 50))
    ]
    document = {
        "format": "fmcsp-instance",
        "version": 1,
        "name": "Due line",
        "machines": ["M"],
        "families": [{"name": "A", "jobs": jobs[:2]}, {"name": "B", "jobs": jobs[2:]}],
        "initial_setups": {"A": [0], "B": [0]},
        "setups": {"A": {"B": [30]}, "B": {"A": [30]}},
    }
    return instance_of(document)


def some_plant(seed, rules=None, jobs=5):
    """The first made-up plant from `seed` on that has a schedule, as the oracle and as the product see it."""
    for attempt in range(200):
        document = plant_oracle.make(f"{seed}.{attempt}", rules, jobs)
        with suppress(fmcsp.InputError):
            if (instance := instance_of(document)).plant_rules:
                return plant_oracle.Plant(document), instance
    raise AssertionError("hardly any plant has a schedule")


def dairy(**changes):
    """Mix, one tank that is held until the batch is filled, and Fill. A change is to the job A or B, or to a key."""
    steps = [{"times": {"Mix": 30}, "max_wait": 0}, {"times": {"Tank": 120}}, {"times": {"Fill": 60}}]
    jobs = [{"name": name} | changes.pop(name, {"route": steps}) for name in "AB"]
    stages = [{"name": name, "machines": [name]} for name in ("Mix", "Tank", "Fill")]
    stages[1]["held_until"] = "next_end"
    document = {
        "format": "fmcsp-instance",
        "version": 3,
        "name": "Made-up dairy",
        "machines": ["Mix", "Tank", "Fill"],
        "stages": stages,
        "families": [{"name": "Plain", "jobs": jobs}],
        "initial_setups": {"Plain": [0, 0, 0]},
        "setups": {},
    }
    return instance_of(document | changes)
