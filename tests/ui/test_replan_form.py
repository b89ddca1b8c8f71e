"""The replan's form, on the day that is worked by hand in test_replan_cases.py."""

from dataclasses import replace
from datetime import timedelta

import fmcsp
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.work.work import Work
from tests import clock
from tests.building import dairy
from tests.planning.test_replan_cases import day, fri, plan, spans
from tests.ui.test_choosing import on_tab

NOW = "Keep what has started by"
FROM_THE_START = " (time units from the start)"


def test_reports_and_a_repair_outlast_a_corrected_time_and_reach_the_next_revision(visit):
    visitor = visit()
    result = replace(fmcsp.solve(day(), evaluations=100, threads=1), front=(plan().point,))
    visitor.session.adopt(Work(day(), result))
    on_tab(visitor.go("schedule"), "Update").set("date_time_input", NOW, fri("07:30"))
    visitor.set("multiselect", "Machines that are down", ["Coat"])
    visitor.set("multiselect", "Jobs to drop", ["R2"])
    visitor.set("multiselect", "Jobs that are ahead of the plan, or behind", ["W1"])
    assert "say when it will end" in visitor.text()
    visitor.set("selectbox", "Machine of W1", "Cut").set("date_time_input", "W1 will end at", fri("07:45"))
    visitor.set("date_time_input", NOW, fri("07:20"))
    assert "0 done, 1 under way, 5 not started" in visitor.text()
    assert "**Cut** has W1 until Fri 8 Jan 07:45" in visitor.text()

    rest = visitor.press("Replan the rest").session.instance
    visitor.session.cancel()
    assert spans(plan(rest), "Cut")["W1"] == (fri("06:00"), fri("07:45"))
    assert spans(plan(rest), "Coat")["Down"] == (fri("07:20"), fri("08:30"))
    assert "R2" not in rest.job_index


def test_while_the_plan_is_under_way_a_replan_keeps_what_has_begun_by_now(visit):
    """A1 began an hour ago. B1 is urgent, and may interrupt its family."""
    start = clock.NOW - timedelta(hours=1)
    jobs = [{"job": name, "family": name[0], "Saw": 300, "due": 600} for name in ("A1", "A2", "B1")]
    line = fmcsp.build(jobs, ["Saw"], unit="min")
    line = replace(line, calendar=Calendar(start))
    plan = fmcsp.evaluate(line, line.current_order)
    visitor = visit()
    visitor.session.adopt(Work(line, replace(fmcsp.solve(line, evaluations=100, threads=1), front=(plan,))))
    on_tab(visitor.go("schedule"), "Update").set("multiselect", "Jobs to put next", ["B1"]).press("Replan the rest")
    visitor.session.cancel()
    rest = visitor.session.instance
    assert (rest.past.begun, rest.pinned[-1], rest.past.unfinished) == ({"A1"}, "B1", (None,))


def test_on_a_plant_one_visit_can_be_reported_and_a_batch_that_spoils_is_named(visit):
    steps = [{"times": {"Mix": 30}, "max_wait": 0}, {"times": {"Tank": 120}}, {"times": {"Mix": 60}}]
    plant, visitor = dairy(A={"route": steps}), visit()
    result = replace(fmcsp.solve(plant, evaluations=100, threads=1), front=(fmcsp.evaluate(plant, ["A", "B"]),))
    visitor.session.adopt(Work(plant, result))
    on_tab(visitor.go("schedule"), "Update").set("number_input", NOW + FROM_THE_START, 20)
    visitor.set("multiselect", "Machines that are down", ["Tank"])
    visitor.set("multiselect", "Jobs that are ahead of the plan, or behind", ["A"])
    visitor.set("selectbox", "Machine of A", "Mix, step 1").set("number_input", "A will end at" + FROM_THE_START, 35)
    rest = visitor.press("Replan the rest").session.instance
    visitor.session.cancel()
    visitor.session.adopt(Work(rest, fmcsp.solve(rest, evaluations=100, threads=1)))
    assert "will wait too long" in visitor.go("schedule").text()


def test_a_running_job_is_reported_by_its_quantity(visit):
    """A quarter of 120 minutes is done at minute 60, so 90 are left."""
    line, visitor = (
        fmcsp.build([{"job": name, "family": "Oak", "Saw": 120} for name in "AB"], ["Saw"], unit="min"),
        visit(),
    )
    visitor.session.adopt(Work(line, replace(fmcsp.solve(line, "exact"), front=(fmcsp.evaluate(line, ["A", "B"]),))))
    on_tab(visitor, "Update").set("number_input", NOW + " (hours from the start)", 1)
    visitor.set("multiselect", "Jobs that are ahead of the plan, or behind", ["A"])
    visitor.set("number_input", "Or: pieces done", 100).set("number_input", "Out of", 400)
    assert "**Saw** has A until 2 h 30 min" in visitor.text()
    assert "report it as done" in visitor.set("number_input", "Or: pieces done", 400).text()
