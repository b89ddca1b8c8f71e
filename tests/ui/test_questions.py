import pytest

from fmcsp.planning.schedule.evaluation import schedule_of
from tests.ui.test_choosing import on_tab


@pytest.fixture
def planner(visit):
    visitor = visit().go("instance").press("Board line").go("solve").set("radio", "Stop by", "Evaluations")
    return visitor.set("number_input", "Evaluations", 2000).solve()


def answer(planner, place):
    assert planner.app.session_state["following"][place].done.wait(120)
    return planner.run()


def test_a_scenario_is_saved_with_what_it_buys_and_becomes_the_plan(planner, visit, monkeypatch):
    monkeypatch.setattr("fmcsp.questions.scenarios.SECONDS", 0.2)
    monkeypatch.setattr("fmcsp.questions.remedies.SECONDS", 0.2)
    before = planner.session.work
    on_tab(planner, "What if?").set("selectbox", "What if", "A machine is down").press("Try it")
    assert "'Down from' is empty" in planner.text()
    answer(planner.press("What would help most?"), "remedies")
    best = planner.app.dataframe[-1].value["Scenario"][1]
    answer(planner.press("Add as a scenario"), "scenarios")
    compared, ranking = (each.value.to_numpy().tolist() for each in planner.app.dataframe[-2:])
    assert compared[0] == ranking[0] and compared[1] in ranking
    assert (planner.session.instance, planner.session.result) == (before.instance, before.result)
    assert "there already" in planner.press("Add as a scenario").text()

    again = on_tab(visit(work=planner.session.id), "What if?")
    assert again.app.dataframe[-1].value["Scenario"].tolist() == ["As it is", best]
    work = again.press("Make it the plan").session.work
    assert work.instance != before.instance and not work.out_of_date and not work.scenarios.changes
    assert work.point.total_tardiness == min(point.total_tardiness for point in work.result.front)
    assert visit(work=again.session.id).session.work.point == work.point
    assert len(again.press("Undo adopting").session.work.scenarios.found) == 2


def test_a_promised_order_joins_the_plan_on_its_date(planner, visit, monkeypatch):
    monkeypatch.setattr("fmcsp.questions.promising.SECONDS", 0.3)
    before = planner.session.work
    answer(on_tab(planner, "Promise a date").press("Find a date"), "promise")
    reloaded = on_tab(visit(work=planner.session.id, tab=planner.app.session_state["tab_id"]), "Promise a date")
    assert "with every other order left as it is planned" in reloaded.text()
    assert "Find a date again" in planner.set("number_input", "Times as large", 2.0).text()
    planner.set("number_input", "Times as large", 1.0).press("Add to the plan")
    work = visit(work=planner.session.id).session.work
    schedule = schedule_of(work.result.instance, work.point)
    assert not work.out_of_date and work.instance.jobs[-1].due_date
    assert schedule.lateness[work.point.sequence.index("New order")] == 0
    assert planner.press("Undo adding New order").session.instance == before.instance
