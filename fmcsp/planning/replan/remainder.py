"""Divides the jobs of a replan into those that leave nothing to decide and those that the solver gets."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from math import inf
from typing import Any, Protocol

from fmcsp.errors import InputError, did_you_mean
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.operation import Operation
from fmcsp.model.past import FixedStep, Past
from fmcsp.planning.replan.floor_state import no_changeover
from fmcsp.planning.replan.freezing import frozen_steps
from fmcsp.planning.replan.passing import passing_orders
from fmcsp.planning.schedule.evaluation import current_plan

SPLIT_NOTE = "Families may be split from here on, since what is under way leaves no plan that keeps them all whole."


class Standing(Protocol):
    """How far the floor has come, by reports or by an export. `FloorState` says what each of these is."""

    set_up_for: tuple[str | None, ...]
    tasks: list[FixedStep]
    waiting: list[list[str]]
    overtaken: set[str]
    rows_left: list[Operation]

    def listed(self) -> list[Operation]: ...


class Remainder:
    """`jobs` are all of them in the old order, and `past` holds the tasks that have begun."""

    def __init__(
        self,
        base: Instance,
        jobs: Sequence[Job],
        past: Past,
        progress: Standing,
        finish_family: bool,
        rush: Sequence[str],
        frozen_until: float | None,
    ) -> None:
        self.base, self.jobs, self.past, self.finish_family = base, jobs, past, finish_family
        self.frozen_until, self.stopped = frozen_until, dict[int, float]()
        self.rows_left = progress.rows_left if frozen_until is None else progress.listed()
        self.has_passed = bool(progress.overtaken)
        if self.rows_left and not base.overtaking:
            # A job that waits for another may be listed later than the plan's sequence has it.
            places = {row.job: place for place, row in enumerate(self.rows_left)}
            listed = iter(sorted((job for job in jobs if job.name in places), key=lambda job: places[job.name]))
            self.jobs = [next(listed) if job.name in places else job for job in jobs]
        self.by_name = {job.name: job for job in jobs}
        self.begun = past.begun
        self.waiting = [[name for name in queue if name in self.by_name] for queue in progress.waiting]
        self.as_planned = self.waiting
        """These queues stay in the plan's order when jobs pass."""
        self.machines_left: dict[str, list[int]] = {}
        for machine, queue in enumerate(self.waiting):
            for name in queue:
                self.machines_left.setdefault(name, []).append(machine)
        self.ahead = [] if base.overtaking else self._ahead(progress.overtaken, rush)
        for name in rush:
            if name not in self.by_name:
                raise InputError(f"'{name}' cannot go next: it is not a job.{did_you_mean(name, self.by_name)}")
            if name in self.begun and not (base.overtaking and name in self.machines_left):
                raise InputError(f"'{name}' cannot go next: it has started, and keeps its place.")
        self.rush = rush

    def instance(self, changes: Mapping[str, Any], stopped: Mapping[int, float]) -> Instance:
        """Jobs go past those that wait for a `stopped` machine, where that gives a better plan.

        `stopped` holds, by machine, the working time until it is back.
        """
        self.stopped = dict(stopped)
        revisions = [self._with_ahead(changes)]
        urgent = [*self.rush, *self.base.pinned]
        for ahead in passing_orders(self.jobs, self.past.tasks, self.machines_left, self.ahead, urgent, stopped):
            with suppress(InputError):
                other = self._reordered(ahead)
                # As pins, an order is refused if it splits a family that must stay whole.
                other._instance(changes, settled=[], pinned=ahead)
                revisions.append(other._with_ahead(changes))
        return min(revisions, key=_cost) if revisions[1:] else revisions[0]

    @property
    def _is_plant(self) -> bool:
        return bool(self.base.plant_rules) or self.frozen_until is not None

    def _reordered(self, ahead: list[str]) -> "Remainder":
        rank, following, other = {name: place for place, name in enumerate(ahead)}, iter(ahead), copy(self)
        other.ahead, other.has_passed = ahead, True
        other.jobs = [self.by_name[next(following)] if job.name in rank else job for job in self.jobs]
        other.waiting = [sorted(queue, key=lambda name: rank.get(name, len(rank))) for queue in self.waiting]
        return other

    def _with_ahead(self, changes: Mapping[str, Any]) -> Instance:
        """As pins, the jobs that are ahead can still change machines. But a family among them must then stay whole."""
        if self._is_plant:
            return self._on_plant(changes)
        if self.ahead and (self.base.needs_queues or not self.begun.issuperset(self.ahead)):
            with suppress(InputError):
                return self._instance(changes, settled=[], pinned=self.ahead)
        return self._instance(changes, settled=self.ahead, pinned=[])

    def _on_plant(self, changes: Mapping[str, Any]) -> Instance:
        """Only pins can keep an order here, since steps that merely stand in a queue would ignore crews and tanks.

        What has happened may rule out whole families, or that order. Then as little as possible is given up.
        """
        unbound = copy(self)
        unbound.finish_family = False
        split = {**changes, "split_families": True, "notes": (SPLIT_NOTE,)}
        attempts = [(self, changes, self.ahead), *[(unbound, changes, self.ahead)] * self.finish_family]
        if not self.base.split_families and (self.ahead or (self.begun and not self.rush)):
            attempts.append((unbound, split, self.ahead))
        if self.ahead and self.has_passed:
            attempts += [(unbound, each, []) for _, each, _ in attempts[self.finish_family :]]
        if self.frozen_until:
            thawed = copy(unbound)
            thawed.frozen_until = 0
            attempts += [(thawed, changed, pinned) for _, changed, pinned in attempts[self.finish_family :]]
        if self.ahead and not (self.has_passed or self.rush):
            # A job may have gone past another between two exports, and now hold the machine that the other needs.
            attempts.append((*attempts[-1][:2], []))
        refusals = []
        for remainder, changed, pinned in attempts:
            try:
                return remainder._instance(changed, settled=[], pinned=pinned)
            except InputError as error:
                refusals.append(error)
        raise refusals[-1]

    def _with_components(self, names: Iterable[str], left: Collection[str]) -> tuple[str, ...]:
        """Each after the jobs that it waits for."""
        found, to_do = dict[str, None](), [name for name in names if name in left][::-1]
        seen = set[str]()
        while to_do:
            if (name := to_do[-1]) in seen:
                found[to_do.pop()] = None
            else:
                seen.add(name)
                to_do += [each for each in self.by_name[name].components[::-1] if each in left and each not in seen]
        return tuple(found)

    def _rows(self, names: Collection[str], rank: Mapping[str, int]) -> tuple[Operation, ...]:
        """A rush job gets none, so that it follows the pin before it."""
        rushed = set(self._with_components(self.rush, names)).difference(self.ahead)
        rows = [row for row in self.rows_left if row.job in names and row.job not in rushed]
        return tuple(sorted(rows, key=lambda row: rank.get(row.job, len(rank))) if self.has_passed or rushed else rows)

    def _ahead(self, overtaken: set[str], rush: Sequence[str]) -> list[str]:
        """Without overtaking: the jobs under way, and those that the plan has before one of them on some machine."""
        ahead, awaited, components = [], set[int](), set[str]()
        for name in (job.name for job in reversed(self.jobs) if job.name in self.machines_left):
            in_the_way = name not in rush and not awaited.isdisjoint(self.machines_left[name])
            if name not in overtaken and (name in self.begun or in_the_way or name in components):
                ahead.append(name)
                components.update(self.by_name[name].components)
                awaited.update(self.machines_left[name])
        behind = overtaken & self.begun
        return [*reversed(ahead), *(job.name for job in self.jobs if job.name in behind)]

    def _instance(self, changes: Mapping[str, Any], settled: list[str], pinned: list[str]) -> Instance:
        fixed = (self.begun - self.machines_left.keys()) | set(settled)
        if fixed.issuperset(self.by_name):
            # An instance needs a job, so the last one stays among them, if only to be timed.
            fixed.discard(settled[-1] if settled else self.jobs[-1].name)
            settled, pinned = settled[:-1], settled[-1:]
        left = [job for job in self.jobs if job.name not in fixed]
        names = {job.name for job in left}
        pins = self._with_components([*pinned, *self.rush, *self.base.pinned], names)
        rank = {name: place for place, name in enumerate(pins)}
        lasts = {task.machine: task for task in self.past.tasks}
        tasks = (*self.past.tasks, *self._queued(settled, lasts))
        lasts = {task.machine: task for task in tasks}
        machines = range(len(self.base.machines))
        rows, until = self._rows(names, rank), self.frozen_until
        past = replace(
            self.past,
            started=tuple(job for job in self.jobs if job.name in fixed),
            tasks=tasks,
            queues=tuple(tuple(filter(names.__contains__, queue)) for queue in self.waiting) * self.base.needs_queues,
            operations=rows,
            frozen=None if until is None else tuple(frozen_steps(self.base, left, rows, until, self.stopped)),
            unfinished=tuple(self._unfinished(lasts.get(machine), names) for machine in machines),
        )
        return replace(
            self.base,
            jobs=tuple(sorted(left, key=lambda job: rank.get(job.name, len(rank)))),
            set_up_for=tuple(self._family(machine, lasts) for machine in machines),
            past=past,
            pinned=pins,
            **changes,
        )

    def _family(self, machine: int, lasts: Mapping[int, FixedStep]) -> str | None:
        return lasts[machine].family if machine in lasts else self.past.set_up_for[machine]

    def _queued(self, settled: list[str], lasts: Mapping[int, FixedStep]) -> Iterator[FixedStep]:
        """What is left of the `settled` jobs, on the machines that the plan gave them."""
        families = [self._family(machine, lasts) for machine in range(len(self.base.machines))]
        for job in map(self.by_name.__getitem__, settled):
            for machine in self.machines_left[job.name]:
                if (time := job.times[machine]) is None:
                    continue
                setup = self.base.changeovers.between(families[machine], job.family, machine)
                if setup is None:
                    raise no_changeover(self.base, machine, families[machine], job.family)
                if setup:
                    yield FixedStep(machine, job.family, None, setup)
                yield FixedStep(machine, job.family, job.name, time)
                families[machine] = job.family

    def _unfinished(self, last: FixedStep | None, left: set[str]) -> str | None:
        """The machine's family, if the plan has it go on with that."""
        # On a plant this rests on the rule that no machine returns to a family.
        if not (self.finish_family and last and last.job) or (self._is_plant and self.base.split_families):
            return None
        following = next((self.by_name[name].family for name in self.as_planned[last.machine] if name in left), None)
        return last.family if following == last.family else None


def _cost(revision: Instance) -> tuple[float, ...]:
    """Of carrying on in its order. Nothing is known of one whose order is forbidden, so it comes last."""
    point = current_plan(revision)
    if not point:
        return (inf,)
    return point.total_tardiness, point.changeover_time, point.finish, point.total_flow_time
