"""Does the runs that a study's folder lacks."""

import codecs
import json
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing, suppress
from itertools import chain, product
from pathlib import Path

from fmcsp.errors import InputError, check_whole, listed
from fmcsp.exports.schedule_csv import to_csv
from fmcsp.io.atomic import write_atomically
from fmcsp.io.json import instance_json
from fmcsp.results.front import Values
from fmcsp.solver import solving
from fmcsp.study.analysis import Analysis, analyse
from fmcsp.study.cluster import Cluster
from fmcsp.study.design import RunKey, RunRecord, Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.paper import paper_files
from fmcsp.study.processes import Processes
from fmcsp.study.reference import proven_front
from fmcsp.study.report import report_html
from fmcsp.study.worker import Assignment

POLL_SECONDS = 0.2
TABLE_SHARE = 0.02
"""The most of one core's time that keeping runs.csv current may take from the runs."""


def run_study(
    study: Study,
    folder: StudyFolder,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    on_record: Callable[[RunRecord], None] | None = None,
    on_unwritten: Callable[[Path], None] | None = None,
    stop: threading.Event | None = None,
    for_paper: bool = True,
) -> list[RunRecord]:
    """Starts or resumes `study` in `folder`, and returns all its records, earlier ones included.

    The runs go to `workers` processes (one a core by default), or to the Dask cluster at `scheduler`. Runs that failed
    earlier are tried again. Setting `stop` drops the runs under way. The table and the report are still written, but
    not the files `for_paper`, whose figures take two seconds an instance.
    Where a file other than the report cannot be, as when another program holds it open, `on_unwritten` is told.
    """
    if absent := [name for name, script in study.scripts.items() if not script.sources]:
        raise InputError(f"a study's folder holds no code, so only `fmcsp compare` can run {listed(absent)}.")
    folder.check(study)
    with closing(_pool(workers, scheduler)) as pool:
        # Compiled once here, the workers find the kernels in the cache. A missing extra shows here too.
        prepare_study(study)
        folder.start(study)
        stop = stop or threading.Event()
        proofs = _prove(study, folder, stop)
        records = {record.key: record for record in folder.records()}
        missing = [key for key in study.run_keys() if key not in records or records[key].error]
        table_due = 0.0
        for record in _outcomes(pool, _assignments(study, missing), stop):
            folder.add(record)
            records[record.key] = record
            if on_record:
                on_record(record)
            if (began := time.monotonic()) >= table_due:
                # Excel locks a file that it shows, which is no reason to end a study.
                with suppress(InputError):
                    write_atomically(folder.table_path, _table(analyse(study, records.values(), proofs)))
                table_due = began + (time.monotonic() - began) / TABLE_SHARE
    in_order = [records[key] for key in study.run_keys() if key in records]
    analysis = analyse(study, in_order, proofs)
    write_atomically(folder.report_path, report_html(analysis).encode())
    files = paper_files(analysis) if for_paper and not stop.is_set() else ()
    paper = ((folder.paper_path / name, data) for name, data in files)
    for path, data in chain([(folder.table_path, _table(analysis))], paper):
        try:
            path.parent.mkdir(exist_ok=True)
            write_atomically(path, data)
        except (InputError, OSError):
            if on_unwritten:
                on_unwritten(path)
    return in_order


def prepare_study(study: Study) -> None:
    """Compiles the engines that its runs need, and no other."""
    for algorithm, instance in product(study.algorithms, study.instances.values()):
        solving.prepare(study.record(algorithm), instance, study.axes)


def _prove(study: Study, folder: StudyFolder, stop: threading.Event) -> dict[str, tuple[Values, ...]]:
    """Before any run starts, so that it takes the cores from none."""
    proofs = folder.proofs()
    for label, instance in study.instances.items():
        if label not in proofs and not stop.is_set():
            proofs[label] = proven_front(instance, study.axes, stop)
            if proofs[label] or not stop.is_set():
                folder.add_proof(label, proofs[label])
    return proofs


def _pool(workers: int | None, scheduler: str | None) -> Processes | Cluster:
    if scheduler is None:
        count = solving.cores() if workers is None else workers
        check_whole("workers", count, 1, solving.MAX_THREADS)
        return Processes(count)
    if workers is not None:
        raise InputError("a cluster has its own workers. Give either a number of workers or a scheduler.")
    return Cluster(scheduler)


def _assignments(study: Study, keys: Iterable[RunKey]) -> list[Assignment]:
    texts = {label: json.dumps(instance_json.to_document(instance)) for label, instance in study.instances.items()}
    return [
        Assignment(
            key,
            texts[key.instance],
            study.budget_for(key.algorithm),
            study.parameters.get(key.algorithm, {}),
            study.axes.names,
            study.scripts.get(key.algorithm),
        )
        for key in keys
    ]


def _outcomes(pool: Processes | Cluster, assignments: list[Assignment], stop: threading.Event) -> Iterator[RunRecord]:
    """A record for each run as it ends. Runs are handed out only as workers come free, which keeps them in order."""
    waiting = deque(assignments)
    under_way: dict[Future[RunRecord], RunKey] = {}
    while (waiting or under_way) and not stop.is_set():
        capacity = max(1, pool.capacity())
        while waiting and len(under_way) < capacity:
            assignment = waiting.popleft()
            under_way[pool.submit(assignment)] = assignment.key
        for future in wait(under_way, POLL_SECONDS, FIRST_COMPLETED).done:
            record = _record(under_way.pop(future), future)
            # Ctrl-C also reaches a worker that is just starting. That is no failure of its run.
            if not (record.error and stop.is_set()):
                yield record


def _record(key: RunKey, future: Future[RunRecord]) -> RunRecord:
    if future.cancelled():
        return RunRecord(key, error="the cluster cancelled it.")
    match future.exception():
        case None:
            return future.result()
        case InputError() as error:
            return RunRecord(key, error=str(error))
        case BrokenExecutor():
            return RunRecord(key, error="its worker process died, perhaps for lack of memory.")
        case error:
            return RunRecord(key, error=f"{type(error).__name__}: {error}")


def _table(analysis: Analysis) -> bytes:
    # This table is for programs, most of which would take a byte order mark for part of the first column's name.
    return to_csv(analysis.runs).removeprefix(codecs.BOM_UTF8)
