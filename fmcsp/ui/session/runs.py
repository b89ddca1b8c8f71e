"""Solver runs in the background. An identical request is answered from the cache."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from cachetools import LRUCache

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, axes_named
from fmcsp.planning.schedule.evaluation import allowed_timing
from fmcsp.planning.schedule.rules_of_thumb import first_front
from fmcsp.planning.work.work import Work
from fmcsp.results.front import Point
from fmcsp.results.result import Progress, Result
from fmcsp.solver.solving import prepare, solve
from fmcsp.text import wording
from fmcsp.ui.session.background import LOOK_SECONDS, Task

PATIENCE_SECONDS = 0.5
MAX_KEPT = 16
MAX_KEPT_BYTES = 100_000_000


@dataclass(frozen=True)
class Request:
    """The arguments of `solve`, in a form that can key the cache."""

    instance: Instance
    algorithm: str = "auto"
    seconds: float | None = None
    evaluations: int | None = None
    seed: int = 1
    threads: int | None = None
    parameters: tuple[tuple[str, Any], ...] = ()
    objectives: tuple[str, ...] = DEFAULT_AXES.names
    start_from: tuple[Point, ...] = ()
    margin: float = 0

    def under(self, work: Work) -> "Request":
        """As the work prefers, and going on from its plans."""
        problem = work.preferences.problem(self.instance)
        aims, plans = work.axes.names, work.known_plans
        return replace(self, instance=problem, objectives=aims, start_from=plans, margin=work.margin)


@dataclass(eq=False)
class SolveTask(Task[Result]):
    kind: str = "another search for schedules"
    request: Request = field(kw_only=True)
    progress: Progress | None = None
    first_front: tuple[Point, ...] = ()
    """By rules of thumb, while the solver is compiled."""

    def work(self) -> Result:
        request = self.request
        continued = any(allowed_timing(request.instance, plan) for plan in request.start_from)
        if stand_in := self._wait_for_solver():
            return replace(stand_in, continued=continued)
        arguments: dict[str, Any] = vars(self.request) | {"parameters": dict(self.request.parameters)}
        result = replace(solve(**arguments, on_progress=self._report, stop=self.stop), continued=continued)
        # To search on from a front is to ask for more, so that is never answered from the cache.
        if not result.stopped and not self.request.start_from:
            with _lock, suppress(ValueError):  # One that is larger than the whole cache is not kept.
                _results[self.request] = result
        return result

    def _wait_for_solver(self) -> Result | None:
        """Returns the first front as the result if the planner will not wait."""
        request, axes = self.request, axes_named(self.request.objectives)

        def prepare_quietly() -> None:
            with suppress(Exception):  # `solve` meets it again, and reports it.
                prepare(request.algorithm, request.instance, axes)

        compiling = threading.Thread(target=prepare_quietly, name="fmcsp-compiling", daemon=True)
        compiling.start()
        compiling.join(PATIENCE_SECONDS)
        if compiling.is_alive():
            self.first_front = first_front(request.instance, axes, request.start_from)
        while compiling.is_alive():
            if self.stop.is_set() and self.first_front:
                return Result(
                    request.instance,
                    self.first_front,
                    proven=False,
                    evaluations=0,
                    seconds=0,
                    algorithm=request.algorithm,
                    seed=request.seed,
                    threads=1,
                    stopped=True,
                    objectives=axes.names,
                )
            compiling.join(LOOK_SECONDS)
        return None

    def _report(self, progress: Progress) -> None:
        found = wording.count(len(progress.front), "option")
        self.progress, self.share = progress, progress.share
        self.status = f"{progress.phase}: {found} after {progress.evaluations:,} schedules"


def start(request: Request) -> SolveTask:
    """The run is done at once if the result of the same request is still kept."""
    run = SolveTask(request=request)
    with _lock:
        kept = _results.get(request)
    if kept:
        run.outcome = kept
        run.done.set()
    else:
        run.begin(run.work)
    return run


def _bytes_held(result: Result) -> int:
    """An estimate, from what Python takes for a job, a number, a place in a sequence and a pair of numbers."""
    instance = result.instance
    jobs = len(instance.all_jobs)
    # The changeovers are held as given, in whole numbers for the timing, and again for an engine.
    tables = 4 * instance.changeovers.times.nbytes + 8 * jobs * len(instance.machines)
    pairs = sum(len(snapshot.front) for snapshot in result.history)
    places = len(result.front) * (1 + len(instance.stage_machines) * instance.needs_queues)
    return tables + jobs * (400 + 32 * len(instance.machines) + 8 * places) + 130 * pairs


# Each result counts for at least an equal share, which also limits their number.
_results: LRUCache = LRUCache(MAX_KEPT_BYTES, lambda result: max(_bytes_held(result), MAX_KEPT_BYTES // MAX_KEPT))
_lock = threading.Lock()
