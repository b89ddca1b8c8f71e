import csv
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
import pytest

from fmcsp import InputError, generate, solve
from fmcsp.solver.budget import Budget
from fmcsp.solver.own.script import Script
from fmcsp.study import cluster, running
from fmcsp.study.design import RunKey, Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.processes import Processes
from fmcsp.study.running import run_study
from tests.docs.pages import ROOT, blocks

STUDY = Study({"shop": generate("LSU", 8, 5)}, ("ig-pls", "random"), 3, Budget(evaluations=20_000))


def assert_equal_to_plain_solving(study, records):
    assert [record.key for record in records] == study.run_keys()
    for record in records:
        label, algorithm, seed = record.key
        result = solve(study.instances[label], algorithm, evaluations=study.budget.evaluations, seed=seed, threads=1)
        assert record.front == tuple(point.objectives for point in result.front)
        assert record.evaluations == result.evaluations


def test_failed_runs_are_recorded_and_only_they_are_done_again(tmp_path, monkeypatch):
    folder, submit = StudyFolder(tmp_path), Processes.submit
    faults = {RunKey("shop", "random", 1): partial(os._exit, 1), RunKey("shop", "ig-pls", 2): partial(divmod, 1, 0)}
    with monkeypatch.context() as patch:
        patch.setattr(Processes, "submit", lambda pool, work: submit(pool, faults.get(getattr(work, "key", 0), work)))
        first = run_study(STUDY, folder, workers=2)
    died, raised = (record.error for record in first if record.error)
    assert "process died" in died
    assert "ZeroDivisionError" in raised

    again = []
    records = run_study(STUDY, folder, workers=1, on_record=again.append)
    assert [record.key for record in again] == list(faults)
    assert folder.records() == records
    assert_equal_to_plain_solving(STUDY, records)
    with folder.table_path.open(encoding="utf-8", newline="") as table:
        rows = [(row["instance"], row["algorithm"], int(row["seed"])) for row in csv.DictReader(table)]
    assert sorted(rows) == sorted(STUDY.run_keys())


def test_a_process_that_died_is_replaced():
    with closing(Processes(1)) as pool:
        assert isinstance(pool.submit(partial(os._exit, 1)).exception(), BrokenExecutor)
        assert pool.submit(os.getpid).result() != os.getpid()


def test_a_stop_ends_the_workers_and_records_no_run_that_it_cut_short(tmp_path, monkeypatch):
    folder, stop, workers, submit = StudyFolder(tmp_path), threading.Event(), [], Processes.submit

    def submit_and_stop(pool, work):
        workers.append(psutil.Process(submit(pool, os.getpid).result()))
        stop.set()
        return submit(pool, work)

    monkeypatch.setattr(Processes, "submit", submit_and_stop)
    assert run_study(replace(STUDY, budget=Budget(seconds=3600)), folder, workers=1, stop=stop) == []
    assert [worker.is_running() for worker in workers] == [False]
    assert folder.records() == []
    assert folder.report_path.exists()


def test_an_algorithm_that_cannot_be_prepared_is_refused_before_the_folder_is_made(tmp_path, monkeypatch):
    def refuse(algorithm, *_):
        raise InputError(f"{algorithm} needs an extra.")

    monkeypatch.setattr(running.solving, "prepare", refuse)
    with pytest.raises(InputError, match="needs an extra"):
        run_study(STUDY, StudyFolder(tmp_path / "study"))
    assert not (tmp_path / "study").exists()


def test_a_cluster_without_dask_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\.\[cluster\]"):
        run_study(STUDY, StudyFolder(tmp_path), scheduler="tcp://127.0.0.1:0")


def test_an_unreachable_scheduler_is_refused(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run_study(STUDY, StudyFolder(tmp_path), scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert list(tmp_path.iterdir()) == []


@contextmanager
def dask(*arguments):
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    command = sys.executable, "-m", "dask", *map(str, arguments), *loopback
    with subprocess.Popen(command, cwd=Path(__file__).parents[2]) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_cluster_that_loses_a_worker_midway_gives_each_run_once_and_as_at_home(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    study, folder = replace(STUDY, runs=6), StudyFolder(tmp_path / "study")
    contact = tmp_path / "scheduler.json"
    worker = "worker", "--scheduler-file", contact, "--nthreads", 1, "--no-nanny"
    with (
        dask("scheduler", "--port", 0, "--scheduler-file", contact),
        distributed.Client(scheduler_file=str(contact), timeout=60, set_as_default=False) as onlooker,
    ):
        address = onlooker.scheduler.address
        with monkeypatch.context() as patch, pytest.raises(InputError, match="has no workers"):
            patch.setattr(cluster, "ANSWER_SECONDS", 1)
            run_study(study, folder, scheduler=address)

        with dask(*worker) as first, dask(*worker) as second:
            onlooker.wait_for_workers(2, timeout=60)
            seen, submit = [], cluster.Cluster.submit

            def submit_and_kill(pool, work):
                if work.key != RunKey("shop", "ig-pls", 3):
                    return submit(pool, work)
                mark = tmp_path / "killed"

                def die_the_first_time():
                    if not mark.exists():
                        mark.touch()
                        psutil.Process().kill()
                    return work()

                return submit(pool, die_the_first_time)

            monkeypatch.setattr(cluster.Cluster, "submit", submit_and_kill)
            records = run_study(study, folder, scheduler=address, on_record=seen.append)
            assert [first.poll(), second.poll()].count(None) == 1
    assert sorted(record.key for record in seen) == sorted(study.run_keys())
    assert_equal_to_plain_solving(study, records)


def test_a_users_algorithm_reaches_a_cluster_that_cannot_see_its_file(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    file, code, names = tmp_path / "mine.py", blocks(ROOT / "docs" / "research" / "own-algorithm.md", "python")[0], {}
    file.write_text(code, encoding="utf-8")
    script = Script.read(f"{file}:my_search")
    file.unlink()
    study = replace(
        STUDY, algorithms=(script.name,), runs=1, budget=Budget(evaluations=200), scripts={script.name: script}
    )
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    contact = tmp_path / "scheduler.json"
    with (
        dask("scheduler", "--port", 0, "--scheduler-file", contact),
        dask("worker", "--scheduler-file", contact, "--nthreads", 1, "--no-nanny"),
        distributed.Client(scheduler_file=str(contact), timeout=60, set_as_default=False) as onlooker,
    ):
        onlooker.wait_for_workers(1, timeout=60)
        (record,) = run_study(study, StudyFolder(tmp_path / "study"), scheduler=onlooker.scheduler.address)
    exec(code, names)
    assert list(record.front) == solve(study.instances["shop"], names["my_search"], evaluations=200).values
