import pytest

from fmcsp.ui.navigation import PAGES


@pytest.mark.parametrize("page", PAGES)
def test_no_page_is_a_dead_end_on_a_first_visit(visit, page):
    assert visit().go(page).app.button


def test_named_choices_pick_the_ends_of_the_front(visit):
    visitor = visit().go("instance").press("Teaching case").solve()
    assert "than the fastest plan, but finishes 30 min later." in visitor.press("Shortest average").text()
    assert "Finishes 30 min sooner than the plan with" in visitor.press("Finish soonest").text()


def test_an_identical_request_is_answered_from_the_cache(visit):
    first, second = (visit().go("instance").press("Teaching case").solve() for _ in range(2))
    assert first.session.result is second.session.result
