"""Whatever a release made public still works. Additions are free."""

import json

import pytest

from fmcsp.solver.registry import find
from tests.released.freeze import PROMISES, demands, promises

BREAKS = {"python solve(objectives) defaults to ('makespan', 'total_flow_time')"}
"""Each has its upgrade step in CHANGELOG.md."""


@pytest.fixture(params=PROMISES, ids=lambda file: file.parent.name)
def promised(request):
    return request.param.read_text(encoding="utf-8").splitlines()


def test_there_is_a_release_to_be_held_to():
    assert {"0.1.0", "real-line"} <= {file.parent.name for file in PROMISES}


def test_every_name_argument_command_flag_and_page_is_still_there(promised):
    # A demand may be dropped, and a range may widen: the tests below see to those.
    fixed = {line for line in promised if not line.endswith(" is required") and " takes " not in line}
    assert sorted(fixed - set(promises()) - BREAKS) == []


def test_no_function_or_command_demands_more_than_it_did(promised):
    new = demands() - set(promised)
    assert sorted(line for line in new if " ".join(line.partition("(")[0].split()[:2]) in promised) == []


def test_every_algorithm_takes_the_values_that_it_took(promised):
    for line in (line for line in promised if " takes " in line):
        _, algorithm, _, name, _, text = line.split(maxsplit=5)
        assert getattr(find(algorithm).settings({name: json.loads(text)}), name) == json.loads(text), line
