from dataclasses import replace

import pytest

import fmcsp
from fmcsp.resources import sample_path
from tests.building import due_line

DEADLINE = "Everything must be done by (time units from the start)"


def solving(visit, instance):
    visitor = visit().go("solve")
    visitor.session.load(instance)
    return visitor.solve()


@pytest.fixture
def visitor(visit):
    return solving(visit, due_line())


def reloaded(visit, visitor):
    return visit(work=visitor.session.id).go("solve")


def test_one_click_answers_whether_orders_are_on_time(visitor):
    assert "Every job is on time" in visitor.text()
    assert "Out of date" not in visitor.text()
    small, table = (each.value for each in visitor.app.dataframe)
    assert small["Plan"].tolist() == ["This option", "Least changeover", "Sorted by due date"]
    assert small["Lateness"].tolist()[:2] == ["0", "20"]
    assert table.iloc[:, 2:7].to_numpy().tolist() == [["0", 60, "100", "53.33", 0], ["20", 30, "70", "36.67", 1]]
    assert "Sorted by due date" in visitor.app.get("plotly_chart")[0].proto.spec
    assert "but leaves 1 more job late." in visitor.press("Least changeover").text()


def test_what_matters_is_remembered_and_one_objective_gives_one_plan(visit, visitor):
    visitor.set("selectbox", "I want", "late_jobs").set("selectbox", "Weighed against", "Nothing else")
    assert "Search again for **few late jobs**, with families free" in visitor.text()
    again = reloaded(visit, visitor.set("checkbox", "Keep each family whole", True)).solve()
    assert again.widget("checkbox", "Keep each family whole").value
    assert (again.session.result.objectives, again.session.result.values) == (("late_jobs",), [(1, 1)])
    assert "The plan with the fewest late jobs" in again.text()


def test_with_nothing_late_there_is_one_option(visit):
    relaxed = replace(due_line(), jobs=tuple(replace(job, due=999) for job in due_line().jobs))
    visitor = solving(visit, relaxed)
    assert "nothing to trade" in visitor.text()
    assert sum("Least lateness" in button.label or "Balanced" in button.label for button in visitor.app.button) == 1


def test_a_deadline_survives_a_reload_and_an_option_that_misses_it_says_so(visit, visitor):
    again = reloaded(visit, visitor.set("number_input", DEADLINE, 80.0))
    assert again.widget("number_input", DEADLINE).value == 80
    assert "Option 1 misses the deadline:] 20 time units too late" in again.press("Least lateness").text()
    assert "Option 2 makes the deadline" in again.press("Take option 2").text()


def test_moves_by_hand_are_shown_and_outlast_a_deadline_and_use_this_schedule(visitor):
    visitor.session.by_hand = plan = fmcsp.evaluate(due_line(), ["B1", "A2", "A1"])
    assert "Changed by hand" in visitor.run().text()
    assert "by hand makes the deadline" in visitor.set("number_input", DEADLINE, 200.0).text()
    assert visitor.press("Use this schedule").session.by_hand == plan


def test_moves_by_hand_outlast_a_new_search_and_come_back_after_another_option(visitor):
    visitor.session.by_hand = plan = fmcsp.evaluate(due_line(), ["B1", "A2", "A1"])
    assert visitor.solve().session.by_hand == plan
    assert visitor.press("Undo the search").session.by_hand == plan
    assert visitor.press("Least changeover").press("Undo dropping the moves").session.by_hand == plan


def test_settings_survive_a_reload_and_hold_on_other_pages(visit):
    visitor = visit(sample="Teaching case").go("solve").set("selectbox", "Algorithm", "ig-pls")
    visitor.set("number_input", "Seconds", 0.2).set("number_input", "Seed", 7)
    again = visit(sample="Teaching case", tab=visitor.app.session_state["tab_id"]).go("schedule")
    if run := again.press("Find the best").session.run:
        assert run.request.seconds == 0.2
        assert run.done.wait(120)
    assert again.go("solve").widget("number_input", "Seconds").value == 0.2
    assert (again.session.result.algorithm, again.session.result.seed) == ("ig-pls", 7)


def test_an_algorithm_that_cannot_plan_against_lateness_says_what_to_do(visitor):
    assert "Choose auto" in visitor.set("selectbox", "Algorithm", "ig-pls").solve().text()


@pytest.mark.parametrize("line", [fmcsp.read(sample_path("Board line")), replace(due_line(), pinned=("B1",))])
def test_the_lessons_refuse_a_real_line(visit, line):
    visitor = visit().go("solve")
    visitor.session.load(line)
    assert "the lessons are about a plain flow line" in visitor.go("learn").press("Use the instance").text()


def test_being_on_time_is_not_ticked_after_an_edit(visitor):
    visitor.session.edit(replace(visitor.session.instance, machine_ready=(500,)))
    assert "Before the edit: Every job is on time" in visitor.run().text()
    assert "No job was late before the edit" in visitor.go("schedule").text()
    assert not visitor.app.success
