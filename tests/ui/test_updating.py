"""The morning, on a made-up shop with one press."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

import fmcsp
from fmcsp.io import store
from fmcsp.io.source import Source
from fmcsp.planning.work.preferences import Preferences
from fmcsp.planning.work.work import Work
from fmcsp.ui.schedule import new_jobs
from tests.clock import NOW
from tests.ui.test_saved_work import reloaded

START = NOW - timedelta(days=1)
HEADINGS = "Order,Part,Quantity,Due,Status\n"


def row(name, hours, status="Released", due=72):
    return f"{name},Lid,{hours * 60},{START + timedelta(hours=due):%Y-%m-%d %H:%M},{status}\n"


def first_day():
    """A takes 20 hours, so B is running now, and C has not begun."""
    return {
        "orders.csv": HEADINGS + row("A", 20, due=20) + row("B", 20, due=40) + row("C", 10),
        "routing.csv": "Part,Work centre,min/pc\nLid,Press,1\n",
        "settings.csv": f"Setting,Value\nStart,{START:%Y-%m-%d %H:%M}\nDays,Mon-Sun\nShifts,00:00-24:00\n",
    }


TODAY = HEADINGS + row("A", 20, "Finished", 20) + row("B", 20, due=40) + row("C", 10) + row("D", 3, due=45)


@pytest.fixture
def shop():
    return fmcsp.read(*(Source(name, text.encode()) for name, text in first_day().items()))


@pytest.fixture
def visitor(visit, shop):
    result = replace(fmcsp.solve(shop, evaluations=100, threads=1), front=(fmcsp.evaluate(shop, list("ABC")),))
    store.save(Work(shop, result, preferences=Preferences(objectives=("makespan", "total_flow_time"))))
    return visit().go("schedule")


def drop(visitor, text):
    visitor.app.file_uploader[0].set_value([("today.csv", text.encode(), "text/csv")])
    return visitor.run()


def test_an_update_counts_moves_whatever_was_chosen_before_and_is_undone_with_its_file(visitor, shop):
    reloaded(drop(visitor, TODAY)).go("schedule")
    session = visitor.press("Update the plan").session
    session.cancel()
    assert {job.name for job in session.instance.all_jobs} == set("BCD")
    assert session.work.axes.names == ("total_tardiness", "moved_jobs")
    assert visitor.go("schedule").press("Undo the update").session.instance == shop
    assert "What has changed" in visitor.text()
    assert len(store.recent()[0]) == 1


def test_a_question_holds_the_update_until_it_is_answered(visitor):
    drop(visitor, TODAY.replace(row("C", 10), ""))
    assert visitor.widget("button", "Update the plan").disabled
    visitor.app.radio[0].set_value("cancelled")
    session = visitor.run().press("Use this answer").press("Update the plan").session
    session.cancel()
    assert {job.name for job in session.instance.all_jobs} == set("BD")


def test_an_export_dropped_on_the_instance_page_leads_to_the_update_or_on_request_to_a_new_plan(visitor):
    in_use = visitor.session.id
    visitor.app.session_state["drafts"].set("instance.tab", "Upload")
    drop(visitor.go("instance"), TODAY)
    assert "What has changed" in visitor.text()
    assert visitor.session.id == in_use
    drop(visitor.go("schedule").press("Cancel"), "Job,Family,Saw\nDoor,Oak,5\n").press("Start a new plan")
    assert visitor.session.instance.machines == ("Saw",)
    assert store.load(in_use).work.result


def test_a_replan_adds_a_job_by_part_and_quantity(shop):
    columns = ["job", "part", "quantity", "like", "family", "due", "0"]
    _, (job,) = new_jobs.jobs(shop, pd.DataFrame([["E", "Lid", 45.0, None, None, None, None]], columns=columns))
    assert (job.name, job.times) == ("E", (45,))
