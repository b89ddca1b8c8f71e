"""Orders that need no search. The line engine starts from them, and they stand in while the solver is compiled."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.evaluation import allowed_timing, by_due_date, point_of
from fmcsp.planning.schedule.plant_timing import PlantTiming
from fmcsp.results.front import Point, nondominated


def first_front(instance: Instance, axes: Axes, known: Iterable[Point] = (), seconds: float = 1) -> tuple[Point, ...]:
    """The best of `known` and of these orders. Empty if the instance allows none of those that there was time for."""
    names, deadline = np.array(instance.current_order, dtype=object), time.perf_counter() + seconds
    allowed = [] if instance.plant_rules else [instance.allowed_plan.orders[0]]
    orders, found = (*planners_orders(instance), *allowed, *grouped_orders(instance)), {}
    if instance.plant_rules:
        listed = PlantTiming.of(instance, instance.plant.allowed)
        first = point_of(listed, listed.sequence())
        found[first.on(axes)] = first
    for point in (*known, *(Point(0, 0, tuple(names[order])) for order in orders)):
        if timing := allowed_timing(instance, point):
            scored = point_of(timing, point.sequence)
            found[scored.on(axes)] = scored
        if found and time.perf_counter() > deadline:
            break
    return tuple(found[values] for values in nondominated(found))


def planners_orders(instance: Instance) -> Iterator[Integers]:
    """What a planner would try, and no front may be worse than: the current order, and a sort by due date."""
    yield pins_first(instance, np.arange(len(instance.jobs)))
    yield pins_first(instance, by_due_date(instance))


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
            yield pins_first(instance, _grouped(instance, order, windows))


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


def pins_first(instance: Instance, order: Integers) -> Integers:
    pinned = np.array([instance.job_index[name] for name in instance.pinned], dtype=np.int64)
    return np.concatenate([pinned, order[~np.isin(order, pinned)]])
