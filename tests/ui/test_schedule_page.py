import json

import pytest

import fmcsp
from fmcsp.io import store
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.work import Work
from tests.building import dairy
from tests.ui.test_choosing import on_tab


@pytest.fixture
def planner(visit):
    visitor = visit(sample="Board line").go("solve").set("radio", "Stop by", "Evaluations")
    return visitor.set("number_input", "Evaluations", 2000).solve().go("schedule")


def opened(planner, job):
    planner.session.drafts.set("board.order", [job, 0])
    return planner.run()


def test_the_latest_job_leads_the_list_and_opens_with_the_reason(planner, visit):
    schedule = schedule_of(planner.session.instance, planner.session.point)
    latest = schedule.jobs[schedule.lateness.argmax()].name
    assert f"{schedule.point.late_jobs} of {len(schedule.jobs)} jobs are late" in planner.text()
    rows = json.loads(on_tab(planner, "Figures").app.get("plotly_chart")[0].proto.spec)["layout"]["yaxis"]["ticktext"]
    assert latest in rows[0]
    assert "Why it is late" in planner.press(" late").text()
    assert planner.app.dataframe[0].value["Share"].sum() == pytest.approx(1)
    assert latest in visit(work=planner.session.id).go("schedule").text()
    assert len(planner.app.tabs) == 5


def test_the_rest_is_planned_again_around_a_pin(planner):
    job = planner.session.point.sequence[-1]
    pins = (*planner.session.instance.pinned, job)
    opened(planner, job).press("Pin it next")
    assert planner.session.point.sequence[:3] == pins
    assert "Out of date" not in planner.text()
    if run := planner.press("Plan the rest again").session.run:
        assert run.done.wait(120)
    session = planner.run().session
    assert not session.out_of_date
    for queue in (queue for point in session.result.front for queue in point.queues.values()):
        pinned = [job for job in pins if job in queue]
        assert list(queue[: len(pinned)]) == pinned


def test_an_order_is_dropped_from_the_plan_in_hand_and_comes_back(planner, visit):
    before = planner.session.work
    job = before.point.sequence[5]
    assert f"After dropping {job}." in opened(planner, job).press("Drop").text()
    after = visit(work=planner.session.id).session.work
    assert not after.out_of_date
    assert after.point.sequence == tuple(each for each in before.point.sequence if each != job)
    assert after.result.dropped == (job,)
    assert "changed by hand" in planner.text()
    back = planner.press("Undo this").session
    assert (back.instance, back.result.front) == (before.instance, before.result.front)


def test_dropping_a_component_says_that_its_assembly_goes_ahead(visit):
    visitor = visit(sample="Sheet-metal shop").go("solve").set("radio", "Stop by", "Evaluations")
    planner = visitor.set("number_input", "Evaluations", 300).solve().go("schedule")
    part = next(job for job in planner.session.instance.jobs if job.components).components[0]
    assert f"as if {part} were in stock" in opened(planner, part).press("Drop").text()


def test_an_order_that_has_begun_cannot_be_dropped(visit):
    rest = fmcsp.replan(fmcsp.timetable(dairy(), ["A", "B"]), 10)
    store.save(Work(rest).solved(fmcsp.solve(rest, evaluations=50, threads=1)))
    planner = visit().go("schedule")
    assert [opened(planner, job).widget("button", "Drop").disabled for job in "AB"] == [True, False]
