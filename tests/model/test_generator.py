from collections import Counter

import numpy as np
import pytest

import fmcsp


@pytest.mark.parametrize(("setups", "longest"), [("SSU", 20), ("MSU", 50), ("lsu", 100)])
def test_values_fill_the_ranges_of_the_recipe(setups, longest):
    instance = fmcsp.generate(setups, 80, 3)
    assert (len(instance.families), len(instance.machines)) == (80, 3)
    assert set(Counter(job.family for job in instance.jobs).values()) == set(range(1, 11))
    assert {time for job in instance.jobs for time in job.times} == set(range(1, 11))
    assert set(instance.changeovers.times[~np.eye(81, 80, dtype=bool)].ravel()) == set(range(1, longest + 1))


def test_a_seed_names_one_instance():
    first, again, other = (fmcsp.generate("MSU", 4, 4, seed) for seed in (1, 1, 2))
    assert first == again
    assert first.jobs != other.jobs


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("XSU", 3, 3), "SSU"),
        (("SSU", 0, 3), "families"),
        (("SSU", 3, 2.5), "machines"),
        (("SSU", 3, 3, -1), "seed"),
        (("SSU", 1000, 200), "limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(fmcsp.InputError, match=words):
        fmcsp.generate(*arguments)
