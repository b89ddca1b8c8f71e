"""Search and proof side by side: `exact` leans on the proof, and `auto` tries it only where it has a chance."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Protocol

import numpy as np

from fmcsp.model.compiled.line import CANNOT
from fmcsp.solver.algorithm import Slices
from fmcsp.solver.line import labels
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.run import NO_FREE_MEMORY, OUT_OF_REACH, UNFINISHED, Worker, memory_reason
from fmcsp.solver.totals.run import TotalsRun
from fmcsp.solver.totals.search import Search
from fmcsp.solver.totals.search import rehearse as rehearse_search

SLICE_WORK = 1_000_000
STATES_A_SECOND = 300_000
"""`auto` tries a proof if there are at most so many states for each second of its budget."""
AUTO_SHARE, EXACT_SHARE = 0.5, 0.9
"""The most of all threads' work that goes to the proof, which has one thread."""


class ProofSettings(Protocol):
    temperature: float
    memory_mb: int


def auto(run: TotalsRun, settings: ProofSettings) -> Slices:
    within_reach = count_states(run) <= STATES_A_SECOND * max(run.budget.about_seconds, 0.1)
    return _search_and_prove(run, settings, AUTO_SHARE if within_reach else 0)


def exact(run: TotalsRun, settings: ProofSettings) -> Slices:
    return _search_and_prove(run, settings, EXACT_SHARE)


def rehearse(run: TotalsRun) -> None:
    rehearse_search(run)
    if isinstance(run, LineRun):
        next(_prove(run, run.workers[0], 1), None)


def count_states(run: TotalsRun) -> float:
    """Roughly, the keys that a proof may have to visit. On a plant only a front that meets its bounds is proven."""
    if not isinstance(run, LineRun) or len(run.instance.jobs) > labels.MAX_JOBS:
        return math.inf
    instance, tables = run.instance, run.tables
    jobs, families = len(instance.jobs) - len(instance.pinned), len(instance.families)
    able = np.add.reduceat(tables.times != CANNOT, tables.stage_starts[:-1], axis=1, dtype=float).clip(1)
    # Other choices of machine leave other clocks, of which few beat each other.
    choices = float(np.sqrt(able.prod(axis=0)).prod())
    if instance.overtaking and len(instance.stage_machines) > 1:
        return math.sqrt(math.factorial(jobs)) * 2**jobs * choices
    if tables.rules["whole"]:
        return float((2.0 ** np.bincount(instance.line.family)).sum()) * 2 ** (families - 1) * choices
    return 2**jobs * math.sqrt(families) * choices


def _search_and_prove(run: TotalsRun, settings: ProofSettings, share: float) -> Slices:
    search, prover = Search(run, settings.temperature), run.workers[-1]
    if count_states(run) == math.inf:
        share = 0
    run.reason = UNFINISHED if share else OUT_OF_REACH

    def work(worker: Worker) -> Iterator[None]:
        searching = search.slices(worker)
        if share and worker is prover and isinstance(run, LineRun):
            # The better the front, the more the proof can drop.
            yield from islice(searching, int(min(100, 3 + count_states(run) ** 0.5 / 5)))
            owed = 0.0
            for _ in _prove(run, worker, settings.memory_mb):
                yield
                owed += max(0, 1 / (share * len(run.workers)) - 1)
                yield from islice(searching, int(owed))
                owed %= 1
        if not run.proven:
            yield from searching

    for _ in run.in_parallel(work, share=True):
        run.proven = run.proven or run.archive.points() == [run.lower_bounds]
        # An archive that had to thin itself out no longer holds the whole front.
        archives = run.archive, *(worker.archive for worker in run.workers)
        if run.proven and any(archive.state["thinned"] for archive in archives):
            run.proven, run.reason = False, "the true front has more points than a result holds"
        yield
        if run.proven:
            return


def _prove(run: LineRun, worker: Worker, megabytes: int) -> Iterator[None]:
    """Sets `run.proven` if it gets to its end, or `run.reason` if it gives up. Its memory is freed when it returns."""
    instance, status = run.instance, labels.GOING
    pinned = [instance.job_index[name] for name in instance.pinned]
    try:
        store = labels.new_labels(run.tables, pinned, instance.overtaking, run.row_width, megabytes * 10**6)
    except MemoryError:
        run.reason = NO_FREE_MEMORY
        return
    while (status := labels.advance(run.tables, store, worker.archive, worker.thread, SLICE_WORK)) == labels.GOING:
        run.phase = f"Proving, step {store.state['layer'] + 1} of {store.state['sections'] * len(instance.jobs)}"
        yield
    run.phase = "Searching"
    if status == labels.FULL:
        run.reason = memory_reason(megabytes)
    else:
        run.proven, run.reason = True, ""
