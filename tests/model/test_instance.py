from dataclasses import replace

import pytest

import fmcsp
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.job import Job


def shop(**changes):
    jobs = (Job("a", "A", (1, 2)), Job("b", "A", (3, 4)))
    return replace(fmcsp.Instance("Shop", ("Cut", "Sew"), jobs, Changeovers.filled(["A"], 2)), **changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jobs": ()}, "no jobs"),
        ({"machines": ("Cut", "Cut")}, "'Cut' is used 2 times"),
        ({"jobs": (Job("a", "A", (1,)),)}, "1 times for 2 machines"),
        ({"jobs": (Job("a", "A", (1, -1)),)}, "0 or more"),
        ({"jobs": (Job("a", "A", (1, float("nan"))),)}, "not a number"),
        ({"jobs": (Job("a", "B", (1, 1)),)}, "from the start to 'B'"),
        ({"machine_ready": (1,)}, "machine_ready has 1 entries"),
    ],
)
def test_an_instance_that_makes_no_sense_cannot_be_built(changes, words):
    with pytest.raises(fmcsp.InputError, match=words):
        shop(**changes)


def test_a_family_never_changes_over_to_itself_whatever_the_table_holds():
    table = Changeovers.filled(["A"], 2)
    table.times[0, 0] = 50
    assert fmcsp.evaluate(shop(changeovers=table), ["a", "b"]).makespan == 8
    table.forbidden[0, 0] = True
    assert fmcsp.evaluate(shop(changeovers=table), ["a", "b"]).makespan == 8
