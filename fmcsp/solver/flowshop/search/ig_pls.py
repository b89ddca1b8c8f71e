"""Iterated greedy finds the shape of the front, and Pareto local search fills it. See docs/research/search.md."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.evaluation import bent_rules, by_due_date, due_date_plan
from fmcsp.solver.algorithm import Algorithm, Settings, Slices, number
from fmcsp.solver.archive import EXPLORED, Archive, last_within
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.scoring import consider
from fmcsp.solver.flowshop.search import starts
from fmcsp.solver.flowshop.search.beam import growing, tables
from fmcsp.solver.flowshop.search.ends import Ends
from fmcsp.solver.flowshop.search.shortlist import TURNS, next_turn, note_outcome
from fmcsp.solver.flowshop.search.stages import SLICE_WORK, Stages
from fmcsp.solver.flowshop.search.surrogate import new_surrogate
from fmcsp.solver.flowshop.search.weighted_sum import cost_of, set_weights
from fmcsp.solver.flowshop.shop import FLOW, MAKESPAN
from fmcsp.solver.run import Worker
from fmcsp.solver.thread_state import new_thread_state

# Shares of the starts.
FROM_CHEAPEST, CROSSED, BY_BEAM = 0.45, 0.4, 0.4
# The most that one episode does of each.
SHORTLIST_TURNS, POINTS_ANNEALED, POINTS_EXPLORED = 10, 2, 8
FEWEST_SWEEPS, FEWEST_FOR_A_BEAM = 25, 25
BEAM_SHARE = 0.6
"""The work of a beam, against that of the stage which follows it."""


@dataclass(frozen=True)
class IgPlsSettings(Settings):
    families_removed: int = number(6, 1, 50, "The most families that one iteration takes out and puts back.")
    temperature: float = number(1.0, 0, 100, "How readily a worse order is accepted, as a multiple of the usual.")


class Searcher:
    """Decides how one thread weighs the objectives, where it starts, and how long each stage runs."""

    def __init__(self, stages: Stages) -> None:
        self.stages, self.archive, self.random = stages, stages.worker.archive, stages.worker.random
        self.ticks, self.jobs, self.families = stages.run.ticks, stages.jobs, stages.families
        # The work of a stage follows the size of its neighbourhood, by factors tuned on generated instances.
        sizes, machines = stages.greedy.surrogate.sizes, len(self.ticks.ready)
        longest = max((5 if stages.lone_jobs else 20) * SLICE_WORK, 3000 * self.jobs * machines)
        family_work = 13 * self.families**3 * int(stages.greedy.plan["step_work"])
        self.family_work = min(longest, max(family_work, SLICE_WORK // 4))
        self.sweep_work = (100 * machines + 600) * self.jobs
        self.job_work = max(min(longest, 16 * machines * int((sizes**3).sum())), FEWEST_SWEEPS * self.sweep_work)
        self.shortlist_turns = min(SHORTLIST_TURNS, self.families**2 // 10 + (self.families > 1))
        self.may_cross = self.job_work > FEWEST_SWEEPS * self.sweep_work and not self.ticks.forbidden.any()

    def slices(self) -> Iterator[None]:
        stages, ends = self.stages, Ends(self.stages)
        stages.run.consider(stages.worker, stages.run.allowed_sequence())
        self._weigh(0.5)
        yield from stages.insert_families()
        if not stages.lone_jobs:
            yield from self._try_shortlisted()
        while True:
            yield from ends.take_turn()
            if self.families > 1:
                yield from self._reorder_families()
                yield from self._explore(stages.surrogate_front, stages.explore_families)
            if not stages.lone_jobs:
                for _ in range(self.shortlist_turns):
                    yield from self._try_shortlisted()
                for _ in range(POINTS_ANNEALED):
                    yield from self._anneal_a_point()
                yield from self._explore(self.archive, stages.explore_jobs)

    def _reorder_families(self) -> Iterator[None]:
        stages, random, work = self.stages, self.random, self._early_share(self.family_work) * self.family_work
        self._draw_weights()
        # Random starts reach corners of the front that no move leads to, but only pay on small instances.
        if random.random() < min(0.5, (30 if stages.lone_jobs else 10) / self.families) ** 2:
            order = random.permutation(self.families)
        elif not stages.surrogate_front.count():
            order = starts.families_in(self.ticks.family, self._start_from(self.archive))
        else:
            order = self._start_from(stages.surrogate_front)
        if stages.lone_jobs and self.families >= FEWEST_FOR_A_BEAM and random.random() < BY_BEAM:
            order = yield from stages.rebuild_by_beam(order, BEAM_SHARE * work)
        yield from stages.reorder_families(order, self._any_heat(), work)

    def _try_shortlisted(self) -> Iterator[None]:
        """Anneals the jobs for one order of the families: briefly at first, and longer if it keeps its promise."""
        shortlist, front = self.stages.shortlist, self.stages.surrogate_front
        if not front.count():
            return
        line = next_turn(shortlist, 0.5 * max(1.0, self.stages.job_spread), self.stages.worker.thread)
        place = (last_within(front, shortlist.entries[line, MAKESPAN]) + 0.5) / front.count()
        self._weigh(1 - place + self.random.normal(0, 0.2))
        order = starts.regrouped(self.ticks.family, self._cheapest(self.archive), shortlist.orders[line])
        sweeps = max(4, 600 / self.jobs) * math.sqrt(min(16, shortlist.entries[line, TURNS]))
        makespan, flow = yield from self.stages.anneal_jobs(order, 1.5, self._early_share(self.family_work) * sweeps)
        note_outcome(shortlist, line, self.archive, makespan, flow)

    def _anneal_a_point(self) -> Iterator[None]:
        random, work = self.random, self._early_share(self.job_work) * self.job_work
        self._draw_weights()
        order = self._start_from(self.archive)
        if self.may_cross and random.random() < CROSSED:
            order = starts.crossed(self.ticks.family, order, self._any(self.archive), random)
        if self.families == 1 and random.random() < BY_BEAM:
            order = yield from self.stages.rebuild_by_beam(order, BEAM_SHARE * work)
        yield from self.stages.anneal_jobs(order, self._any_heat(), work / self.sweep_work)

    def _explore(self, archive: Archive, offer_neighbours: Callable[[Integers], None]) -> Iterator[None]:
        for _ in range(POINTS_EXPLORED):
            unexplored = np.flatnonzero(archive.lines()[:, EXPLORED] == 0)
            if not len(unexplored):
                return
            point = unexplored[self.random.integers(len(unexplored))]
            archive.entries[point, EXPLORED] = 1
            offer_neighbours(archive.order_of(point))
            yield

    def _early_share(self, usual_work: float) -> float:
        """The first episodes are short, so that even a small budget reaches all parts of the front."""
        return min(1, max(0.1, math.sqrt(int(self.stages.worker.thread["work"]) / usual_work / 8)))

    def _weigh(self, makespan_share: float) -> None:
        if self.stages.run.makespan_share is not None:
            makespan_share = self.stages.run.makespan_share
        set_weights(self.stages.weights, min(0.99, max(0.01, makespan_share)), self.jobs)

    def _draw_weights(self) -> None:
        """The two ends of the front get extra turns. With one family the makespan's end is much the harder."""
        self._weigh(1.3 * self.random.random() ** (0.6 if self.families == 1 else 1) - 0.15)

    def _any_heat(self) -> float:
        return 2 ** self.random.uniform(-1, 1)

    def _start_from(self, archive: Archive) -> Integers:
        return self._cheapest(archive) if self.random.random() < FROM_CHEAPEST else self._any(archive)

    def _cheapest(self, archive: Archive) -> Integers:
        lines = archive.lines()
        return archive.order_of(cost_of(self.stages.weights, lines[:, MAKESPAN], lines[:, FLOW]).argmin())

    def _any(self, archive: Archive) -> Integers:
        return archive.order_of(int(self.random.integers(archive.count())))


