"""Runs queue, end when they are abandoned, and leave little behind."""

import gc
import time
import tracemalloc

import pytest
from cachetools import LRUCache

import fmcsp
from fmcsp.io import store
from fmcsp.ui import navigation
from fmcsp.ui.session import background, runs, task_queue, warm_up
from fmcsp.ui.session.background import Task
from tests.faults.busy import busy_server


@pytest.fixture(autouse=True)
def no_earlier_runs():
    runs._results.clear()


@pytest.fixture
def open_tabs(monkeypatch):
    """A run is abandoned 0.2 s after its tabs have left this list. The last one in it is drawing."""
    names = ["first"]
    monkeypatch.setattr(background, "ABANDONED_SECONDS", 0.2)
    monkeypatch.setattr(background, "current_tab", lambda: names[-1])
    monkeypatch.setattr(background, "tab_is_open", names.__contains__)
    return names


def quick(seed, instance=None):
    return runs.Request(instance or fmcsp.generate("MSU", 4, 3, seed), "random", evaluations=200, seed=seed, threads=1)


def finished(request):
    run = runs.start(request)
    assert run.done.wait(120)
    return run.outcome


def bar(visitor):
    return visitor.app.get("progress")[0].proto.text.replace("\\", "").replace("\u2060", "")


def test_eight_tabs_see_their_place_and_each_gets_its_own_result(visit):
    visitors, requests = [visit() for _ in range(8)], [quick(seed) for seed in range(8)]
    with busy_server(kind="a study", share=0.25):
        for place, (visitor, request) in enumerate(zip(visitors, requests, strict=True), 1):
            visitor.session.load(request.instance)
            visitor.session.solve(request)
            assert (
                bar(visitor.go("solve")) == f"Waiting: number {place} in line. The server is running a study, 25% done."
            )
    for visitor, request in zip(visitors, requests, strict=True):
        assert visitor.session.run.done.wait(120)
        assert visitor.session.collect()
        alone = fmcsp.solve(request.instance, "random", evaluations=200, seed=request.seed, threads=1)
        assert visitor.session.result.front == store.load(visitor.session.id).work.result.front == alone.front


def test_tasks_run_in_order_of_arrival_and_one_that_is_stopped_gives_up_its_place():
    tasks, order = [Task() for _ in range(6)], []
    with busy_server():
        for number, task in enumerate(tasks):
            task.begin(lambda number=number: order.append(number))
        tasks[2].stop.set()
        assert tasks[2].done.wait(120)
        assert "number 5 in line" in tasks[5].in_words()
    assert tasks[5].done.wait(120)
    assert order == [0, 1, 3, 4, 5]


def test_a_full_line_refuses_and_takes_runs_again_later(visit):
    visitor, waiting = visit(sample="Teaching case"), [Task() for _ in range(task_queue.MAX_WAITING)]
    with busy_server():
        for task in waiting:
            task.begin(lambda: "ran")
        assert "32 runs are already waiting" in visitor.solve().text()
    assert all(task.done.wait(120) and task.outcome == "ran" for task in waiting)
    assert finished(quick(1)).front


def test_a_run_goes_on_while_any_tab_follows_it_and_is_then_stopped_and_saved(visit, open_tabs):
    session = visit(sample="Teaching case").session
    session.solve(runs.Request(session.instance, "random", seconds=100, threads=1))
    open_tabs.append("reloaded")
    visit(work=session.id).go("instance")
    open_tabs.remove("first")
    assert not session.run.stop.wait(0.6)
    open_tabs.clear()
    assert session.run.done.wait(120)
    while not store.recent()[0][0].solved:
        time.sleep(0.01)
    saved = store.load(session.id).work.result
    assert (saved.stopped, saved.front) == (True, session.run.outcome.front)


def test_an_abandoned_run_leaves_the_line_and_a_study_goes_on_until_its_own_tab_closes(open_tabs):
    with busy_server(kind="a study") as study:
        open_tabs.append("second")
        run = runs.start(quick(1))
        open_tabs.remove("second")
        assert run.done.wait(120)
        assert (run.outcome, study.stop.is_set()) == (None, False)
        open_tabs.clear()
        assert study.stop.wait(120)


def test_only_the_results_that_were_asked_for_last_are_kept(monkeypatch):
    monkeypatch.setattr(runs, "MAX_KEPT", 2)
    first, second = finished(quick(1)), finished(quick(2))
    assert finished(quick(1)) is first
    finished(quick(3))
    assert finished(quick(1)) is first
    assert finished(quick(2)) is not second


def test_a_result_too_large_to_keep_is_still_given(monkeypatch):
    monkeypatch.setattr(runs, "_bytes_held", lambda result: runs.MAX_KEPT_BYTES + 1)
    assert finished(quick(1)).front
    assert not runs._results


def test_large_results_are_kept_only_up_to_a_size(monkeypatch):
    monkeypatch.setattr(runs, "MAX_KEPT_BYTES", 5_000_000)
    monkeypatch.setattr(runs, "_results", LRUCache(runs.MAX_KEPT_BYTES, runs._results.getsizeof))
    finished(quick(1))
    tracemalloc.start()
    try:
        for seed in range(8):
            finished(quick(seed, fmcsp.generate("MSU", 60, 20, seed, jobs=(1, 2))))
        gc.collect()
        arrays = tracemalloc.take_snapshot().filter_traces([tracemalloc.DomainFilter(False, 0)])
    finally:
        tracemalloc.stop()
    assert len(runs._results) == 2
    assert sum(trace.size for trace in arrays.traces) < 5_000_000


def test_a_warm_up_that_fails_is_shown_and_logged(visit, monkeypatch, caplog):
    def fail(*_):
        raise RuntimeError("no compiler")

    monkeypatch.setattr(warm_up, "prepare", fail)
    thread = warm_up.WarmUp()
    thread.run()
    monkeypatch.setattr(warm_up, "start", lambda: thread)
    monkeypatch.setattr(navigation, "is_prepared", lambda _: False)
    assert "could not be prepared (RuntimeError: no compiler)" in visit().go("solve").text()
    assert "no compiler" in caplog.text
