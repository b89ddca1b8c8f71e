"""Solver runs in the background. An identical request is answered from the cache."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from fmcsp.model.instance import Instance
from fmcsp.results.result import Progress, Result
from fmcsp.solver.solving import solve
from fmcsp.text import wording
from fmcsp.ui.session.background import Task

MAX_KEPT = 16
MAX_KEPT_BYTES = 100_000_000


@dataclass(frozen=True)
class Request:
    instance: Instance
    algorithm: str = "auto"
    seconds: float | None = None
    evaluations: int | None = None
    seed: int = 1
    threads: int | None = None
    parameters: tuple[tuple[str, Any], ...] = ()


@dataclass(eq=False)
class SolveTask(Task[Result]):
    kind: str = "another search for schedules"
    request: Request = field(kw_only=True)
    progress: Progress | None = None

    def work(self) -> Result:
        request = self.request
        result = solve(
            request.instance,
            request.algorithm,
            seconds=request.seconds,
            evaluations=request.evaluations,
            seed=request.seed,
            threads=request.threads,
            parameters=dict(request.parameters),
            on_progress=self._report,
            stop=self.stop,
        )
        if not result.stopped:
            _keep(request, result)
        return result

    def _report(self, progress: Progress) -> None:
        found = wording.count(len(progress.front), "option")
        self.progress, self.share = progress, progress.share
        self.status = f"{progress.phase}: {found} after {progress.evaluations:,} schedules"


_results: OrderedDict[Request, Result] = OrderedDict()
"""The one that was asked for longest ago comes first."""
_lock = threading.Lock()


def start(request: Request) -> SolveTask:
    """The run is done at once if the result of the same request is still kept."""
    run = SolveTask(request=request)
    with _lock:
        if kept := _results.get(request):
            _results.move_to_end(request)
    if kept:
        run.outcome = kept
        run.done.set()
    else:
        run.begin([request.algorithm], run.work)
    return run


def _keep(request: Request, result: Result) -> None:
    with _lock:
        _results[request] = result
        while len(_results) > MAX_KEPT or sum(map(_bytes_held, _results.values())) > MAX_KEPT_BYTES:
            _results.popitem(last=False)


def _bytes_held(result: Result) -> int:
    """An estimate, from what Python takes for a job, a number, a place in a sequence and a pair of numbers."""
    instance = result.instance
    jobs = len(instance.all_jobs)
    tables = instance.changeovers.times.nbytes + instance.ticks.setups.nbytes + instance.ticks.times.nbytes
    pairs = sum(len(snapshot.front) for snapshot in result.history)
    return tables + jobs * (400 + 32 * len(instance.machines) + 8 * len(result.front)) + 130 * pairs