def search(run: FlowshopRun, settings: IgPlsSettings) -> Slices:
    if len(run.ticks.times) == 1:
        return run.in_parallel(lambda worker: _only_order(run, worker))
    _offer_due_date_sort(run)
    surrogate = new_surrogate(run)

    def slices(worker: Worker) -> Iterator[None]:
        return Searcher(Stages(run, worker, surrogate, settings.families_removed, settings.temperature)).slices()

    return run.in_parallel(slices, share=True)


def _offer_due_date_sort(run: FlowshopRun) -> None:
    """A planner would try it, so no front may be worse. It is not the search's own find, and is not counted."""
    if (point := due_date_plan(run.instance)) and not bent_rules(run.instance, point):
        consider(
            run.shop, run.archive, new_thread_state(0, 0), by_due_date(run.instance), np.empty_like(run.shop.ready)
        )


def _only_order(run: FlowshopRun, worker: Worker) -> Iterator[None]:
    run.consider(worker, run.allowed_sequence())
    yield


def rehearse(run: FlowshopRun) -> None:
    """Calls every kernel, and the beam's by hand, since the toy instance has no use for one."""
    list(islice(search(run, IgPlsSettings()), 5))
    beam = tables.for_flow(run.shop, run.ticks.horizon, run.allowed_sequence(), 0, 1, 0, 0)
    growing.grow(beam, run.workers[0].thread, 0)


IG_PLS = Algorithm(
    "ig-pls",
    "Iterated greedy on families and jobs, with Pareto local search.",
    search,
    IgPlsSettings,
    rehearsal=rehearse,
    takes_one_objective=True,
)
