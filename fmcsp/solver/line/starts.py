"""Schedules for a search to start from."""

from collections.abc import Iterator

import numpy as np

from fmcsp.model.feasibility import ANY, Plan
from fmcsp.model.instance import Instance
from fmcsp.model.ticks import Integers
from fmcsp.planning.carrying_on import old_queues
from fmcsp.planning.queues import rules_bent
from fmcsp.planning.schedule import by_due_date
from fmcsp.solver.line.plans import Row, new_row
from fmcsp.solver.line.tables import Tables, machine_order


def known_rows(instance: Instance, tables: Tables) -> Iterator[Row]:
    """A schedule that is allowed and, after a replan, the old queues if they keep the rules."""
    yield _row(instance, tables, instance.allowed_plan)
    if (queues := old_queues(instance)) and not any(rules_bent(instance, queues)):
        jobs, orders = np.arange(len(instance.jobs)), []
        machines = np.full(tables.routes.shape, ANY)
        for stage, own in enumerate(instance.stage_machines):
            place = jobs.copy()
            for machine in own:
                machines[queues[machine], stage], place[queues[machine]] = machine, np.sort(queues[machine])
            orders.append(_pins_first(instance, np.argsort(place)))
        yield _row(instance, tables, Plan(np.array(orders), machines))


def _row(instance: Instance, tables: Tables, plan: Plan) -> Row:
    orders, machines = plan
    renumbered = np.where(machines == ANY, tables.routes, np.argsort(machine_order(instance))[machines])
    return new_row(tables, orders[0] if (orders == orders[0]).all() else orders, renumbered)


def planners_orders(instance: Instance) -> Iterator[Integers]:
    """What a planner would try, and no front may be worse than: the current order, and a sort by due date."""
    yield _pins_first(instance, np.arange(len(instance.jobs)))
    yield _pins_first(instance, by_due_date(instance))


def grouped_orders(instance: Instance) -> Iterator[Integers]:
    """Sorts by due date or by release, cuts that into windows, and groups the families within each."""
    line, jobs = instance.line, len(instance.jobs)
    work = np.ma.masked_less(line.times, 0).mean(axis=1).filled(0)
    keys = [line.first, line.terms.due[-jobs:]] if instance.has_due_dates else [line.first]
    for key in keys if line.first.any() else keys[-1:]:
        order = np.lexsort((work, key))
        steps = np.unique(key[order], return_inverse=True)[1]
        cuts = [np.arange(jobs) * count // jobs for count in _window_counts(instance)]
        for windows in [*cuts, steps] if instance.split_families else cuts:
            yield _pins_first(instance, _grouped(instance, order, windows))


def _window_counts(instance: Instance) -> list[int]:
    most = len(instance.jobs) // 4 if instance.split_families and len(instance.families) > 1 else 1
    return [count for count in (1, 2, 3, 5, 8, 13, 21, 50, 200) if count <= max(most, 1)]


def _grouped(instance: Instance, order: Integers, windows: Integers) -> Integers:
    """Each family is followed by the one that is quickest to change to."""
    setups, family = instance.line.setups, instance.line.family
    cost = (setups.times + setups.forbidden * float(instance.line.horizon)).sum(axis=2)
    before, parts = -1, []
    for members in np.split(order, np.flatnonzero(np.diff(windows)) + 1):
        left, rank = list(dict.fromkeys(family[members].tolist())), np.zeros(len(cost), np.int64)
        for turn in range(len(left)):
            before = left.pop(int(cost[before, left].argmin()))
            rank[before] = turn
        parts.append(members[np.argsort(rank[family[members]], kind="stable")])
    return np.concatenate(parts)


def _pins_first(instance: Instance, order: Integers) -> Integers:
    pinned = np.array([instance.job_index[name] for name in instance.pinned], dtype=np.int64)
    return np.concatenate([pinned, order[~np.isin(order, pinned)]])
