import pytest

from fmcsp.ui.navigation import PAGES


@pytest.mark.parametrize("page", PAGES)
def test_no_page_is_a_dead_end_on_a_first_visit(visit, page):
    assert visit().go(page).app.button


def test_a_generated_instance_is_read_back(visit):
    visitor = visit().go("instance")
    visitor.widget("number_input", "Families").set_value(3)
    visitor.press("Generate")
    assert "MSU3x6-1" in visitor.text()
    assert visitor.widget("metric", "Families").value == "3"


def test_named_choices_pick_the_ends_of_the_front(visit):
    visitor = visit().go("instance").press("Teaching case").solve()
    assert "Finishes 30 min later than the fastest plan" in visitor.press("Shortest average").text()
    assert "The fastest plan. Finishes 30 min sooner" in visitor.press("Finish soonest").text()


def test_an_identical_request_is_answered_from_the_cache(visit):
    first, second = (visit().go("instance").press("Teaching case").solve() for _ in range(2))
    assert first.desk.result is second.desk.result
