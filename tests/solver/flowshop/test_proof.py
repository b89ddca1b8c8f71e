import json
import threading
import tracemalloc
from contextlib import closing
from itertools import islice, permutations, product

import numpy as np
import pytest

import fmcsp
from fmcsp.solver.archive import new_archive
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.proof import exact, layers
from fmcsp.solver.flowshop.proof.layers import Proof
from fmcsp.solver.flowshop.run import FlowshopRun
from tests import oracle
from tests.building import instance_of

AMPLE = 10**12


def points_of(result):
    return [point.objectives for point in result.front]


def in_units(run, points):
    return [(run.ticks.value(makespan), run.ticks.value(flow + run.ticks.flow_offset)) for makespan, flow in points]


def prove(instance, known=(), threads=1, capacity=None, trials=()):
    """The proof alone, with no search to hide its faults. It starts from the orders in `known`."""
    with closing(FlowshopRun(instance, Budget(seconds=600), 1, threads)) as run:
        if capacity:
            run.archive = new_archive(len(instance.ticks.times), capacity)
        for order in known:
            run.consider(run.workers[0], order)
        for _ in run.in_parallel(lambda worker: iter(())):  # gathers what the workers hold
            pass
        for _ in Proof(run, 200 if len(instance.jobs) > 10 else 4).slices(trials):
            pass
    return run


def drive(instance, budget, threads=2, **settings):
    """`exact` as `solve` runs it, but a run that would never end fails."""
    with closing(FlowshopRun(instance, budget, 1, threads)) as run:
        slices = exact.exact(run, exact.ExactSettings(**settings))
        assert any(run.over() or run.proven for _ in islice(slices, 20_000))
    return run


def check_from_every_start(instance, threads, most_left_out=None):
    """Returns the front proven from nothing, once better starts have led to the same."""
    first = prove(instance, threads=threads)
    front, orders = first.archive.points(), first.archive.orders_found()
    starts = [orders, *(np.delete(orders, index, axis=0) for index in range(len(orders))[:most_left_out])]
    for run in [first, *(prove(instance, known, threads) for known in starts)]:
        assert (run.proven, run.reason, run.archive.points()) == (True, "", front)
        # Bounds only ever rise, so one that was too high on the way would show here.
        assert run.lower_bounds == (front[0][0], front[-1][1])
    return in_units(first, front)


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_a_trial_pass_that_drops_too_much_costs_the_proof_no_point_and_no_bound(kind):
    for seed in range(4):
        document = oracle.awkward(kind, seed)
        instance = instance_of(document)
        run = prove(instance, prove(instance).archive.orders_found()[1:], trials=(0.9, 0.01))
        front = run.archive.points()
        assert (run.proven, in_units(run, front)) == (True, oracle.true_front(document)), seed
        assert run.lower_bounds == (front[0][0], front[-1][1])


def test_a_trial_pass_improves_the_front_before_the_proof_begins():
    instance = fmcsp.generate("MSU", 4, 4, seed=1)
    with closing(FlowshopRun(instance, Budget(seconds=600), 1, 1)) as run:
        given = run.consider(run.workers[0], run.allowed_sequence())
        proof = Proof(run, 200)
        assert any(proof.past_trials for _ in proof.slices((0.01,)))
        assert not run.proven
        assert run.archive.points()[-1][1] < given[1]


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_the_proof_equals_brute_force_from_no_front_the_true_front_and_all_but_one_point(kind):
    for seed in range(12):
        document = oracle.awkward(kind, seed)
        truth, instance = oracle.true_front(document), instance_of(document)
        assert check_from_every_start(instance, threads=1 + seed % 2) == truth, seed
        if seed < 4:
            result = fmcsp.solve(instance, "exact", evaluations=AMPLE, threads=1 + seed % 2)
            assert (result.proven, points_of(result)) == (True, truth), seed
            assert [oracle.objectives(document, point.sequence) for point in result.front] == truth


@pytest.mark.parametrize("seed", range(40))
def test_rounding_to_16_bits_loses_no_point_that_differs_only_in_the_lost_digits(seed):
    document = oracle.make(seed, (3, 2, 2), 2 + seed % 3, extras=oracle.EXTRAS[2 * (seed % 2) :])
    late = 2 ** (15 + seed % 7)
    document["machine_ready"] = [late] * len(document["machines"])
    for job in (job for family in document["families"] for job in family["jobs"] if "release" in job):
        job["release"] += late
    assert check_from_every_start(instance_of(document), threads=1) == oracle.true_front(document)


@pytest.mark.parametrize("seed", range(20))
def test_jobs_that_differ_only_in_their_release_are_not_taken_for_identical(seed):
    document = oracle.make(seed, (4, 3), identical=True, extras=("release",))
    assert check_from_every_start(instance_of(document), threads=1) == oracle.true_front(document)


@pytest.mark.parametrize(("seed", "extras"), list(product(range(2), [(), oracle.EXTRAS])))
def test_mid_size_fronts_depend_neither_on_the_start_nor_on_the_unit(seed, extras):
    document, factor = oracle.make(seed, (5, 6, 4, 6, 5), 4, extras=extras), 1237
    front = check_from_every_start(instance_of(document), threads=2, most_left_out=3)
    scaled = json.loads(json.dumps(document), parse_int=lambda text: int(text) * factor) | {"version": 1}
    expected = [(makespan * factor, flow * factor) for makespan, flow in front]
    assert check_from_every_start(instance_of(scaled), threads=2, most_left_out=3) == expected


def test_thousands_of_identical_jobs_overflow_nothing():
    document = oracle.make(1, (3000, 2000), 2, high=10**4, identical=True)
    first, second = ([job["name"] for job in family["jobs"]] for family in document["families"])
    truth = oracle.nondominated(oracle.objectives(document, order) for order in (first + second, second + first))
    assert check_from_every_start(instance_of(document), threads=1) == truth


