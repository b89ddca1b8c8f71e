"""All that a user's function sees of a run."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.queues import job_numbers
from fmcsp.results.front import Values

if TYPE_CHECKING:
    from fmcsp.solver.own.orders import Orders

REPORT_SECONDS, REPORT_SPACING = 0.03, 1.05
"""Progress is reported after so long, or sooner once the evaluations have grown by this factor."""


class BudgetSpent(BaseException):
    """Ends a function that evaluates past its budget. Not an Exception, so that its own handlers let it pass."""


class Problem:
    """What `solve` hands to an algorithm of your own. An order is a list of all places in `instance.jobs`.

    Attributes:
        instance: What is being solved.
        objectives: The names of what `evaluate` returns. Less is better.
        random: A seeded `random.Random`. A run that draws only from it repeats.

    Example:
        >>> def guess(problem: fmcsp.Problem) -> None:
        ...     while not problem.done:
        ...         problem.evaluate(problem.random_order())
        >>> fmcsp.solve(fmcsp.generate("SSU", 3, 3), guess, evaluations=100).evaluations
        100
    """

    def __init__(self, orders: "Orders", report: Callable[[], None]) -> None:
        self._orders, self._run, self._report = orders, orders.run, report
        self._report_seconds = self._report_evaluations = 0.0
        self.instance, self.objectives, self.random = orders.run.instance, orders.run.axes.names, orders.random

    @property
    def done(self) -> bool:
        """Whether the budget is spent or the run was stopped. Never before the first evaluation."""
        worker = self._orders.worker
        return worker.exhausted or (self._run.interrupted() and worker.evaluations > 0)

    @property
    def share(self) -> float:
        """How much of the budget is spent, from 0 to 1. Given a number of evaluations, it ignores the clock."""
        return self._run.steady_share()

    @property
    def front(self) -> dict[Values, list[int]]:
        """The best trade-offs so far, by rising first value, each with a copy of its order."""
        return self._orders.front()

    def random_order(self) -> list[int]:
        """An order drawn at random, with families whole unless they may be split. It costs no evaluation."""
        return self._orders.drawn()

    def evaluate(self, order: Any) -> Any:
        """Scores an order, counts it against the budget and offers it to the front.

        `order` holds every job once, by place or by name. The answer is a pair of values, in which a single objective
        stands twice. Given a batch, as a list of orders or an array with an order a row, it is a list of pairs.

        Pinned jobs are moved to the front. Unless families may be split, each is gathered at its first job. An order
        that still breaks a rule scores infinity. An evaluation past the budget ends your function.
        """
        rows, single = self._rows(order)
        values: list[Values] = []
        while len(values) < len(rows):
            if self.done:
                raise BudgetSpent
            values += self._orders.score(rows[len(values) :])
            self._report_if_due()
        return values[0] if single else values

    def _rows(self, given: Any) -> tuple[Integers, bool]:
        """An order a row, and whether a single one was given."""
        jobs = len(self.instance.jobs)
        try:
            array = np.asarray(given)
        except ValueError:
            raise InputError(f"evaluate got orders of different lengths. Give all {jobs} jobs in each.") from None
        if array.shape[:1] == (0,):
            return np.empty((0, jobs), np.int64), False
        if array.ndim not in (1, 2) or array.dtype.kind not in "iuU":
            raise InputError(
                f"evaluate takes a list of the numbers 0 to {jobs - 1} or of job names, or a list of such lists, "
                f"not {given!r:.60}."
            )
        if array.dtype.kind == "U":
            names: Sequence[Sequence[str]] = np.atleast_2d(array).tolist()
            return np.array([job_numbers(self.instance, each) for each in names]), array.ndim == 1
        if array.shape[-1] != jobs:
            raise InputError(f"evaluate got an order of {array.shape[-1]} jobs. Give all {jobs}, each once.")
        # A copy, since numba would compile anew for an array that is read-only or has gaps.
        return np.array(array, np.int64, order="C", ndmin=2), array.ndim == 1

    def _report_if_due(self) -> None:
        seconds, evaluations = self._run.elapsed(), self._orders.worker.evaluations
        if seconds >= self._report_seconds or evaluations >= self._report_evaluations:
            self._report_seconds, self._report_evaluations = seconds + REPORT_SECONDS, evaluations * REPORT_SPACING
            self._report()
