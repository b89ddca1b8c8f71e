"""Takes a walk's neighbours to an engine's scoring, and their values back."""

from abc import ABC, abstractmethod

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.shop import Shop, score, violations
from fmcsp.solver.jit.compiling import kernel, scratch
from fmcsp.solver.keys.scorer import BROKEN, KeyScorer
from fmcsp.solver.own.arranging import arrange, new_arranger
from fmcsp.solver.paper.walking import Trajectory, begin, is_done, judge, propose
from fmcsp.solver.thread_state import ThreadState, new_thread_state


class Walker(ABC):
    def __init__(self, scorer: KeyScorer, trajectory: Trajectory) -> None:
        self.run, self.archive, self.thread = scorer.run, scorer.archive, scorer.worker.thread
        self.trajectory = trajectory

    @abstractmethod
    def start_from(self, order: Integers) -> None:
        """`order` has been counted already."""

    @abstractmethod
    def advance(self) -> bool:
        """Walks for a slice. Returns whether the last family is done."""


def new_walker(scorer: KeyScorer, trajectory: Trajectory) -> Walker:
    if isinstance(scorer.run, FlowshopRun):
        return _FlowshopWalker(scorer, trajectory, scorer.run.shop)
    return _AnyWalker(scorer, trajectory)


class _FlowshopWalker(Walker):
    """Scoring an order takes less time here than a call from Python does, so a whole slice is one kernel."""

    def __init__(self, scorer: KeyScorer, trajectory: Trajectory, shop: Shop) -> None:
        super().__init__(scorer, trajectory)
        self._arguments = shop, scratch(len(shop.ready)), trajectory, self.archive, self.thread
        self._fresh = False

    def start_from(self, order: Integers) -> None:
        self.trajectory.neighbour[:], self._fresh = order, True

    def advance(self) -> bool:
        fresh, self._fresh = self._fresh, False
        return _walk_in_flowshop(*self._arguments, fresh, self.run.orders_a_slice)


class _AnyWalker(Walker):
    """Calls the engine's own scoring for each neighbour, which spares compiling that a second time."""

    def __init__(self, scorer: KeyScorer, trajectory: Trajectory) -> None:
        super().__init__(scorer, trajectory)
        run, unseen, uncounted = self.run, self.run.new_archive(), new_thread_state(0, 0)
        self._arranger, self._offers_all = new_arranger(run.instance), bool(trajectory.rules["offers_rejected"])
        self._orders, self._outcomes = trajectory.neighbour[None], np.empty((1, 3), np.int64)
        self._score = run.order_scorer(self.archive if self._offers_all else unseen, self.thread)
        self._recall, self._offer = run.order_scorer(unseen, uncounted), run.order_scorer(self.archive, uncounted)

    def start_from(self, order: Integers) -> None:
        arrange(self._arranger, np.array([order], np.int64), self._orders)
        self._recall(self._orders, self._outcomes)
        _take_step(self.trajectory, self.thread, self._outcomes, _BEGIN)

    def advance(self) -> bool:
        trajectory, thread, orders, outcomes = self.trajectory, self.thread, self._orders, self._outcomes
        for _ in range(self.run.orders_a_slice):
            if _take_step(trajectory, thread, outcomes, _PROPOSE):
                self._score(orders, outcomes)
                if _take_step(trajectory, thread, outcomes, _JUDGE) and not self._offers_all:
                    self._offer(orders, outcomes)
            elif trajectory.state["family"] == len(trajectory.first) - 1:
                return True
        return False


_BEGIN, _PROPOSE, _JUDGE = range(3)


@kernel
def _take_step(trajectory: Trajectory, thread: ThreadState, outcomes: Integers, step: int) -> bool:
    if step == _PROPOSE:
        return propose(trajectory, thread)
    first, second = (BROKEN, BROKEN) if outcomes[0, 2] else (outcomes[0, 0], outcomes[0, 1])
    if step == _JUDGE:
        return judge(trajectory, thread, first, second)
    begin(trajectory, first, second)
    return True


@kernel
def _walk_in_flowshop(
    shop: Shop, clocks: Integers, trajectory: Trajectory, archive: Archive, thread: ThreadState, fresh: bool, steps: int
) -> bool:
    """A forbidden neighbour is known without timing it, and costs no evaluation."""
    order = trajectory.neighbour
    if fresh:
        makespan, flow = score(shop, order, clocks)
        begin(trajectory, makespan, flow)
    for _ in range(steps):
        if is_done(trajectory):
            break
        if propose(trajectory, thread):
            allowed = not violations(shop, order)
            makespan, flow = score(shop, order, clocks) if allowed else (BROKEN, BROKEN)
            thread.evaluations += allowed
            if judge(trajectory, thread, makespan, flow) or (allowed and trajectory.rules.offers_rejected):
                offer(archive, makespan, flow, order)
    return is_done(trajectory)
