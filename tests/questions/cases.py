"""Plans to ask questions about."""

import random

from fmcsp.planning.replan.revision import Report, replan
from fmcsp.planning.schedule.evaluation import evaluate, schedule_of
from tests import line_oracle
from tests.building import instance_of


def shop_of(machines, jobs, setup=0, **more):
    """`jobs` are by family. Every changeover between families takes `setup`, and none is needed at the start."""
    return {
        "format": "fmcsp-instance",
        "version": 2,
        "name": "Made up",
        "unit": "min",
        "machines": machines,
        "families": [{"name": family, "jobs": own} for family, own in jobs.items()],
        "initial_setups": {family: [0] * len(machines) for family in jobs},
        "setups": {a: {b: [setup] * len(machines) for b in jobs if b != a} for a in jobs},
    } | more


def drawn(seed, rules=None, jobs=None):
    """A tiny shop of the oracle's, its instance, and any one of its schedules."""
    shop = line_oracle.solvable(seed, rules, jobs)
    instance, (order, queues) = instance_of(shop.document), random.Random(seed).choice(shop.schedules())
    return shop, instance, evaluate(instance, order, queues)


def replanned(instance, point, seed):
    """Midway, with a machine down and, where that is no contradiction, a job reported as done early."""
    chance, schedule = random.Random(seed), schedule_of(instance, point)
    now = int(schedule.span * chance.uniform(0.1, 0.6))
    holds = {chance.choice(instance.machines): now + 40}
    try:
        return replan(schedule, now, holds, reports=[Report(point.sequence[0], "done")] * (seed % 2))
    except ValueError:
        return replan(schedule, now, holds)
