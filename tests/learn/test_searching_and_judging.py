"""What the steps on searching and judging, and the questions, claim."""

import json
import math
from statistics import mean

import pytest

import fmcsp
from fmcsp.learn import judging
from fmcsp.learn.case import list_case
from fmcsp.learn.particle import random_keys, sequence_of
from fmcsp.learn.questions import FIRST, NEITHER, SECOND, questions
from fmcsp.learn.replay import EVALUATIONS, PARAMETERS, record_run
from fmcsp.resources import APP_FOLDER
from tests import oracle
from tests.building import instance_of

BAKERY = json.loads((APP_FOLDER / "sample_instances" / "teaching_case.json").read_text(encoding="utf-8"))
CASES = {"bakery": BAKERY} | {kind: oracle.awkward(kind) for kind in ("everything", "decimals", "ties", "one job")}
every_case = pytest.mark.parametrize("document", CASES.values(), ids=CASES)


def beats(one, other):
    return oracle.nondominated([one, other]) == [one] and one != other


@every_case
@pytest.mark.parametrize("name", PARAMETERS)
def test_a_replay_is_the_run_that_solve_makes(document, name):
    instance = instance_of(document)
    for seed in (1, 2, 3):
        result = fmcsp.solve(instance, name, evaluations=EVALUATIONS, seed=seed, threads=1, parameters=PARAMETERS[name])
        recording = record_run(instance, name, seed)
        assert [recording.after(each.evaluations) for each in result.history] == [each.front for each in result.history]


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_replay_starts_with_one_try_and_only_ever_improves_on_real_schedules(name):
    recording = record_run(instance_of(BAKERY), name, 1)
    real = {oracle.objectives(BAKERY, sequence) for sequence in oracle.allowed_sequences(BAKERY)}
    assert (recording.after(0), len(recording.after(1))) == ((), 1)
    assert len(recording.fronts) > 3
    seen = []
    for front in recording.fronts:
        seen += front
        assert set(front) <= real
        assert list(front) == oracle.nondominated(seen)


def test_keys_sort_the_families_and_then_the_jobs_of_each():
    keys = [3.0, 0.5, 2.0, 1.1, 0.2, 3.9, 2.5, 2.4, 0.1, 0.3]
    assert sequence_of(instance_of(BAKERY), keys) == ("Carrot", "Lemon", "Oat", "Ginger", "Wheat", "Rye", "Spelt")


@every_case
def test_the_particle_shown_has_distinct_keys_and_an_allowed_sequence(document):
    instance = instance_of(document)
    keys = random_keys(instance)
    assert len(set(keys)) == len(keys)
    assert oracle.is_allowed(document, sequence_of(instance, keys))


def test_only_dav_prefers_the_front_that_is_wholly_beaten():
    assert all(any(beats(a, b) for a in judging.FRONTS["A"]) for b in judging.FRONTS["B"])
    expected = {"Coverage": (1, 0, "A"), "Hypervolume": (61, 44, "A"), "Dav": (3.707, 2.591, "B")}
    for measure, (a, b, winner) in (expected | {"IGD+": (1.483, 2.260, "A")}).items():
        assert judging.scores(measure) == pytest.approx({"A": a, "B": b}, abs=5e-4)
        assert judging.preferred(measure) == winner


@pytest.mark.parametrize("measure", judging.DISTANCES)
def test_the_lines_drawn_average_to_the_score(measure):
    for name, front in judging.FRONTS.items():
        lengths = [math.dist(*line) for line in judging.lines(measure, front)]
        assert mean(lengths) == pytest.approx(judging.scores(measure)[name])


@every_case
def test_the_answers_about_a_case_are_right(document):
    for question in questions(list_case(instance_of(document))):
        assert question.answer in question.choices
        if question.schedules:
            p, q = (oracle.evaluate(document, point.sequence) for point in question.schedules)
            assert question.answer == (FIRST if beats(p, q) else SECOND if beats(q, p) else NEITHER)


def test_the_lesson_plan_has_the_bakerys_figures():
    plan = (APP_FOLDER / "docs" / "teaching" / "lesson-plan.md").read_text(encoding="utf-8")
    assert ", ".join(map(str, oracle.true_front(BAKERY))) in plan
    assert f"within them: {len(list(oracle.allowed_sequences(BAKERY)))}." in plan
    for order in (("Oat", "Ginger"), ("Ginger", "Oat")):
        (_, first), (_, second) = oracle.end_times(BAKERY, order)
        assert f"{order[0]} first: {first} and {second}" in plan
