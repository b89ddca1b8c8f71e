"""A user's function, held to the simulation on any line."""

import math
import threading
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations, permutations

import numpy as np
import pytest

import fmcsp
from fmcsp.io.json.instance_json import to_document
from fmcsp.planning.schedule.evaluation import bent_rules
from tests import line_oracle, oracle
from tests.building import due_line, instance_of
from tests.docs.pages import ROOT, blocks
from tests.solver.test_contract import check_front

SHOP = fmcsp.generate("LSU", 6, 4)
JOBS = list(range(len(SHOP.jobs)))
CHOICES = [*combinations(line_oracle.OBJECTIVES, 2), *combinations(line_oracle.OBJECTIVES, 1)]


def guess(problem):
    while not problem.done:
        problem.evaluate(problem.random_order())


def values_of(instance, given, **options):
    answers = []
    fmcsp.solve(instance, lambda problem: answers.append(problem.evaluate(given)), **options)
    return answers[0]


@pytest.mark.parametrize("seed", range(45))
def test_every_order_of_any_line_scores_as_the_simulation_does(seed):
    shop, names = line_oracle.solvable(seed, jobs=4), CHOICES[seed % len(CHOICES)]
    instance, seen = instance_of(shop.document), {}

    def every_order(problem):
        orders = list(permutations(instance.current_order))
        seen.update(zip(orders, problem.evaluate(orders), strict=True))

    drawn = fmcsp.solve(instance, "random", objectives=names, evaluations=50, threads=2)
    for point in drawn.front:
        shop.check(point)
    assert drawn.front
    try:
        result = fmcsp.solve(instance, every_order, objectives=names)
    except fmcsp.InputError:
        assert set(seen.values()) == {(math.inf, math.inf)}
        assert instance.line.has_forbidden or instance.pinned
        return
    for point in result.front:
        shop.check(point)
    # Plans that finish in the same closed hours share a makespan, and the front tells them apart.
    assert oracle.nondominated(result.values) == oracle.nondominated(seen.values())
    assert result.evaluations == 24
    if not instance.needs_queues and not instance.line.has_forbidden:
        for order, values in seen.items():
            point = fmcsp.evaluate(instance, order)
            assert values == point.on(result.axes) or bent_rules(instance, point)


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_on_a_flow_line_every_drawn_order_is_allowed_and_scored_as_it_stands(kind):
    document = oracle.awkward(kind)

    def check(problem):
        while not problem.done:
            names = [problem.instance.jobs[job].name for job in problem.random_order()]
            assert oracle.is_allowed(document, names)
            assert problem.evaluate(names) == oracle.objectives(document, names)

    check_front(document, fmcsp.solve(instance_of(document), check, evaluations=40))


def test_a_family_is_gathered_at_its_first_job_unless_it_may_be_split():
    line, options = due_line(), {"objectives": "makespan,total_tardiness"}
    assert values_of(line, ["A1", "B1", "A2"], **options) == (70, 20)
    assert values_of(replace(line, split_families=True), [0, 2, 1], **options) == (100, 0)
    # B1, A2, A1 ends its jobs at 10, 60 and 70.
    assert values_of(replace(line, pinned=("B1",)), [1, 0, 2], **options) == (70, 60)


def test_a_batch_scores_as_its_orders_do_one_by_one():
    orders = np.random.default_rng(1).permuted(np.tile(JOBS, (2000, 1)), axis=1)

    def both_ways(problem):
        assert problem.evaluate(np.asfortranarray(orders, np.int32)) == [problem.evaluate(each) for each in orders]
        assert problem.evaluate([]) == []
        assert all(problem.evaluate(order) == values for values, order in problem.front.items())

    assert fmcsp.solve(SHOP, both_ways, seconds=600).evaluations > 4000


@pytest.mark.parametrize("batch", [1, 7])
def test_a_function_that_never_looks_still_ends_with_its_budget(batch):
    def heedless(problem):
        while True:
            with suppress(Exception):
                problem.evaluate([problem.random_order() for _ in range(batch)])

    stop = threading.Event()
    assert fmcsp.solve(SHOP, heedless, evaluations=100).evaluations == 100
    assert fmcsp.solve(SHOP, heedless, seconds=1e-9).front
    assert fmcsp.solve(SHOP, heedless, seconds=600, stop=stop, on_progress=lambda _: stop.set()).stopped


def test_a_seed_repeats_and_the_history_follows_the_front():
    first, again, other = (fmcsp.solve(SHOP, partial(guess), evaluations=300, seed=seed) for seed in (1, 1, 2))
    assert first.front == again.front != other.front
    assert (first.algorithm, first.threads, first.proven) == ("guess", 1, False)
    assert (first.history[0].evaluations, first.history[-1].front) == (1, tuple(first.values))
    assert fmcsp.solve(SHOP, lambda problem: None, start_from=first.front).front == first.front


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (JOBS[1:], f"order of {len(JOBS) - 1} jobs"),
        ([1, *JOBS[1:]], "lacks job 0"),
        ([JOBS, [*JOBS[:-1], -1]], f"lacks job {JOBS[-1]}"),
        ([10**9, *JOBS[1:]], "lacks job 0"),
        ([JOBS, JOBS[1:]], "different lengths"),
        ([0.5] * len(JOBS), "takes a list"),
        (None, "takes a list"),
        (["nonsense"], "'nonsense', which is not a job"),
        ([], "evaluated no order"),
    ],
)
def test_what_is_no_order_is_refused(given, message):
    with pytest.raises(fmcsp.InputError, match=message):
        values_of(SHOP, given)


def test_an_error_in_the_function_reaches_the_caller_as_it_is():
    with pytest.raises(ZeroDivisionError):
        fmcsp.solve(SHOP, lambda problem: 1 / 0)


@pytest.mark.parametrize("algorithm", ["my_file.py:my_search", None])
def test_text_is_never_loaded_as_code(algorithm):
    with pytest.raises(fmcsp.InputError, match="there is no algorithm"):
        fmcsp.solve(SHOP, algorithm)


def test_the_hill_climber_of_the_manual_beats_random_orders():
    names = {}
    exec(blocks(ROOT / "docs" / "research" / "own-algorithm.md", "python")[0], names)
    climbed, drawn = (fmcsp.solve(SHOP, each, evaluations=3000, threads=1) for each in (names["my_search"], "random"))
    assert min(map(sum, climbed.values)) < min(map(sum, drawn.values))


@pytest.mark.parametrize("objectives", ["makespan,total_flow_time", "total_flow_time,makespan", "makespan,late_jobs"])
def test_a_forbidden_order_scores_infinity_and_stays_off_the_front(objectives):
    instance, seen = instance_of(to_document(due_line()) | {"forbidden": [["A", "B"]]}), []

    def both(problem):
        seen.extend([problem.evaluate([[0, 1, 2], [2, 0, 1]]), problem.front, problem.random_order()[0]])

    result = fmcsp.solve(instance, both, objectives=objectives)
    values = fmcsp.evaluate(instance, ["B1", "A1", "A2"]).on(result.axes)
    assert seen == [[(math.inf, math.inf), values], {values: [2, 0, 1]}, 2]
    assert (result.values, result.evaluations) == ([values], 2)
    with pytest.raises(fmcsp.InputError, match="only orders that break a rule"):
        values_of(instance, [0, 1, 2], objectives=objectives)
