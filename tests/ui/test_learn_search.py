"""The Learn page's last steps: searching, judging and the questions."""

import pytest

from fmcsp.learn.replay import EVALUATIONS


@pytest.fixture
def at_step(visit):
    def open_step(number):
        visitor = visit()
        visitor.app.switch_page("pages/learn.py").query_params["step"] = str(number)
        return visitor.run()

    return open_step


def test_play_moves_on_stops_at_the_end_and_starts_again(at_step):
    visitor = at_step(6).set("slider", "Schedules tried", EVALUATIONS - 10).press("Play")
    assert visitor.widget("slider", "Schedules tried").value == EVALUATIONS - 5
    assert visitor.run().widget("slider", "Schedules tried").value == EVALUATIONS
    assert visitor.press("Play").widget("slider", "Schedules tried").value == 5


def test_the_family_with_the_lowest_key_runs_first_and_with_the_highest_last(at_step):
    visitor = at_step(6).set("radio", "Show", "A particle's keys")
    for key, place in ((0.0, 0), (4.0, -1)):
        lines = visitor.set("slider", "Key of Family Bread", key).text().splitlines()
        sequence = next(line for line in lines if "→" in line).strip("*").split(" → ")
        assert sequence[place] in {"Rye", "Wheat", "Spelt"}


def test_judging_by_dav_warns_that_it_prefers_the_beaten_front(at_step):
    visitor = at_step(7).set("radio", "Judge the two fronts by", "Dav")
    assert "B's 2.59 is less than A's 3.71" in visitor.text()
    assert "Dav prefers front B" in visitor.text()


def test_an_answer_is_explained_whether_right_or_wrong(at_step):
    visitor = at_step(8).set("radio", "Your answer", "P beats Q")
    assert "Not quite" in visitor.text()
    assert "P finishes sooner" in visitor.text()
    visitor.press("Next question")
    assert "Not quite" not in visitor.text()
    assert "Right." in visitor.set("radio", "Your answer", "Q beats P").text()


def test_moved_keys_stay_so_that_exercise_5_can_be_done(at_step):
    visitor = at_step(6).set("radio", "Show", "A particle's keys")
    for number, key in enumerate([3.0, 0.5, 2.0, 1.1, 0.2, 3.9, 2.5, 2.4, 0.1, 0.3]):
        visitor.set("selectbox", "Move the key of", number).app.slider[0].set_value(key)
        visitor.run()
    answer = "Carrot → Lemon → Oat → Ginger → Wheat → Rye → Spelt"
    assert answer in visitor.text()
    assert answer not in visitor.press("Put the keys back").text()


def test_starting_again_resets_the_quiz(at_step):
    visitor = at_step(8).press("Next question").set("radio", "Your answer", "Q beats P").press("Start again")
    visitor.app.query_params["step"] = "8"
    assert "Question 1 of" in visitor.run().text()
    assert visitor.press("Next question").widget("radio", "Your answer").value is None