def test_it_proves_the_fronts_that_another_program_proved(shared):
    files = sorted(shared.glob("cells/?SU[3-6]x*.front.json"))
    assert files
    for file in files:
        known = json.loads(file.read_text(encoding="utf-8"))
        instance = fmcsp.read(file.with_name(file.name.replace(".front", "")))
        result = fmcsp.solve(instance, "exact", evaluations=AMPLE, threads=2)
        assert known["proven"]
        assert result.proven, file.name
        assert points_of(result) == [(point["makespan"], point["total_flow_time"]) for point in known["front"]]


def test_a_front_that_the_archive_cannot_hold_is_not_called_proven():
    instance = fmcsp.generate("SSU", 5, 5, jobs=(3, 5))
    assert prove(instance).archive.count() > 2
    run = prove(instance, capacity=2)
    assert not run.proven
    assert "points" in run.reason


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_any_evaluation_budget_ends_the_run_and_proves_nothing_false(threads):
    instance = fmcsp.generate("SSU", 4, 5, jobs=(6, 8))
    whole = drive(instance, Budget(evaluations=AMPLE), threads)
    truth = whole.archive.points()
    for share in (0.01, 0.5, 0.8, 0.9, 0.95, 1, 1.05, 1.2):
        run = drive(instance, Budget(evaluations=int(share * whole.evaluations)), threads)
        assert run.archive.points() == truth if run.proven else run.reason == layers.UNFINISHED
        assert run.lower_bounds[0] <= truth[0][0]
        assert run.lower_bounds[1] <= truth[-1][1]


def test_the_proof_gives_up_when_one_thread_alone_runs_out_of_evaluations():
    with closing(FlowshopRun(fmcsp.generate("SSU", 4, 4), Budget(evaluations=AMPLE), 1, 2)) as run:
        run.workers[1].thread["allowance"] = 5
        assert len(list(islice(Proof(run, 200).slices(), 1000))) < 1000
    assert (run.proven, run.reason) == (False, layers.UNFINISHED)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_survey_leaves_just_the_steps_of_the_orders_that_beat_the_known_point(threads):
    """With one job a family its bounds are exact."""
    document = oracle.make(3, (1,) * 6)
    instance = instance_of(document)
    values = {
        order: oracle.evaluate(document, [instance.jobs[j].name for j in order]) for order in permutations(range(6))
    }
    known, expected = min(values, key=lambda order: sum(values[order])), np.zeros((64, 7), int)
    for order, (makespan, flow) in values.items():
        for place in range(6) if makespan < values[known][0] or flow < values[known][1] else ():
            expected[sum(1 << job for job in order[:place]), order[place - 1] if place else 6] |= 1 << order[place]
    with closing(FlowshopRun(instance, Budget(seconds=600), 1, threads)) as run:
        run.start_from([fmcsp.evaluate(instance, [instance.jobs[job].name for job in known])])
        proof = Proof(run, 4)
        list(proof.slices())
    assert expected.any()
    assert (proof.nexts == expected).all()


def test_a_survey_that_is_given_up_leaves_the_proof_whole(monkeypatch):
    instance = fmcsp.generate("SSU", 9, 3, jobs=(1, 2))
    front = prove(instance).archive.points()
    monkeypatch.setattr(layers, "SURVEYED_A_STATE", 0)
    run = prove(instance)
    assert (run.proven, run.archive.points()) == (True, front)


def test_a_stop_in_the_middle_of_the_proof_leaves_an_unproven_front():
    stop = threading.Event()

    def stop_at_step_two(progress):
        if "step 2" in progress.phase:
            stop.set()

    instance = fmcsp.generate("SSU", 6, 5)
    result = fmcsp.solve(instance, "exact", evaluations=AMPLE, stop=stop, on_progress=stop_at_step_two)
    assert (result.stopped, result.proven) == (True, False)
    assert result.front


@pytest.mark.parametrize("threads", [1, 2])
def test_a_tiny_memory_cap_gives_a_reason_and_still_a_good_front(threads):
    instance = fmcsp.generate("SSU", 3, 6, jobs=(10, 10))
    assert layers.fits(instance.ticks, 1)
    run = drive(instance, Budget(evaluations=3_000_000), threads, memory_mb=1)
    assert (run.proven, run.reason) == (False, "the proof needs more than its 1 MB of memory")
    best, found = drive(instance, Budget(evaluations=AMPLE)).lower_bounds, run.archive.points()
    assert run.lower_bounds[0] <= best[0] <= found[0][0] <= 1.01 * best[0]
    assert run.lower_bounds[1] <= best[1] <= found[-1][1] <= 1.01 * best[1]


def test_a_computer_without_the_memory_still_gives_a_front(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(layers.labels, "new_passage", refuse)
    run = drive(fmcsp.generate("SSU", 3, 3), Budget(evaluations=3_000_000))
    assert (run.proven, run.reason) == (False, layers.NO_FREE_MEMORY)
    assert run.archive.points()


@pytest.mark.parametrize(("families", "jobs"), [(200, 1), (1, 500)])
def test_sizes_out_of_reach_allocate_nothing_for_a_proof(families, jobs):
    instance = fmcsp.generate("SSU", families, 4, jobs=(jobs, jobs))
    fmcsp.solve(instance, "exact", evaluations=1000, threads=1)  # compiles
    tracemalloc.start()
    try:
        run = drive(instance, Budget(evaluations=1000), threads=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (run.proven, run.reason) == (False, "the proof needs more than its 2,000 MB of memory")
    assert run.archive.points()
    assert peak < 50 * layers.MEGABYTE
