"""Moves by hand on a plant, where a plan is a list of chains.

A move says which queues it wants. The list is then sorted so that it gives them, and otherwise stays as it was.
"""

from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from fmcsp.errors import InputError
from fmcsp.model.compiled.listing import Listing
from fmcsp.model.compiled.plant_feasibility import wishes
from fmcsp.model.instance import Instance
from fmcsp.model.operation import Operation
from fmcsp.planning.schedule.evaluation import evaluate, rescored
from fmcsp.planning.schedule.plant_timing import PlantTiming
from fmcsp.results.front import Point

_JUST_BEHIND = 1e-6
"""Of a place in the list. Even the longest run then stays between its two neighbours."""


class JobStep(NamedTuple):
    job: str
    step: int
    """From 1."""

    def __str__(self) -> str:
        return f"step {self.step} of '{self.job}'"


def open_steps(instance: Instance, plan: Point) -> dict[JobStep, Operation]:
    """Those that can still be moved, in the order of the plan's list."""
    rows = plan.operations or rescored(instance, plan).operations or ()
    done = {job.name: instance.steps_done.get(number, 0) for number, job in enumerate(instance.jobs)}
    return {JobStep(row.job, row.step): row for row in rows if row.step > done.get(row.job, row.step)}


def with_queues(
    instance: Instance,
    plan: Point,
    queues: Mapping[str, list[JobStep]],
    placed: Sequence[JobStep],
    along: Sequence[JobStep],
) -> Point:
    """The `placed` steps get their places in `queues`. Their jobs' other steps, and those that go `along`, get theirs
    where the chains allow it.
    """
    chains, latest = _Chains(instance, plan), dict[tuple[str, str], JobStep]()
    for machine, step in ((machine, step) for machine, queue in queues.items() for step in queue):
        if step < (ahead := latest.get((machine, step.job), step)):
            raise InputError(f"{ahead} would come before its step {step.step}. Choose another place.")
        latest[machine, step.job] = step
    jobs = {step.job for step in (*placed, *along)}
    loose = {step for step in chains.rows if step.job in jobs} - set(placed)
    rows = chains.sorted(queues, [*placed, *along], loose)
    return evaluate(instance, _timed(instance, rows).sequence(), operations=rows)


def move_jobs(
    instance: Instance, plan: Point, jobs: Sequence[str], after: str | None, sequence: Sequence[str]
) -> Point:
    """On each of their machines, `jobs` go behind `after`, or behind as many as precede them in the new `sequence`."""
    chains, turn, taken = _Chains(instance, plan), {name: place for place, name in enumerate(sequence)}, set(jobs)
    for step in chains.rows:
        for component in chains.components(step) if chains.head[step] == chains.steps_of[step.job][0] else ():
            if turn[component] > turn[step.job] and taken & {component, step.job}:
                raise InputError(f"job '{step.job}' waits for '{component}', so it cannot go before it. Move both.")
    moving = [step for job in jobs for step in chains.steps_of.get(job, ())]
    queues = chains.queues(without=moving)
    rest = {machine: queue.copy() for machine, queue in queues.items()}
    for step in reversed(moving):
        queue, stage = rest[chains.rows[step].machine], chains.visit(step)
        alike = [place + 1 for place, each in enumerate(queue) if each.job == after and chains.visit(each) <= stage]
        cut = alike[-1] if alike else sum(turn[each.job] < turn[jobs[0]] for each in queue)
        own = queues[chains.rows[step].machine]
        own.insert(own.index(queue[cut - 1]) + 1 if cut else 0, step)
    rows = list(chains.rows.values()) if queues == chains.queues() else chains.sorted(queues, moving, set(moving))
    return evaluate(instance, sequence, operations=_timed(instance, rows, instance.plant.tied).operations())


def _timed(instance: Instance, rows: Sequence[Operation], urgent: Sequence[int] = ()) -> PlantTiming:
    """Refuses a chain that cannot go in its turn, even after the `urgent` ones: to put it off undoes the move."""
    heads, choices = wishes(instance.plant.tables, rows)
    listing = Listing(instance.plant.tables, choices)
    for head in heads:
        if listing.add([head]).waiting and listing.add(urgent).waiting:
            raise InputError(f"in that order, {listing.obstacle()}. Choose another place.")
    return PlantTiming.of(instance, listing)


