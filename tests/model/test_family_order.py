import random
from itertools import pairwise, permutations

import numpy as np
import pytest

from fmcsp import InputError
from fmcsp.model.changeovers import family_order
from fmcsp.model.changeovers.family_order import allowed_order
from fmcsp.model.changeovers.matrix import START, Changeovers


def table_of(count, forbidden):
    table = Changeovers.filled([f"F{number}" for number in range(count)], 1)
    table.forbidden[:] = forbidden
    table.forbidden[range(count), range(count)] = False
    return table


def is_allowed(table, order):
    complete = sorted(order) == list(range(len(table.families)))
    return complete and not any(table.forbidden[pair] for pair in pairwise([START, *order]))


def sparse_table(count, other_ways, seed):
    """One hidden order, and about `other_ways` more allowed changeovers from each family."""
    table = table_of(count, np.random.default_rng(seed).random((count + 1, count)) > other_ways / count)
    for pair in pairwise([START, *random.Random(seed).sample(range(count), count)]):
        table.forbidden[pair] = False
    return table


@pytest.mark.parametrize("count", range(1, 7))
def test_an_order_is_found_exactly_when_brute_force_finds_one(count):
    source = np.random.default_rng(count)
    for _ in range(80):
        table = table_of(count, source.random((count + 1, count)) < source.uniform(0.2, 0.8))
        if any(is_allowed(table, order) for order in permutations(range(count))):
            assert is_allowed(table, allowed_order(table))
        else:
            with pytest.raises(InputError, match="leave no order"):
                allowed_order(table)


@pytest.mark.parametrize(("count", "other_ways"), [(300, 0), (30, 2), (50, 2), (60, 3), (100, 1), (100, 3), (200, 10)])
@pytest.mark.parametrize("seed", range(2))
def test_a_hidden_order_is_found_among_many_families(count, other_ways, seed):
    table = sparse_table(count, other_ways, seed)
    assert is_allowed(table, allowed_order(table))


@pytest.mark.parametrize("count", [20, 200])
def test_light_to_dark_only_has_its_one_order_found(count):
    shade = np.random.default_rng(1).permutation(count)
    table = table_of(count, np.append(shade, -1)[:, None] > shade)
    assert allowed_order(table) == tuple(np.argsort(shade))


def test_families_that_nothing_may_follow_are_named():
    table = table_of(4, False)
    table.forbidden[1, [0, 2, 3]] = table.forbidden[2, [0, 1, 3]] = True
    with pytest.raises(InputError, match="nothing may follow 'F1', 'F2'"):
        allowed_order(table)


def test_giving_up_does_not_claim_that_there_is_no_order(monkeypatch):
    monkeypatch.setattr(family_order, "STEP_LIMIT", -1)
    with pytest.raises(InputError, match="one may exist"):
        allowed_order(sparse_table(30, 2, 0))
