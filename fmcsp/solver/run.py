"""What an algorithm works with: the archive, the budget, and a worker for each thread. Each engine adds its own."""

import itertools
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.evaluation import allowed_timing
from fmcsp.planning.schedule.queues import job_numbers
from fmcsp.planning.schedule.timing import Timing
from fmcsp.results.front import Point, Values
from fmcsp.solver.archive import Archive, merge
from fmcsp.solver.budget import MAX_EVALUATIONS, Budget
from fmcsp.solver.thread_state import ThreadState, new_thread_state

Answer = TypeVar("Answer")

SHORT_ROUND, LONG_ROUND, ROUND_SHARE = 0.03, 0.1, 1 / 16
"""Threads meet after that share of the time so far, kept between those seconds.

At each meeting all wait for the last slice to end, which on a large line takes several milliseconds.
"""
ROUND_SLICES = 16
"""Where the run must be repeatable, they meet after so many slices instead."""

OUT_OF_REACH = "a proof is out of reach at this size and budget"
UNFINISHED = "the budget ended before the proof did"
NO_FREE_MEMORY = "the computer has less memory free than the proof was allowed"


def memory_reason(megabytes: int) -> str:
    return f"the proof needs more than its {megabytes:,} MB of memory"


@dataclass(frozen=True)
class Worker:
    """All that one thread may change."""

    number: int
    archive: Archive
    thread: ThreadState
    random: np.random.Generator

    @property
    def evaluations(self) -> int:
        return int(self.thread["evaluations"])

    @property
    def exhausted(self) -> bool:
        return self.evaluations >= self.thread["allowance"]


