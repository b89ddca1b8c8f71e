"""Searches on among the schedules that score as a point of the front does, for the best on the other measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, cycle, islice, pairwise

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.algorithm import Slices
from fmcsp.solver.archive import offer_or_replace
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.run import Run, Worker
from fmcsp.solver.totals.run import (
    FLOW,
    LATE,
    MOVED,
    PLANT_TOTALS,
    TARDINESS,
    Row,
    TotalsRun,
    adds_up_exactly,
)

FIRST_MOVES, GROWTH = 40, 3
"""The moves a pair of jobs that a cooling has in the first round, and how many times as many in each next one."""
LEAST_SLICES = 8
PATIENCE = 2
"""A point is left alone after so many rounds in a row without a gain."""
FIRST_PENALTY, LAST_PENALTY = 0.5, 50
"""The cost of passing a limit, in gains of the same size. It starts low, so that a search can cross to other ties."""


def may_matter(engine: type[Run], instance: Instance, axes: Axes) -> bool:
    """The flowshop engine tells orders apart by makespan and flow together, and those seldom leave a tie.

    So a plain line without due dates is spared the wait for another engine to compile.
    """
    if issubclass(engine, TotalsRun):
        return True
    matters = instance.has_due_dates or (len(axes.distinct) == 1 and instance.line.changes_over)
    return matters and adds_up_exactly(instance, axes)


def with_totals(run: Run) -> TotalsRun:
    """The run itself, or one of the line engine that goes on from it."""
    if isinstance(run, TotalsRun):
        return run
    following = LineRun(run.instance, run.budget, 0, len(run.workers), run.stop, run.axes)
    following.take_over(run)
    return following


@dataclass
class _Best:
    """For one point of the front."""

    row: Row
    totals: Integers
    idle_rounds: int = 0


def break_ties(run: TotalsRun) -> Slices:
    """Goes on in ever longer rounds while they pay or, where the front is not proven, until the budget ends."""
    on_axes = list(dict.fromkeys(run.totals_on_axes))
    ranked = list(dict.fromkeys([*on_axes, *run.tie_breaks()]))
    searches = [_TieSearch(run, worker, ranked, len(on_axes)) for worker in run.workers]
    points = [searches[0].scored(row) for row in run.archive.orders_found()]
    points.sort(key=lambda point: int(point.totals[TARDINESS]))
    run.phase = "Breaking ties"

    for number in count():
        paying = [point for point in points if point.idle_rounds < PATIENCE or not run.proven]
        paying = [point for point in paying if (point.totals > run.least_totals)[ranked[len(on_axes) :]].any()]
        if not paying:
            return
        for point in paying:
            point.idle_rounds += 1
        # The least late option is the one that planners take, so on a long front it gets a quarter of the turns.
        turns = paying[:1] * (len(paying) // 3) + paying
        turns = list(islice(cycle(turns), max(len(turns), len(searches))))
        for search in searches:
            search.turns, search.moves_a_pair = (
                turns[search.worker.number :: len(searches)],
                FIRST_MOVES * GROWTH**number,
            )
        for _ in run.in_parallel(lambda worker: searches[worker.number].slices()):
            for search in searches:
                while search.found:
                    point, found = search.found.pop()
                    if found.totals[ranked].tolist() < point.totals[ranked].tolist():
                        point.row, point.totals, point.idle_rounds = found.row, found.totals, 0
                        first, second = found.totals[list(run.totals_on_axes)].tolist()
                        offer_or_replace(run.archive, first, second, found.row)
            yield


class _TieSearch:
    """One thread's part. It aims at one total after another, with those before it held to what they have reached."""

    def __init__(self, run: TotalsRun, worker: Worker, ranked: list[int], on_axes: int) -> None:
        self.run, self.worker, self.ranked, self.goals = run, worker, ranked, ranked[on_axes:]
        self.cooling, self.archive = run.new_cooling(worker, 1), run.new_archive(1)
        self.turns: list[_Best] = []
        self.moves_a_pair = 0.0
        self.found: list[tuple[_Best, _Best]] = []
        """Each point with a gain for it. The main thread takes them over, in a fixed order."""
        jobs = len(run.instance.jobs)
        self.sizes = np.ones(PLANT_TOTALS)
        """In each total, about what it is worth to have one job a tick sooner."""
        self.sizes[[FLOW, TARDINESS]] = jobs / 4, run.instance.line.terms.weight.mean()
        self.sizes[[LATE, MOVED]] = 1 / max(1, run.instance.line.times.max())

    def scored(self, row: Row) -> _Best:
        return _Best(row.copy(), self.cooling.score(row, self.archive))

    def slices(self) -> Iterator[None]:
        for left, point in zip(range(len(self.turns), 0, -1), self.turns, strict=True):
            best, begin = _Best(point.row, point.totals), self.run.share_spent_by(self.worker)
            goals = [goal for goal in self.goals if best.totals[goal] > self.run.least_totals[goal]]
            # Each goal may take half of what is left for the point.
            shares = begin + (1 - begin) / left * np.append(1 - 0.5 ** np.arange(len(goals)), 1)
            for goal, (_, end) in zip(goals, pairwise(shares.tolist()), strict=True):
                for _ in self._cool(best, goal, end):
                    if self.archive.points()[0][0] < best.totals[goal]:
                        best = self.scored(self.archive.order_of(0))
                        self.found.append((point, best))
                    yield

    def _cool(self, best: _Best, goal: int, end: float) -> Iterator[None]:
        """Cools once, until the round's moves are made or the budget's share `end` is spent."""
        run, worker, cooling, held = self.run, self.worker, self.cooling, self.ranked[: self.ranked.index(goal)]
        cooling.aim_at(goal, {total: int(best.totals[total]) for total in held})
        self.archive.state["count"] = 0
        self.scored(best.row)
        cooling.weights[:] = cooling.penalties[self.ranked] = 0
        cooling.weights[goal] = 1 / self.sizes[goal]

        pairs, made, begin = len(run.instance.jobs) ** 2, worker.evaluations, run.share_spent_by(worker)
        affordable = worker.evaluations / begin * (end - begin) / pairs if begin > 0.5 else self.moves_a_pair
        moves_a_pair = max(0.0, min(self.moves_a_pair, affordable))
        # A short cooling could not win back what is lost in leaving the machines to the dispatch rule.
        cooled = cooling.refines_from * (goal != self.goals[0] or moves_a_pair < FIRST_MOVES * GROWTH)

        def progress() -> Iterator[float]:
            for slices in count():
                by_moves = min(slices / LEAST_SLICES, (worker.evaluations - made) / (self.moves_a_pair * pairs))
                share = max(by_moves, (run.share_spent_by(worker) - begin) / max(end - begin, 1e-9))
                if share >= 1:
                    return
                penalty = FIRST_PENALTY * (LAST_PENALTY / FIRST_PENALTY) ** share
                cooling.penalties[held] = penalty / self.sizes[held]
                yield cooled + (1 - cooled) * share

        return self.cooling.slices(best.row, self.archive, progress(), lambda: moves_a_pair)
