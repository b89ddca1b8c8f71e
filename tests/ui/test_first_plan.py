"""What a planner gets while the solver is still being compiled."""

import threading
import time

import pytest

from fmcsp.ui.session import runs


@pytest.fixture
def compiled(monkeypatch):
    done = threading.Event()
    monkeypatch.setattr(runs, "prepare", lambda *_: done.wait(60))
    monkeypatch.setattr(runs, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(runs, "_results", {})
    yield done
    done.set()


def waiting_visitor(visit):
    visitor = visit(sample="Board line").go("solve").set("radio", "Stop by", "Evaluations").press("Find the best")
    while not visitor.session.run.first_front:
        assert not visitor.session.run.done.is_set()
        time.sleep(0.02)
    assert "A first plan, by rules of thumb" in visitor.run().text()
    return visitor


def test_stop_takes_the_first_plan_and_says_what_it_is(visit, compiled):
    visitor = waiting_visitor(visit)
    run = visitor.session.run
    run.stop.set()
    assert run.done.wait(60)
    assert "[By rules of thumb]" in visitor.run().text()
    assert visitor.session.result.front == run.first_front


def test_the_search_improves_on_the_first_plan(visit, compiled):
    visitor = waiting_visitor(visit)
    run = visitor.session.run
    compiled.set()
    assert run.done.wait(120)
    assert "Best found in" in visitor.run().text()
    assert visitor.session.result.front[-1].total_tardiness < run.first_front[-1].total_tardiness
