"""Schedules for a search to start from."""

from collections.abc import Iterator

import numpy as np

from fmcsp.model.compiled.feasibility import ANY_MACHINE, AllowedPlan
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.carrying_on import old_queues
from fmcsp.planning.schedule.queues import rules_bent
from fmcsp.planning.schedule.rules_of_thumb import pins_first
from fmcsp.solver.line.plans import Row, new_row
from fmcsp.solver.line.tables import Tables, machine_order


def known_rows(instance: Instance, tables: Tables) -> Iterator[Row]:
    """A schedule that is allowed and, after a replan, the old queues if they keep the rules."""
    yield _row(instance, tables, instance.allowed_plan)
    if (queues := old_queues(instance)) and not any(rules_bent(instance, queues)):
        jobs, orders = np.arange(len(instance.jobs)), []
        machines = np.full(tables.routes.shape, ANY_MACHINE)
        for stage, own in enumerate(instance.stage_machines):
            place = jobs.copy()
            for machine in own:
                machines[queues[machine], stage], place[queues[machine]] = machine, np.sort(queues[machine])
            orders.append(pins_first(instance, np.argsort(place)))
        yield _row(instance, tables, AllowedPlan(np.array(orders), machines))


def _row(instance: Instance, tables: Tables, plan: AllowedPlan) -> Row:
    orders, machines = plan
    renumbered = np.where(machines == ANY_MACHINE, tables.routes, np.argsort(machine_order(instance))[machines])
    return new_row(tables, orders[0] if (orders == orders[0]).all() else orders, renumbered)
