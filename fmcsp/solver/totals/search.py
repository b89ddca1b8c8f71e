"""Anneals at one weighting of the objectives after another. docs/research/line-engine.md describes the whole."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import cycle, islice, pairwise
from typing import NamedTuple

import numpy as np

from fmcsp.solver.algorithm import Algorithm, Settings, Slices, number
from fmcsp.solver.archive import merge
from fmcsp.solver.fast.choosing import fast_path_for
from fmcsp.solver.run import Worker
from fmcsp.solver.totals.run import LATE, MOVED, TARDINESS, Row, TotalsRun


class Pass(NamedTuple):
    """One cooling for each weighting, shared among the threads."""

    until: float
    """Its end, as a share of the budget."""
    cooled: float
    """The share of a full cooling that it leaves out, so as to keep more of the schedule that it starts from."""
    weightings: tuple[float, ...]
    """The first objective's share of the cost, with both scaled to the front so far."""
    by_the_minute: bool = False
    """Instead, a minute counts the same in both. On a wide front, that is close to its end with the least lateness."""


PASSES = (
    Pass(1 / 64, 0.5, (0.01, 0.9, 0.2, 0.6)),
    Pass(0.45, 0, (0.2, 0.8)),
    Pass(0.9, 0.42, (0.05, 0.5, 0.25, 0.85, 0.4, 0.7, 0.12, 0.98)),
    Pass(1, 0.95, (0.001, 0.999, 0.1, 0.9, 0.3, 0.7, 0.5, 0.97)),
)
"""A quick first front; two long searches from scratch; the stretches between and beyond those; a polish."""
LATENESS_PASSES = (
    PASSES[0],
    Pass(0.62, 0, (0.5, 0.6), by_the_minute=True),
    Pass(0.82, 0.42, (0.1, 0.5, 0.9, 0.3, 0.7, 0.97)),
    Pass(0.96, 0.6, (0.5, 0.9), by_the_minute=True),
    Pass(1, 0.95, (0.001, 0.999, 0.1, 0.9)),
)
"""Where total tardiness comes first, most of the effort goes to the least late plans, since planners choose those."""
STEADY_PASSES = (
    Pass(0.1, 0.6, (0.5, 0.1), by_the_minute=True),
    Pass(0.5, 0, (0.7, 0.97), by_the_minute=True),
    Pass(0.65, 0.3, (0.3, 0.05, 0.5, 0.15), by_the_minute=True),
    Pass(0.92, 0.2, (0.9, 0.99), by_the_minute=True),
    Pass(1, 0.9, (0.001, 0.999)),
)
MINUTES_A_JOB = 60
"""What a job that is late or moved counts for, by the minute."""
ENOUGH, MAX_COOLINGS = 500, 40
"""Moves a pair of jobs. With one objective, more coolings of this length do better than a longer one."""
SETTLED_WEIGHTING = 0.1
"""The least share once the second objective has met its bound, as when no job is late."""
GUIDE, GUIDED_UNTIL = 8, 0.8
"""In late jobs, what it costs at first to be late by the median due date; and the share of a cooling that it lasts."""


@dataclass(frozen=True)
class LineSettings(Settings):
    temperature: float = number(1.0, 0, 100, "How readily a worse order is accepted, as a multiple of the usual.")


class Search:
    """What all threads share. It puts the schedules to start from into every archive."""

    def __init__(self, run: TotalsRun, temperature: float) -> None:
        self.run, self.temperature = run, temperature
        run.offer_first_plans()
        self.first_spans = np.ptp(run.archive.lines()[:, :2], axis=0)
        for worker in run.workers:
            merge(worker.archive, run.archive)

    def slices(self, worker: Worker) -> Iterator[None]:
        threads, annealing = len(self.run.workers), _Annealing(self, worker)
        begin = 0.0
        for until, cooled, weightings, by_the_minute in annealing.passes():
            own = list(islice(cycle(weightings), worker.number, max(len(weightings), threads), threads))
            spans = pairwise(np.linspace(begin, until, len(own) + 1).tolist())
            for weighting, span in zip(own, spans, strict=True):
                row = annealing.aim(weighting, by_the_minute)
                yield from annealing.cool(row, cooled, *span, fast=by_the_minute)
            begin = until


