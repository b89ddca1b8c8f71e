"""A change that is meant to leave behaviour alone does."""

import json

import pytest

from tests.frozen import freeze


def frozen(file):
    return json.loads((freeze.HERE / file).read_text(encoding="utf-8"))


@pytest.mark.parametrize("algorithm", freeze.ALGORITHMS)
def test_a_seed_gives_the_front_that_it_gave(algorithm):
    if algorithm == "nsga2":
        pytest.importorskip("pymoo")
    assert {name: freeze.front(algorithm, name) for name in freeze.INSTANCES} == frozen("fronts.json")[algorithm]


@pytest.mark.parametrize("plan", freeze.PLANS)
def test_an_export_holds_what_it_held(plan, tmp_path):
    assert freeze.exports(plan, tmp_path) == frozen("exports.json")[plan]


@pytest.mark.parametrize("line", freeze.LINES)
def test_a_seed_gives_the_fronts_that_it_gave_on_a_real_line(line):
    assert freeze.line_fronts(line) == frozen("line_fronts.json")[line]


@pytest.mark.parametrize("line", freeze.LINES)
def test_a_replan_keeps_what_it_kept(line):
    assert freeze.replans(line) == frozen("replans.json")[line]


@pytest.mark.parametrize("line", freeze.LINES)
def test_a_completion_has_the_causes_that_it_had(line):
    assert freeze.explanations(line) == frozen("explanations.json")[line]
