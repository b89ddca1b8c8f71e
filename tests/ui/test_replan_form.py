"""The replan's form, on the day that is worked by hand in test_replan_cases.py."""

from dataclasses import replace

import fmcsp
from fmcsp.planning.work.work import Work
from tests.planning.test_replan_cases import day, fri, plan, spans
from tests.ui.test_choosing import on_tab

NOW = "Keep what has started by"


def test_reports_and_a_repair_outlast_a_corrected_time_and_reach_the_next_revision(visit):
    visitor = visit()
    result = replace(fmcsp.solve(day(), evaluations=100, threads=1), front=(plan().point,))
    visitor.session.adopt(Work(day(), result))
    on_tab(visitor.go("schedule"), "Replan").set("date_time_input", NOW, fri("07:30"))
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