class _Annealing:
    """One thread's part."""

    def __init__(self, search: Search, worker: Worker) -> None:
        self.run, self.worker, self.first_spans = search.run, worker, search.first_spans
        self.cooling = self.run.new_cooling(worker, search.temperature)
        path = fast_path_for(self.run.instance, self.run.axes)
        self.fast_path = path(self.run, worker) if path else None

    def passes(self) -> Iterable[Pass]:
        if len(self.run.axes.distinct) == 1:
            return self._one_objective_passes()
        if self.run.totals_on_axes[1] == MOVED:
            return STEADY_PASSES
        return LATENESS_PASSES if self.run.totals_on_axes[0] == TARDINESS else PASSES

    def _one_objective_passes(self) -> Iterator[Pass]:
        """A quick first schedule; coolings, of which the later keep more of the best so far; a polish."""
        yield Pass(1 / 64, 0.5, (0.5,))
        count = 0 if self.fast_path else min(MAX_COOLINGS, max(1, int(self._moves_a_pair() / ENOUGH)))
        if self.fast_path:
            yield Pass(0.97, 0, (0.5,), by_the_minute=True)
        for turn in range(count):
            yield Pass(1 / 64 + (0.95 - 1 / 64) * (turn + 1) / count, 0 if turn < count / 2 else 0.3, (0.5,))
        yield Pass(1, 0.95, (0.5,))

    def cool(self, row: Row, cooled: float, begin: float, end: float, *, fast: bool) -> Iterator[None]:
        """Cools once, between two shares of the budget. With `fast`, a fast path does so if the line has one."""
        weights = self.cooling.weights
        on_tardiness, guide = weights[TARDINESS], self._lateness_guide()

        def progress() -> Iterator[float]:
            # The last cooling never ends by itself: the budget ends it.
            while (share := (self._share_spent() - begin) / (end - begin)) < 1 or end >= 1:
                done = cooled + (1 - cooled) * share
                weights[TARDINESS] = on_tardiness + guide * max(0, 1 - done / GUIDED_UNTIL)
                yield done

        if fast and self.fast_path:
            return self.fast_path.slices(self.run.order_in(row), weights, progress())
        return self.cooling.slices(row, self.worker.archive, progress(), self._moves_a_pair)

    def _share_spent(self) -> float:
        return self.run.share_spent_by(self.worker) / self.run.search_share

    def aim(self, weighting: float, by_the_minute: bool) -> Row:
        """Sets the weights, and returns the best schedule so far under them."""
        archive, weights = self.worker.archive, self.cooling.weights
        values = archive.lines()[:, :2].astype(float)
        if values[:, 1].min() <= self.run.lower_bounds[1] and not by_the_minute:
            weighting = max(weighting, SETTLED_WEIGHTING)
        spans = np.maximum(np.ptp(values, axis=0), 1 + values.min(axis=0) / 50)
        if len(values) == 1:  # It may only seem to beat every trade-off, so the search must still be able to leave it.
            spans = np.maximum(spans, self.first_spans)
        if by_the_minute:
            line = self.run.instance.line
            a_job = 1 / (MINUTES_A_JOB * line.scale)
            units = {TARDINESS: line.terms.weight_scale, LATE: a_job, MOVED: a_job}
            spans = np.array([units.get(total, 1) for total in self.run.totals_on_axes])
        on_axes = np.array([weighting, 1 - weighting]) / spans
        weights[:] = np.bincount(self.run.totals_on_axes, on_axes, len(weights))
        return archive.order_of(int((values @ on_axes).argmin()))

    def _lateness_guide(self) -> float:
        """A count of late jobs cannot tell a near miss from a far one, so at first each tick of lateness costs too."""
        line, planned = self.run.instance.line, slice(-len(self.run.instance.jobs), None)
        span = (
            max(1, int(np.median(line.terms.due[planned].clip(-1, line.horizon)))) * line.terms.weight[planned].mean()
        )
        return float(GUIDE * self.cooling.weights[LATE] / max(span, 1))

    def _moves_a_pair(self) -> float:
        """In the whole budget, at the pace so far."""
        spent = self._share_spent()
        return self.worker.evaluations / spent / len(self.run.instance.jobs) ** 2 if spent else 0


def search(run: TotalsRun, settings: LineSettings) -> Slices:
    return run.in_parallel(Search(run, settings.temperature).slices, share=True)


def rehearse(run: TotalsRun) -> None:
    next(Search(run, 1).slices(run.workers[0]))


LINE_SA = Algorithm(
    "line-sa",
    "Simulated annealing on runs, jobs and machines, for any line and any objectives.",
    None,
    LineSettings,
    line_search=search,
    line_rehearsal=rehearse,
)
