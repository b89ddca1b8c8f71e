"""The one door to every algorithm: budgets, stopping, progress and history live here."""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import loky

from fmcsp.errors import check_whole
from fmcsp.model.generator import generate
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, Axes
from fmcsp.results.front import Point
from fmcsp.results.result import Progress, Result
from fmcsp.solver.budget import Budget
from fmcsp.solver.jit import compiler_at_work
from fmcsp.solver.margin import check_margin, solve_with_margin
from fmcsp.solver.own.problem import Problem

if TYPE_CHECKING:
    from fmcsp.solver.algorithm import Algorithm
    from fmcsp.solver.run import Run

MAX_THREADS = 256
TIES_SHARE = 0.1
"""Of the budget. It is kept for breaking ties, which also get whatever an early proof leaves."""

_compiled: set[tuple[str, type]] = set()


def solve(
    instance: Instance,
    algorithm: str | Callable[[Problem], object] = "auto",
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    objectives: str | Sequence[str] | None = None,
    start_from: Iterable[Point] = (),
    margin: float = 0,
) -> Result:
    """Finds the trade-off front of `instance` on two `objectives`, or its best schedule on one.

    The run ends at the first limit that it reaches; with none, the algorithm's own default holds.

    Args:
        instance: The problem.
        algorithm: A name from docs/reference/algorithms.md, or a function of your own that takes a `Problem`.
        seconds: A limit on wall time, not counting compilation.
        evaluations: A limit on the candidate schedules to consider.
        seed: The same seed, evaluations and threads give the same front.
        threads: By default all cores. An algorithm that ends by its own rule uses one.
        parameters: The algorithm's, as in {"families_removed": 3}.
        on_progress: Is called again and again with the `seconds`, `evaluations`, `front`, `share` and `phase` so far.
        stop: Setting it ends the run early, with the front so far.
        objectives: One or two of "makespan", "total_flow_time", "total_tardiness", "late_jobs" and "changeover_time".
            By default, total tardiness and changeover time where jobs have due dates (or total tardiness and
            makespan, if nothing changes over), and otherwise makespan and total flow time.
        start_from: Schedules that the run only improves on, such as an earlier front. They are scored afresh, and
            those that `instance` does not allow are skipped.
        margin: The least late plan has each job complete so many working hours before it is due, as far as that makes
            no job later past its due date. Where the instance has no unit, it counts in the instance's own time.
            Seeking it takes up to 40% of the budget more.

    Example:
        >>> result = fmcsp.solve(fmcsp.read("sample_instances/teaching_case.json"), seconds=5)
        >>> [point.makespan for point in result.front]
        [245, 250, 260, 265, 275]
    """
    # Imported here so that `import fmcsp` stays quick: numba takes longer to load than all the rest.
    from fmcsp.solver.history import History
    from fmcsp.solver.registry import find
    from fmcsp.solver.totals import ties

    record = find(algorithm)
    axes = record.axes_for(instance, objectives)
    settings = record.settings(parameters or {})
    budget = Budget(seconds, evaluations)
    threads = cores() if threads is None else threads
    check_whole("threads", threads, 1, MAX_THREADS)
    check_whole("seed", seed, 0, 2**63 - 1)
    check_margin(margin, instance, axes)
    prepare(record, instance, axes)

    budget = record.default_budget if budget.unlimited else budget
    if margin:
        given: dict[str, Any] = {"seed": seed, "threads": threads, "parameters": parameters, "stop": stop}
        search = partial(solve, instance=instance, algorithm=algorithm, objectives=axes.names, **given)
        return solve_with_margin(search, margin, budget, tuple(start_from), on_progress)
    # An algorithm's own stopping rule describes one search, so more threads would multiply its work.
    threads = threads if record.threaded and not budget.unlimited else 1
    run: Run = record.engine_for(instance, axes)(instance, budget, seed, threads, stop, axes)
    history = History()

    def report() -> None:
        now = history.look(run)
        if on_progress:
            on_progress(Progress(now.seconds, now.evaluations, now.front, run.share_spent(), run.phase))

    breaks_ties = record.breaks_ties and ties.may_matter(type(run), instance, axes)
    with closing(run):
        run.start_from(start_from)
        run.search_share -= TIES_SHARE * breaks_ties
        record.drive(run, settings, report)
        values = history.look(run).front
        lower_bounds = (values[0][0], values[-1][1]) if run.proven else run.least_values()
        if breaks_ties and not run.over():
            with closing(run := ties.with_totals(run)):
                history.go_on_in(run)
                run.follow(ties.break_ties(run), report)
    last = history.look(run)
    return Result(
        instance=instance,
        front=run.front(),
        proven=run.proven,
        evaluations=last.evaluations,
        seconds=last.seconds,
        algorithm=record.name,
        seed=int(seed),
        threads=len(run.workers),
        parameters=asdict(settings),
        stopped=run.stop.is_set() and not run.proven,
        lower_bounds=lower_bounds,
        reason=_why_unproven(run),
        history=(*history.snapshots, last),
        objectives=axes.names,
    )


def prepare(algorithm: "str | Algorithm", instance: Instance | None = None, axes: Axes = DEFAULT_AXES) -> None:
    """Compiles the kernels that `instance` needs, or loads them from the cache, by rehearsing on a toy instance.

    Without `instance`, those for a plain flow line.
    """
    from fmcsp.solver.fast.choosing import fast_path_for
    from fmcsp.solver.flowshop.run import FlowshopRun
    from fmcsp.solver.registry import find
    from fmcsp.solver.totals import ties

    record, toy = find(algorithm), generate("MSU", 4, 3, jobs=(2, 3))
    record.check_installed()
    engines = [record.engine_for(instance or toy, axes)]
    if record.breaks_ties and engines[0] is FlowshopRun and ties.may_matter(FlowshopRun, instance or toy, axes):
        engines.append(ties.LineRun)
    for engine in engines:
        if (record.kernels, engine) not in _compiled:
            with closing(engine(toy, Budget(), seed=1, threads=1)) as run:
                record.rehearse(run)
                run.least_values()
            _compiled.add((record.kernels, engine))
    if instance and record.line_rehearsal and engines[0] is not FlowshopRun and (path := fast_path_for(instance, axes)):
        path.rehearse()


def is_prepared(algorithm: str) -> bool:
    return any(name == algorithm for name, _ in _compiled)


def is_compiling() -> bool:
    """Whether some thread is compiling a kernel right now. Loading one from the cache does not count."""
    return compiler_at_work.is_set()


def cores() -> int:
    """How many cores this process may use, within its affinity and a container's quota."""
    return min(loky.cpu_count(), MAX_THREADS)


def _why_unproven(run: "Run") -> str:
    """Empty too where no proof was asked for."""
    if run.proven or not run.reason:
        return ""
    return "it was stopped" if run.stop.is_set() else run.reason
