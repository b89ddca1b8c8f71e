"""Chases the two ends of the front with ever wider beams, within a share of the budget."""

from collections.abc import Iterator
from itertools import cycle, islice

from fmcsp.solver.flowshop.search.beam import tables
from fmcsp.solver.flowshop.search.stages import SLICE_WORK, Stages
from fmcsp.solver.flowshop.shop import FLOW, MAKESPAN

SHARE, ONE_OBJECTIVE_SHARE = 0.25, 0.8
"""Of a thread's budget."""
FEW_JOBS = 50
"""With fewer the share dwindles, since moves reach the ends there too."""
LATE_BELOW, LATE_START = 75, 0.7
"""With one family of fewer jobs and both objectives, beams wait for that share of the budget.

Each is blind to the other end, and an early find would draw the moves away from orders that are good at both.
"""
LEAD = 1.5
"""Beams take so many times their share until it is spent, which leaves time to carry their finds along the front."""
LONGEST = {MAKESPAN: 0.25, FLOW: 0.6}
"""The most of that share for one beam. For the makespan, several with other settings beat a single wide one."""
FIRST_SECONDS, GROWTH = 0.01, 3
AMBITION = 0.005
"""The most by which a beam aims below the best makespan so far, as a share. That makes it drop weak starts early."""
THRIFT = 1.2
"""The usual weight of idle time, times the number of jobs."""
MAX_BYTES = 200_000_000
"""For the beams of all threads together."""
WORK_A_SECOND = 1000 * SLICE_WORK


class Ends:
    """One thread's part. Where the run must be repeatable, its seconds are reckoned from the work done."""

    def __init__(self, stages: Stages) -> None:
        self.stages, self.run, self.worker = stages, stages.run, stages.worker
        run, ends = self.run, []
        if stages.families == 1 and not run.ticks.release.any() and run.makespan_share != 0:
            ends.append(MAKESPAN)
        if (stages.families == 1 or stages.lone_jobs) and run.makespan_share != 1:
            ends.append(FLOW)
        own = ends if len(run.workers) == 1 else list(islice(cycle(ends), self.worker.number, self.worker.number + 1))
        self.turns = cycle(own)
        self.share = SHARE if run.makespan_share is None else ONE_OBJECTIVE_SHARE
        self.share *= min(1, stages.jobs / FEW_JOBS) ** 3
        self.allowance = self.share * run.budget.about_seconds if own else 0.0
        waits = stages.families == 1 and run.makespan_share is None and stages.jobs < LATE_BELOW
        self.start = LATE_START if waits else 0.0
        self.spent, self.planned = 0.0, FIRST_SECONDS
        self.node_seconds = {end: tables.node_work(run.shop, _sides(end)) / WORK_A_SECOND for end in own}

    def take_turn(self) -> Iterator[None]:
        if self.run.share_spent_by(self.worker) < self.start:
            return
        if self.spent >= min(self.allowance, LEAD * self.share * self._now()):
            return
        end, run, jobs = next(self.turns), self.run, self.stages.jobs
        seconds = min(self.planned, LONGEST[end] * self.allowance, self.allowance - self.spent)
        self.planned = GROWTH * seconds
        widest = MAX_BYTES // len(run.workers) // tables.node_bytes(run.shop, _sides(end))
        if not (width := min(widest, int(seconds / jobs / self.node_seconds[end]))):
            return
        began, evaluations = self._now(), self.worker.evaluations
        yield from self._chase_makespan(width) if end == MAKESPAN else self._chase_flow(width)
        taken, nodes = self._now() - began, self.worker.evaluations - evaluations
        self.spent += taken
        if nodes > width * jobs / 2:
            self.node_seconds[end] = taken / nodes

    def _chase_makespan(self, width: int) -> Iterator[None]:
        run, archive, random = self.run, self.worker.archive, self.worker.random
        ceiling = (archive.entries[0, MAKESPAN] - 0.5) * (1 - AMBITION * random.random() ** 2)
        thrift = THRIFT * 2 ** random.uniform(-1.5, 1.5) / max(self.stages.jobs, FEW_JOBS)
        order = archive.order_of(0)
        beam = tables.for_makespan(run.shop, run.ticks.horizon, order, ceiling, width, thrift)
        self.stages.explore_jobs((yield from self.stages.grow(beam, order)))

    def _chase_flow(self, width: int) -> Iterator[None]:
        run, archive = self.run, self.worker.archive
        order, slope = archive.order_of(archive.count() - 1), self.worker.random.uniform(-0.3, -0.1)
        beam = tables.for_flow(run.shop, run.ticks.horizon, order, 0, width, slope, 0)
        self.stages.explore_jobs((yield from self.stages.grow(beam, order)))

    def _now(self) -> float:
        return int(self.worker.thread["work"]) / WORK_A_SECOND if self.run.repeatable else self.run.elapsed()


def _sides(end: int) -> int:
    return 2 if end == MAKESPAN else 1
