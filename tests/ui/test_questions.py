import json

import pytest

from fmcsp.planning.schedule import schedule_of
from tests.ui.test_choosing import on_tab


@pytest.fixture
def planner(visit):
    visitor = visit().go("instance").press("Board line").go("solve").set("radio", "Stop by", "Evaluations")
    return visitor.set("number_input", "Evaluations", 2000).solve()


def test_the_latest_job_is_explained_and_its_chain_is_lit(planner):
    schedule = schedule_of(planner.session.instance, planner.session.point)
    assert f"{schedule.jobs[schedule.lateness.argmax()].name} is complete on" in on_tab(planner, "Why late?").text()
    bars = json.loads(planner.app.get("plotly_chart")[-1].proto.spec)["data"]
    assert "opacity" in next(trace for trace in bars if trace["name"] == "Jobs")["marker"]
    assert planner.app.dataframe[-1].value["Share"].sum() == pytest.approx(1)
    planner.go("instance").press("Teaching case").solve().go("schedule")
    assert "Why late?" not in [tab.label for tab in planner.app.tabs]
