"""Finds queues that honour the pins, the forbidden changeovers and whole families, or says why there are none."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.changeovers.family_order import REMEDY, allowed_order
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.line import CANNOT, Line
from fmcsp.model.data import InstanceData
from fmcsp.model.time.ticks import Integers

ANY_MACHINE = -1
"""In place of a machine: whichever the dispatch rule picks."""
STEP_LIMIT = 300_000
"""The problem is NP-complete, so the search gives up after trying so many placements: a few seconds."""
LET_IT_BE_SPLIT = 'To allow that, replan without "Finish the family that is running first".'


class AllowedPlan(NamedTuple):
    orders: Integers
    """`[stage, position]`: the jobs, those that skip the stage too. Each machine of the stage follows that order."""
    machines: Integers
    """`[job, stage]`."""


def allowed_plan(instance: InstanceData, line: Line) -> AllowedPlan:
    table, pinned = line.setups.by_family(instance.families), [instance.job_index[name] for name in instance.pinned]
    stages, ranks = range(len(line.stages)), np.arange(len(table.families))
    plan = AllowedPlan(
        np.empty((len(stages), len(line.family)), np.int64), np.full((len(line.family), len(stages)), ANY_MACHINE)
    )
    if (line.times != CANNOT).all() and not (instance.needs_queues or instance.split_families):
        # Every machine runs every family once and in one order, so its refusal is final.
        ranks = np.argsort(allowed_order(table))
    else:
        with suppress(InputError):
            ranks = np.argsort(allowed_order(table, STEP_LIMIT))
    rest = np.setdiff1d(np.arange(len(line.family)), pinned)
    rest = rest[np.argsort(ranks[line.family[rest]], kind="stable")]
    plan.orders[:] = [*pinned, *rest]
    if line.has_forbidden or (pinned and not instance.split_families):
        for section in ([stage] for stage in stages) if instance.overtaking else [list(stages)]:
            _QueueSearch(instance, line, section, pinned, rest.tolist()).fill(plan)
    return plan


class _State(NamedTuple):
    left: int
    """The jobs still to place, as bits."""
    families: tuple[int, ...]
    """By machine: the family that it ran last."""
    finished: tuple[int, ...]
    """By machine: the families that it may not return to, as bits."""


class _Placement(NamedTuple):
    jobs: list[int]
    machines: tuple[int, ...]
    state: _State


class _QueueSearch:
    """Depth-first search for stages that share an order. Jobs with one family and one route are alike to it."""

    def __init__(
        self, instance: InstanceData, line: Line, stages: list[int], pinned: list[int], rest: list[int]
    ) -> None:
        self.instance, self.stages, self.pinned = instance, stages, pinned
        self.family, self.forbidden = line.family.tolist(), line.setups.forbidden
        self.routes = [
            tuple(tuple(each for each in line.stages[stage] if can[each]) or (ANY_MACHINE,) for stage in stages)
            for can in (line.times != CANNOT).tolist()
        ]
        alike: dict[object, list[int]] = {}
        for job in rest:
            alike.setdefault((self.family[job], self.routes[job]), []).append(job)
        self.groups = list(alike.values())
        self.bound_to: dict[tuple[int, int], int] = {}
        """By machine and family: the jobs that have no other machine at that stage, as bits."""
        for job, route in enumerate(self.routes):
            for key in ((options[0], self.family[job]) for options in route if len(options) == 1):
                self.bound_to[key] = self.bound_to.get(key, 0) | 1 << job
        self.dead: set[_State] = set()
        self.steps, self.pins_placed, self.obstacle = 0, 0, ""

    def fill(self, plan: AllowedPlan) -> None:
        path, order = self._search(), []
        for jobs, machines, _ in path:
            order += jobs
            plan.machines[np.ix_(jobs, self.stages)] = machines
        plan.orders[self.stages] = order

    def _search(self) -> list[_Placement]:
        count, chance = len(self.instance.machines), random.Random(0)
        start = _State((1 << len(self.family)) - 1, (START,) * count, (0,) * count)
        patience = 4 * (len(self.groups) + len(self.pinned)) + 50
        # Restarts try first the families that the fewest may precede: those are the likeliest to be stranded.
        barred = self.forbidden.any(axis=2).sum(axis=0) - self.forbidden.any(axis=2).sum(axis=1)[:START]
        while start not in self.dead:
            if self.steps > STEP_LIMIT:
                raise InputError(
                    f"so many changeovers are forbidden that no order was found, though one may exist. {REMEDY}"
                )
            if path := self._descend(start, patience):
                return path
            noise = [chance.gauss(0, 1) for _ in barred]
            self.groups.sort(key=lambda jobs: noise[self.family[jobs[0]]] - barred[self.family[jobs[0]]])
            patience += patience // 4
        if self.pins_placed < len(self.pinned):
            raise InputError(f"the pinned job '{self.instance.pinned[self.pins_placed]}' {self.obstacle}")
        if self.pinned:
            raise InputError(
                f"after the pinned job '{self.instance.pinned[-1]}', the forbidden changeovers leave no order for the "
                "other jobs. Change the pins, or allow at least one more changeover."
            )
        raise InputError(f"the forbidden changeovers leave no order that runs every family. {REMEDY}")

    def _descend(self, start: _State, patience: int) -> list[_Placement]:
        path, ways = [_Placement([], (), start)], [self._ways_on(start, 0)]
        while path and patience and self.steps <= STEP_LIMIT:
            patience -= 1
            if not path[-1].state.left:
                return path[1:]
            if way := next(ways[-1], None):
                path.append(way)
                ways.append(self._ways_on(way.state, len(path) - 1))
            else:
                self.dead.add(path.pop().state)
                ways.pop()
        return []

    def _ways_on(self, state: _State, depth: int) -> Iterator[_Placement]:
        self.pins_placed = max(self.pins_placed, depth)
        groups = [[self.pinned[depth]]] if depth < len(self.pinned) else self.groups
        # Groups are used up from the front. One job alone may be needed later, to go between two other families.
        for whole in (True, False):
            for group in (each for each in groups if state.left >> each[-1] & 1):
                jobs = [job for job in group if state.left >> job & 1]
                if whole or len(jobs) > 1:
                    yield from self._placements(state, jobs if whole else jobs[:1], depth)

    def _placements(self, state: _State, jobs: list[int], depth: int) -> Iterator[_Placement]:
        family, left = self.family[jobs[0]], state.left ^ sum(1 << job for job in jobs)
        options: list[Sequence[int]] = []
        self.steps += 1
        for able in self.routes[jobs[0]]:
            obstacles = [self._obstacle(state, machine, family) for machine in able]
            options.append([machine for machine, obstacle in zip(able, obstacles, strict=True) if not obstacle])
            if not options[-1]:
                self.obstacle = obstacles[0] if depth == self.pins_placed else self.obstacle
                return
        for machines in product(*options):
            self.steps += 1
            families, finished = list(state.families), list(state.finished)
            for machine in (each for each in machines if each != ANY_MACHINE):
                if not self.instance.split_families and families[machine] not in (START, family):
                    finished[machine] |= 1 << families[machine]
                families[machine] = family
            if (after := _State(left, tuple(families), tuple(finished))) not in self.dead:
                yield _Placement(jobs, machines, after)
            if self.steps > STEP_LIMIT:
                return

    def _obstacle(self, state: _State, machine: int, family: int) -> str:
        """Why `family` may not run next on `machine`; empty if it may."""
        instance, before = self.instance, state.families[machine]
        if machine == ANY_MACHINE or before == family:
            return ""
        name = instance.machines[machine]
        if self.forbidden[before, family, machine]:
            if before == START and (running := instance.must_finish[machine]):
                return f"cannot go next on '{name}' before the family '{running}' is finished. {LET_IT_BE_SPLIT}"
            last = instance.set_up_for[machine] if before == START else instance.families[before]
            source = f"'{last}'" if last else "the start"
            return (
                f"needs a changeover from {source} to '{instance.families[family]}' on '{name}', which is forbidden. "
                "Change the pins, or allow that changeover."
            )
        returns = state.finished[machine] >> family & 1
        if not instance.split_families and (returns or state.left & self.bound_to.get((machine, before), 0)):
            return (
                f"would split the family '{instance.families[family if returns else before]}' on '{name}'. "
                "Pin that family's jobs together, or let families be split."
            )
        return ""
