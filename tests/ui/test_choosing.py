import pytest

from fmcsp.planning.edit.by_hand import move
from tests.ui.test_saved_work import drop_a_job

BESIDE = "Set another plan beside this one"


@pytest.fixture
def visitor(visit):
    """The bakery's options end after 245, 250, 260, 265 and 275 minutes."""
    return visit().go("instance").press("Teaching case").solve()


def on_tab(visitor, title):
    visitor.go("schedule").app.session_state["drafts"].set("schedule.view", title)
    return visitor.run()


def test_a_deadline_picks_the_best_option_that_makes_it(visitor):
    label = "Everything must be done by (hours from the start)"
    assert visitor.set("number_input", label, 4.5).session.chosen == 3
    assert "5 min too late" in visitor.set("number_input", label, 4.0).text()
    assert visitor.session.chosen == 0


@pytest.mark.parametrize("title", ["Floor lists", "Figures"])
def test_each_list_is_shown(visitor, title):
    assert len(on_tab(visitor, title).app.dataframe[0].value) > 0


def test_two_schedules_stand_side_by_side(visitor):
    assert len(on_tab(visitor, "Figures").set("toggle", BESIDE, True).app.get("plotly_chart")) == 3


def test_a_move_by_hand_is_set_against_the_front_and_can_be_undone(visitor):
    chosen = visitor.session.point.sequence
    visitor.session.by_hand = move(visitor.session.instance, visitor.session.point, chosen[:1], chosen[-1])
    assert "Changed by hand] Option" in visitor.go("schedule").text()
    assert visitor.press("Back to option").session.point.sequence == chosen


def test_the_schedule_page_says_that_its_option_misses_the_deadline(visitor):
    visitor.set("number_input", "Everything must be done by (hours from the start)", 4.5).session.chosen = 4
    assert "Option 5 misses the deadline" in visitor.go("schedule").text()


def test_what_is_set_beside_outlasts_a_change_of_tab(visitor):
    last = on_tab(visitor, "Figures").set("toggle", BESIDE, True).widget("selectbox", "Set beside").options[-1]
    visitor.set("selectbox", "Set beside", last)
    assert on_tab(on_tab(visitor, "Floor lists"), "Figures").widget("selectbox", "Set beside").value == last


def test_clearing_the_replans_form_is_undone(visitor):
    down = list(visitor.session.instance.machines[:1])
    on_tab(visitor, "Update").set("multiselect", "Machines that are down", down).press("Clear the form")
    assert visitor.widget("multiselect", "Machines that are down").value == []
    assert visitor.press("Undo clearing").widget("multiselect", "Machines that are down").value == down


def test_nothing_is_green_once_the_instance_is_edited(visitor):
    visitor.set("number_input", "Everything must be done by (hours from the start)", 4.5)
    assert visitor.text().count(":green") == 2
    drop_a_job(visitor)
    for page in ("solve", "schedule"):
        assert ":green" not in visitor.go(page).text()
