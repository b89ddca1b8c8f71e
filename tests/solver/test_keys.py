from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from fmcsp.solver.archive import new_archive
from fmcsp.solver.flowshop.scoring import consider
from fmcsp.solver.flowshop.shop import new_shop
from fmcsp.solver.jit.compiling import kernel
from fmcsp.solver.keys.decoding import decode_rows, keys_of, new_decoder
from fmcsp.solver.thread_state import below, new_thread_state, uniform
from tests import line_oracle, oracle
from tests.building import due_line, instance_of


@kernel
def draw(thread):
    return uniform(thread), below(thread, 5)


def decoded(instance, keys):
    orders = np.empty((1, len(instance.jobs)), np.int64)
    decode_rows(decoder_of(instance), np.array([keys], float), orders)
    return orders[0]


def decoder_of(instance):
    return new_decoder(instance, instance.line.family[instance.allowed_plan.orders[0]].tolist())


@pytest.mark.parametrize(
    ("changes", "keys", "expected"),
    [
        ({}, [0, 1, 0, 3, 0], "A1 A2 B1"),
        ({"split_families": True}, [0, 1, 0, 3, 0], "A1 B1 A2"),
        ({"split_families": True}, [0, 4, 0, 3, 0], "A1 A2 B1"),
        ({"pinned": ("A2",)}, [1, 0, 0, 3, 0], "A2 A1 B1"),
        ({"pinned": ("A2",), "split_families": True}, [1, 0, 0, 3, 0], "A2 B1 A1"),
    ],
)
def test_keys_keep_pins_and_mingle_only_families_that_may_be_split(changes, keys, expected):
    line = replace(due_line(), **changes)
    assert " ".join(line.jobs[job].name for job in decoded(line, keys)) == expected


def test_keys_reach_every_order_of_split_families():
    line = instance_of(line_oracle.make(1, ["split"], jobs=5))
    for order in permutations(range(5)):
        assert tuple(decoded(line, keys_of(decoder_of(line), np.array(order), 0, 4))) == order


@pytest.mark.parametrize("seed", range(5))
def test_keys_rank_families_and_then_jobs_and_ties_keep_the_given_order(seed):
    instance = instance_of(oracle.make(seed, (60, *(1, 2) * 20), 1, setups=False))
    family, count = instance.ticks.family, len(instance.families)
    keys = np.random.default_rng(seed).integers(12, size=count + len(family)).astype(float)
    expected = sorted(range(len(family)), key=lambda job: (keys[family[job]], family[job], keys[count + job]))
    assert decoded(instance, keys).tolist() == expected


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_any_keys_give_an_allowed_order_which_is_scored_exactly_and_counted(kind):
    document = oracle.awkward(kind)
    instance = instance_of(document)
    ticks, thread, archive = instance.ticks, new_thread_state(1, 100), new_archive(len(instance.jobs))
    scores = []
    for keys in np.random.default_rng(1).random((30, len(instance.families) + len(instance.jobs))):
        order = decoded(instance, keys)
        sequence = [instance.jobs[job].name for job in order]
        assert oracle.is_allowed(document, sequence)
        makespan, flow = consider(new_shop(ticks), archive, thread, order, np.empty_like(ticks.ready))
        assert [makespan, flow + ticks.flow_offset] == [x * ticks.scale for x in oracle.evaluate(document, sequence)]
        scores.append((makespan, flow))
    assert (thread["evaluations"], archive.points()) == (30, oracle.nondominated(scores))


def test_random_draws_spread_evenly_over_their_range():
    thread = new_thread_state(7, 0)
    shares, numbers = zip(*(draw(thread) for _ in range(5000)), strict=True)
    assert 0 < min(shares) < max(shares) < 1
    for counts in (np.histogram(shares, 5, (0, 1))[0], np.bincount(numbers)):
        assert counts.tolist() == pytest.approx([1000] * 5, rel=0.1)