class Run(ABC):
    orders_a_slice: int
    """How many whole orders are scored in about a millisecond, or a few."""

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        seed: int,
        threads: int,
        stop: threading.Event | None = None,
        axes: Axes = DEFAULT_AXES,
    ) -> None:
        self._began = time.perf_counter()
        self.instance, self.axes, self.budget, self.stop = instance, axes, budget, stop or threading.Event()
        self.phase = "Searching"
        self.proven = False
        self.reason = ""
        """Why a proof was not finished."""
        self.search_share = 1.0
        """The share of the budget that is the search's. What is left is for breaking ties."""
        total = budget.evaluations or MAX_EVALUATIONS
        threads = min(threads, total)
        self.workers = [self._new_worker(seed, number, (total + number) // threads) for number in range(threads)]
        self.archive = self.new_archive().noting_finds(self.workers[0].thread)
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="fmcsp")

    @abstractmethod
    def new_archive(self) -> Archive: ...

    @abstractmethod
    def values_of(self, points: Sequence[tuple[int, int]]) -> tuple[Values, ...]:
        """An archive's points as a front on `axes`."""

    @property
    @abstractmethod
    def units(self) -> tuple[float, float]:
        """What 1 in each of an archive's two values is, in the instance's own terms."""

    @abstractmethod
    def front(self) -> tuple[Point, ...]: ...

    @abstractmethod
    def least_values(self) -> Values:
        """What no schedule can beat, on each of `axes`."""

    @abstractmethod
    def offer(self, order: Integers, timing: Timing) -> None:
        """Scores an allowed schedule for `archive`, outside the budget of evaluations."""

    @abstractmethod
    def offer_allowed_plan(self, archive: Archive) -> None:
        """The one that the instance is known to have."""

    @abstractmethod
    def allowed_sequence(self) -> Integers:
        """The jobs in the order of that plan."""

    @abstractmethod
    def order_scorer(self, archive: Archive, thread: ThreadState) -> Callable[[Integers, Integers], None]:
        """Counts orders of the jobs on `thread` and offers them to `archive`.

        It writes for each its two values there, and the number of rules that it breaks.
        """

    @abstractmethod
    def order_in(self, row: NDArray[Any]) -> Integers:
        """The order of the jobs that an archive's row was made from."""

    def batches(self, count: int) -> list[slice]:
        """Splits `count` orders into lots that take a slice each to score."""
        step = self.orders_a_slice
        return [slice(start, min(start + step, count)) for start in range(0, count, step)]

    def start_from(self, points: Iterable[Point]) -> None:
        """Gives every archive those of `points` that the instance allows."""
        for point in points:
            if timing := allowed_timing(self.instance, point):
                self.offer(job_numbers(self.instance, point.sequence), timing)
        for worker in self.workers if self.archive.count() else ():
            merge(worker.archive, self.archive)

    def take_over(self, other: "Run") -> None:
        """Goes on where a run of another engine has ended: from its front, with its clock and its counts."""
        self._began, self.proven, self.reason = other._began, other.proven, other.reason
        self.workers = [replace(each, archive=self.new_archive().noting_finds(each.thread)) for each in other.workers]
        self.archive = self.archive.noting_finds(self.workers[0].thread)
        self.start_from(other.front())

    def _new_worker(self, seed: int, number: int, allowance: int) -> Worker:
        random = np.random.default_rng([seed, number])
        thread = new_thread_state(int(random.integers(2**63)), allowance)
        return Worker(number, self.new_archive().noting_finds(thread), thread, random)

    def close(self) -> None:
        self._pool.shutdown()

    @property
    def evaluations(self) -> int:
        return sum(worker.evaluations for worker in self.workers)

    @property
    def repeatable(self) -> bool:
        """Whether the clock must be kept out of the search's decisions."""
        return self.budget.evaluations is not None or self.budget.seconds is None

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def share_spent(self) -> float:
        return self.budget.share_spent(self.elapsed(), self.evaluations)

    def steady_share(self) -> float:
        """Like `share_spent`, but blind to the clock where the run must be repeatable."""
        return self.budget.share_spent(0 if self.repeatable else self.elapsed(), self.evaluations)

    def share_spent_by(self, worker: Worker) -> float:
        """What a schedule such as cooling should follow: one worker's share of its own budget."""
        if self.budget.evaluations:
            return worker.evaluations / int(worker.thread["allowance"])
        return self.budget.share_spent(self.elapsed(), 0)

    def interrupted(self) -> bool:
        return self.stop.is_set() or (self.budget.seconds is not None and self.elapsed() >= self.budget.seconds)

    def over(self) -> bool:
        return self.interrupted() or all(worker.exhausted for worker in self.workers)

    def follow(self, slices: Generator[None, None, None], report: Callable[[], None], until: float = 1) -> None:
        """Calls `report` after each slice, until they end or the share `until` of the budget is spent."""
        with closing(slices):
            for _ in slices:
                report()
                if self.over() or self.steady_share() >= until:
                    break

    def side_by_side(self, tasks: Iterable[Callable[[], Answer]]) -> list[Answer]:
        """Runs the tasks at once, the first on this thread."""
        first, *others = tasks
        futures = [self._pool.submit(task) for task in others]
        return [first(), *(future.result() for future in futures)]

    def in_parallel(
        self, work: Callable[[Worker], Iterator[None]], *, share: bool = False
    ) -> Generator[None, None, None]:
        """Runs `work` on every worker, and yields after each round, with their finds in `self.archive`.

        With `share`, each worker then learns what the others found. Archives are merged in a fixed order, so a run
        with an evaluation budget repeats exactly.
        """
        active = [(worker, work(worker)) for worker in self.workers]
        for round_number in itertools.count(1):
            going = self.side_by_side(partial(self._advance, *pair, round_number) for pair in active)
            for worker in self.workers:
                merge(self.archive, worker.archive)
            yield
            active = list(itertools.compress(active, going))
            if not active:
                return
            if share:
                for worker, _ in active:
                    merge(worker.archive, self.archive)

    def _advance(self, worker: Worker, slices: Iterator[None], round_number: int) -> bool:
        """One worker's round. Returns whether it has more to do."""
        # The first rounds are short, so that the first front shows at once.
        length = min(round_number, ROUND_SLICES)
        seconds = min(max(SHORT_ROUND, ROUND_SHARE * self.elapsed()), LONG_ROUND)
        deadline = time.perf_counter() + seconds * length / ROUND_SLICES
        for done, _ in enumerate(slices, 1):
            if worker.exhausted:
                return False
            if self.interrupted() or (done >= length if self.repeatable else time.perf_counter() >= deadline):
                return True
        return False
