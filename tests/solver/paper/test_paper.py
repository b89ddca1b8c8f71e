"""The parts of the paper's algorithms, against values worked by hand."""

from contextlib import closing

import numpy as np
import pytest

import fmcsp
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.keys.decoding import keys_of, new_decoder, order_of
from fmcsp.solver.paper.impso_ta import ImpsoTaSettings, disturbance
from fmcsp.solver.paper.mpso import MpsoSettings, Swarm, coefficients
from fmcsp.solver.paper.swarm import new_velocity
from fmcsp.solver.paper.walking import CAUCHY, RECIPROCAL, THRESHOLD, acceptance, insert, swap
from tests import oracle
from tests.building import instance_of

PAPER = ["mpso", "mosa", "impso-ta"]


@pytest.fixture(scope="module")
def cell():
    return fmcsp.generate("MSU", 8, 8)


def test_keys_rank_the_families_and_then_the_jobs_of_each():
    shop = fmcsp.generate("SSU", 3, 2, jobs=(2, 2))
    assert shop.ticks.family.tolist() == [0, 0, 1, 1, 2, 2]
    keys = [2.5, 3.9, -0.4, *(1.2, 0.3), *(0.1, 3.0), *(2.0, 2.0)]
    assert order_of(shop, keys).tolist() == [4, 5, 1, 0, 2, 3]
    with pytest.raises(ValueError, match="9 keys"):
        order_of(shop, keys[1:])


def test_an_order_becomes_evenly_spread_keys():
    decoder = new_decoder(fmcsp.generate("SSU", 2, 2, jobs=(2, 2)), [0, 1])
    assert keys_of(decoder, np.array([2, 3, 1, 0]), 0, 4).tolist() == [3, 1, 3, 1, 1, 3]


def test_encoding_undoes_decoding():
    shop, random = instance_of(oracle.make(1, (5, 1, 4, 2), extras=oracle.EXTRAS)), np.random.default_rng(1)
    for _ in range(30):
        order = order_of(shop, random.random(4 + 12))
        assert order_of(shop, keys_of(new_decoder(shop, range(4)), order, 0, 4)).tolist() == order.tolist()


@pytest.mark.parametrize(
    ("progress", "falling", "rising"), [(0, 1.99993, 1.2), (0.5, 1.98929, 1.98929), (0.9, 1.56969, 1.9998), (1, 1.2, 2)]
)
def test_the_coefficients_follow_equations_6_to_8(progress, falling, rising):
    assert coefficients(MpsoSettings(), progress) == pytest.approx((falling, falling, rising), abs=1e-4)


def test_the_disturbance_falls_in_a_line_to_zero():
    settings = ImpsoTaSettings(d1=0.5, d2=4)
    assert [disturbance(settings, progress) for progress in (0, 0.25, 1)] == [2, 1.5, 0]


@pytest.mark.parametrize(("velocity", "expected"), [(1, 1.5 + 2 - 0.75 + 0.125), (3, 4), (-9, -4)])
def test_the_velocity_follows_equation_13_within_its_limits(velocity, expected):
    motion = {"inertia": 1.5, "c1": 2, "c2": 1, "disturbance": 0.125, "velocity_min": -4, "velocity_max": 4}
    assert new_velocity(motion, velocity, to_best=2, to_leader=-3, draws=(0.5, 0.25, 1)) == expected


@pytest.mark.parametrize(
    ("move", "j", "k", "expected"),
    [(swap, 2, 4, [5, 4, 3, 2, 1, 6]), (insert, 2, 4, [5, 3, 4, 2, 1, 6]), (insert, 4, 2, [5, 4, 2, 3, 1, 6])],
)
def test_the_moves_give_the_papers_examples_and_can_be_undone(move, j, k, expected):
    items = [5, 2, 3, 4, 1, 6]
    move(items, j - 1, k - 1)
    assert items == expected
    move(items, k - 1, j - 1)
    assert items == [5, 2, 3, 4, 1, 6]


@pytest.mark.parametrize(
    ("rule", "temperature", "changes", "expected"),
    [
        (CAUCHY, 20, (0, -1), 1),
        (CAUCHY, 20, (10, 0), 20 / 500),
        (CAUCHY, 2, (-7, 1), 2 / 5),
        (CAUCHY, 20, (1, 1), 0),
        (RECIPROCAL, 1, (0, 0), 1),
        (RECIPROCAL, 1, (3, -1), 1 / 10),
        (RECIPROCAL, 2, (0, 1), 1 / 5),
        (RECIPROCAL, 1, (1, 1), 0),
        (THRESHOLD, 3, (3, 2), 1),
        (THRESHOLD, 3, (-9, 4), 0),
    ],
)
def test_the_chance_of_accepting_a_neighbour(rule, temperature, changes, expected):
    assert acceptance(rule, temperature, *changes) == pytest.approx(expected)


def test_the_leader_is_where_a_particle_found_a_point_of_the_front(cell):
    with closing(FlowshopRun(cell, Budget(), seed=1, threads=1)) as run:
        swarm = Swarm(run, run.workers[0], MpsoSettings())
        list(swarm.evaluate())
        swarm.choose_leader()
    assert swarm.leader.tolist() in swarm.positions.tolist()
    assert order_of(cell, swarm.leader).tolist() in swarm.nds.orders_found().tolist()


@pytest.mark.parametrize(
    ("algorithm", "parameters", "evaluations"),
    [
        ("mpso", {}, 50 * 200),
        # 20 · 0.95^58 = 1.02 is the last of 59 temperatures, for each of 8 families.
        ("mosa", {"trials": 3}, 50 + 8 * 59 * 3),
        ("impso-ta", {"trials": 3, "iterations": 7, "improve": "one-member"}, 7 * (50 + 8 * 3)),
    ],
)
def test_without_a_budget_one_thread_stops_as_the_paper_says(cell, algorithm, parameters, evaluations):
    result, again = (fmcsp.solve(cell, algorithm, threads=threads, parameters=parameters) for threads in (1, 3))
    assert (again.evaluations, again.threads, again.front) == (evaluations, 1, result.front)


@pytest.mark.parametrize("algorithm", PAPER)
def test_a_budget_is_used_in_full_and_better_than_by_chance(cell, algorithm):
    result, chance = (fmcsp.solve(cell, name, evaluations=50_000, threads=2) for name in (algorithm, "random"))
    assert result.evaluations == 50_000
    assert result.front[0].makespan < chance.front[0].makespan
    assert result.front[-1].total_flow_time < chance.front[-1].total_flow_time


def test_annealing_as_printed_never_reorders_the_families(cell):
    result = fmcsp.solve(cell, "mosa", parameters={"population": 1, "levels": "jobs"})
    start = fmcsp.solve(cell, "mosa", evaluations=1, threads=1).front[0]
    family = dict(zip(cell.current_order, cell.ticks.family.tolist(), strict=True))
    for point in result.front:
        assert point.sequence != start.sequence
        assert [family[job] for job in point.sequence] == [family[job] for job in start.sequence]


def test_annealing_cannot_end_hotter_than_it_starts(cell):
    with pytest.raises(fmcsp.InputError, match=r"final_temperature \(9\) must be below start_temperature \(5\)"):
        fmcsp.solve(cell, "mosa", parameters={"start_temperature": 5, "final_temperature": 9})
