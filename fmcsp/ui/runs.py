"""Solver runs in the background. An identical request is answered from the cache."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from fmcsp import wording
from fmcsp.instance import Instance
from fmcsp.result import Progress, Result
from fmcsp.solving import solve
from fmcsp.ui.background import Task

MOST_KEPT = 16


@dataclass(frozen=True)
class Request:
    instance: Instance
    algorithm: str = "auto"
    seconds: float | None = None
    evaluations: int | None = None
    seed: int = 1
    threads: int | None = None
    parameters: tuple[tuple[str, Any], ...] = ()


@dataclass
class Run(Task[Result]):
    request: Request = field(kw_only=True)
    progress: Progress | None = None

    def work(self) -> Result:
        request = self.request
        return solve(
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

    def _report(self, progress: Progress) -> None:
        found = wording.count(len(progress.front), "option")
        self.progress, self.share = progress, progress.share
        self.status = f"{progress.phase}: {found} after {progress.evaluations:,} schedules"


_runs: OrderedDict[str, Run] = OrderedDict()
_lock = threading.Lock()


def start(request: Request) -> Run:
    """A finished run of the same request, or else a new one."""
    with _lock:
        for run in _runs.values():
            if run.outcome and not run.outcome.stopped and run.request == request:
                _runs.move_to_end(run.id)
                return run
        run = Run(request=request)
        _runs[run.id] = run
        for old in [each for each in _runs.values() if each.done.is_set()][:-MOST_KEPT]:
            del _runs[old.id]
    run.begin([request.algorithm], run.work)
    return run