class _Chains:
    """A plan's list. Each chain goes by its first step."""

    def __init__(self, instance: Instance, plan: Point) -> None:
        self.instance, self.rows, tables = instance, open_steps(instance, plan), instance.plant.tables
        self.head: dict[JobStep, JobStep] = {}
        self.steps_of: dict[str, list[JobStep]] = {}
        for position, job in enumerate(instance.jobs, tables.started):
            first = tables.plant.jobs[position].first_step
            for head in tables.heads(position):
                chain = [JobStep(job.name, each - first + 1) for each in range(head, tables.plant.steps[head].chain_to)]
                self.head |= dict.fromkeys(chain, chain[0])
                self.steps_of.setdefault(job.name, []).extend(chain)

    def queues(self, without: Collection[JobStep] = ()) -> dict[str, list[JobStep]]:
        queues, left_out = {name: list[JobStep]() for name in self.instance.machines}, set(without)
        for step, row in self.rows.items():
            queues[row.machine] += [step] * (step not in left_out)
        return queues

    def components(self, step: JobStep) -> list[str]:
        route = self.instance.routes[self.instance.positions[step.job]]
        return [name for name in route[step.step - 1].after if name in self.steps_of]

    def visit(self, step: JobStep) -> int:
        """How often its job has come to this stage, this time included."""
        stages = [each.stage for each in self.instance.routes[self.instance.positions[step.job]][: step.step]]
        return stages.count(stages[-1])

    def sorted(
        self, queues: Mapping[str, list[JobStep]], moved: Sequence[JobStep], loose: set[JobStep]
    ) -> list[Operation]:
        """The rows that give `queues`. If nothing does, the `loose` steps give up their places in them."""
        places = {step: float(place) for place, step in enumerate(self.rows)}
        rank = {step: places[head] for step, head in self.head.items()}
        machine_of, wished = {step: name for name, queue in queues.items() for step in queue}, set(moved)
        for queue in queues.values():
            for place, step in enumerate(queue):
                if step in wished:  # It goes no further in the list than its new place takes it.
                    following = next((rank[each] for each in queue[place:] if each not in wished), len(rank))
                    rank[step] = max(
                        min(rank[step], following - 0.5), rank[queue[place - 1]] + _JUST_BEHIND if place else -1
                    )
        ranks = {head: rank[head] for head in self.head.values()} | {
            self.head[each]: rank[each] for each in reversed(moved)
        }
        try:
            heads = self._ordered(queues.values(), ranks)
        except CycleError:
            for step in moved:
                for earlier in (each for each in self.steps_of[step.job] if each < step):
                    ranks[self.head[earlier]] = min(ranks[self.head[earlier]], ranks[self.head[step]])
            heads = self._despite([[each for each in queue if each not in loose] for queue in queues.values()], ranks)
        turn = {head: place for place, head in enumerate(heads)}
        steps = sorted(self.rows, key=lambda step: (turn[self.head[step]], step))
        return [self.rows[step]._replace(machine=machine_of[step]) for step in steps]

    def _despite(self, queues: Collection[list[JobStep]], ranks: Mapping[JobStep, float]) -> list[JobStep]:
        try:
            return self._ordered(queues, ranks)
        except CycleError as error:
            circle = list(pairwise(error.args[1]))
        for before, head in circle:
            chain = (each for each in self.steps_of[head.job] if self.head[each] == head)
            if any(before.job in self.components(each) for each in chain):
                raise InputError(f"job '{head.job}' waits for '{before.job}', which would come later. Move that too.")
        before, head = next(pair for pair in circle if pair[0].job != pair[1].job)
        raise InputError(
            f"'{before.job}' and '{head.job}' would each wait for the other, since neither can stop "
            "between its steps. Move the whole job."
        )

    def _ordered(self, queues: Collection[list[JobStep]], ranks: Mapping[JobStep, float]) -> list[JobStep]:
        """By rank, as far as routes, components and `queues` allow."""
        graph = TopologicalSorter[JobStep](dict.fromkeys(ranks, ()))
        for before, step in (pair for steps in (*self.steps_of.values(), *queues) for pair in pairwise(steps)):
            if self.head[before] != self.head[step]:
                graph.add(self.head[step], self.head[before])
        for step, head in self.head.items():
            graph.add(head, *(self.head[self.steps_of[name][-1]] for name in self.components(step)))
        graph.prepare()
        ready, heads = list[tuple[float, JobStep]](), []
        while graph.is_active():
            for head in graph.get_ready():
                heappush(ready, (ranks[head], head))
            heads.append(heappop(ready)[1])
            graph.done(heads[-1])
        return heads
