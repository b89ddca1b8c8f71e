import json

import pytest

import fmcsp
from fmcsp.learn import kept_cases
from fmcsp.resources import sample_path
from tests import oracle
from tests.building import instance_of

BAKERY = json.loads(sample_path("Teaching case").read_text(encoding="utf-8"))


def at_step(visitor, step):
    visitor.app.query_params["step"] = str(step)
    return visitor.run()


def metrics(visitor):
    return {metric.label: metric.value for metric in visitor.app.metric}


def test_an_order_of_ones_own_is_scored_and_found_again_on_the_front(visit):
    visitor = visit().go("learn")
    best = min(oracle.allowed_sequences(BAKERY), key=lambda sequence: oracle.evaluate(BAKERY, sequence))
    family_of = {name: job["family"] for name, job in oracle.jobs_of(BAKERY).items()}
    families = tuple(dict.fromkeys(map(family_of.get, best)))
    visitor.widget("selectbox", "Order of the families").set_value(families)
    for family in families:
        visitor.widget("selectbox", f"Jobs of {family}").set_value(tuple(j for j in best if family_of[j] == family))
    assert metrics(visitor.run()) == {"Makespan": "245 min", "Total flow time": "1,240 min"}
    assert "found **1** of its 5 points" in at_step(visitor, 3).set("toggle", "Reveal the front", True).text()


def test_the_sentences_and_counts_are_true_of_the_bakery(visit):
    visitor, (soonest, *_, shortest) = visit().go("learn"), oracle.true_front(BAKERY)
    text = at_step(visitor, 2).text()
    assert f"{shortest[0] - soonest[0]} min sooner" in text
    assert f"{soonest[1] - shortest[1]} min smaller" in text

    points = [oracle.objectives(BAKERY, each) for each in oracle.allowed_sequences(BAKERY)]
    chosen = at_step(visitor, 3).app.selectbox[0].value
    others = [point for point in points if point != chosen]
    assert metrics(visitor) == {
        "It is beaten by": f"{sum(x <= chosen[0] and y <= chosen[1] for x, y in others)} schedules",
        "It beats": f"{sum(x >= chosen[0] and y >= chosen[1] for x, y in others)} schedules",
    }
    without = oracle.true_front({**BAKERY, "setups": None, "initial_setups": None})
    assert f"would be **{without[0][0]} min**, against **{soonest[0]} min**" in at_step(visitor, 5).text()


@pytest.mark.parametrize("kind", ["one job", "only zero times", "everything"])
def test_every_step_opens_on_an_awkward_case(visit, kind):
    visitor = visit().go("learn")
    visitor.app.query_params["case"] = kept_cases.keep(instance_of(oracle.awkward(kind)))
    text = "".join(at_step(visitor, step).text() for step in (*range(1, 9), "5b"))
    assert "cannot be" not in text
    if kind == "only zero times":
        assert all(words in text for words in ("do not pull apart", "some weight suits every", "This case has none"))


def test_a_case_that_is_too_large_is_refused_and_the_lesson_goes_on(visit):
    visitor = visit().go("learn").press("Use the instance")
    assert "too large for the lessons" in visitor.text()
    assert "The lessons use **Bakery (made up)**" in visitor.text()


def test_a_link_to_no_step_opens_the_first(visit):
    assert at_step(visit().go("learn"), "99").app.title[0].value == "Try it yourself"


@pytest.mark.parametrize("case_id", ["0123456789ab", "../work"])
def test_a_link_to_a_case_that_is_not_here_says_so(visit, case_id):
    visitor = visit().go("learn")
    visitor.app.query_params["case"] = case_id
    assert "does not have it" in visitor.run().app.warning[0].value
    assert not visitor.press("Use the teaching case").app.warning


def test_splitting_pays_until_changeovers_are_long(visit):
    visitor = at_step(visit().go("learn"), "5b")
    assert "from **60 min** to **0 min**" in visitor.text()
    assert "Lemon, due at 70: **60 min late**" in visitor.text()
    assert "late**" not in visitor.set("radio", "Schedule", 2).text()
    assert "no split pays" in visitor.set("slider", "Changeover times", 400).text()


def test_the_file_of_a_case_gives_the_same_link_on_another_dashboard(tmp_path):
    case = fmcsp.generate("SSU", 2, 3, jobs=(2, 2))
    (tmp_path / "case.json").write_text(kept_cases.as_json(case), encoding="utf-8")
    assert kept_cases.keep(fmcsp.read(tmp_path / "case.json")) == kept_cases.keep(case)
