import json

import pytest

from fmcsp.planning.schedule.evaluation import schedule_of
from tests.ui.test_choosing import on_tab


@pytest.fixture
def planner(visit):
    visitor = visit().go("instance").press("Board line").go("solve").set("radio", "Stop by", "Evaluations")
    visitor.set("number_input", "Evaluations", 2000).solve().go("schedule")
    return on_tab(visitor, "Move by hand")


def test_a_job_changes_machine_in_the_plan_and_in_its_list_and_the_change_is_undone(planner):
    before = planner.session.point
    job = next(job for job in planner.session.instance.jobs if job.name in before.queues["SMT 1"] and job.times[1])
    planner.set("radio", "Change", "Change machine").set("selectbox", "Job", job.name)
    planner.set("selectbox", "Put it on", "SMT 2").press("Move it")
    assert job.name in planner.session.point.queues["SMT 2"]
    assert f"After putting {job.name} on SMT 2." in planner.text()

    schedule = schedule_of(planner.session.instance, planner.session.point)
    assert f"{schedule.point.late_jobs} of {len(schedule.jobs)} jobs are late (clock time)" in planner.text()
    assert f"**{schedule.jobs[schedule.lateness.argmax()].name}** by" in planner.text()
    planner.set("radio", "Rows of the chart", "A row a job")
    rows = json.loads(planner.app.get("plotly_chart")[0].proto.spec)["layout"]["yaxis"]["ticktext"]
    assert schedule.jobs[schedule.lateness.argmax()].name in rows[0]

    on_tab(planner, "Dispatch lists")
    assert job.name in planner.set("selectbox", "Machine", 1).app.dataframe[-1].value["Task"].tolist()
    assert planner.press("Undo putting").session.point == before


def test_the_rest_is_planned_again_around_a_pin(planner):
    job = planner.session.point.sequence[-1]
    pins = (*planner.session.instance.pinned, job)
    planner.set("radio", "Change", "Pin a job").set("selectbox", "Job", job).press("Pin it next")
    assert planner.session.point.sequence[:3] == pins
    assert "Out of date" not in planner.text()
    if run := planner.press("Plan the rest again").session.run:
        assert run.done.wait(120)
    session = planner.run().session
    assert not session.out_of_date
    for queue in (queue for point in session.result.front for queue in point.queues.values()):
        pinned = [job for job in pins if job in queue]
        assert list(queue[: len(pinned)]) == pinned


def test_a_step_of_a_plant_is_moved_refused_by_name_and_undone(visit):
    planner = visit(sample="Sheet-metal shop").go("solve").set("radio", "Stop by", "Evaluations")
    on_tab(planner.set("number_input", "Evaluations", 200).solve().go("schedule"), "Move by hand")
    before = planner.session.point
    machine = next(row.machine for row in before.operations if row[:2] == ("S-853", 2))
    planner.set("radio", "Change", "Move a step").set("selectbox", "Job", "S-853").set("selectbox", "Step", "Step 4")
    planner.set("selectbox", "Put it on", machine).set("selectbox", "There, put it after", "The start").press("Move it")
    assert "of 'S-853' would come before its step" in planner.text()

    planner.set("selectbox", "Step", "Step 1").set("selectbox", "There, put it after", "S-811 (Door), step 1")
    queue = planner.press("Move it").session.point.queues["Laser"]
    assert queue.index("S-853") == queue.index("S-811") + 1
    assert visit(work=planner.session.id).session.point == planner.session.point
    assert planner.press("Undo this").session.point == before
