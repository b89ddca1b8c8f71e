import json

import pytest

import fmcsp
from fmcsp.io.json import result_json
from fmcsp.io.json.instance_json import to_document
from fmcsp.io.json.json_values import dumps
from tests import oracle
from tests.building import instance_of, read_text

ABSENT = object()
JOB = ("families", 0, "jobs", 1)


def changed(path, value):
    document = holder = oracle.make(0)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    if value is ABSENT:
        del holder[path[-1]]
    return document


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_writing_and_reading_back_changes_nothing(kind):
    document = oracle.awkward(kind)
    instance = instance_of(document)
    written = dumps(to_document(instance))
    assert read_text(written) == instance
    assert oracle.true_front(json.loads(written)) == oracle.true_front(document)


def test_every_optional_key_survives():
    document = changed((*JOB, "due"), -2.5) | {"name": 'Crème "漢"', "unit": "min", "machine_ready": [0, 1.5, 0]}
    document["current_order"] = ["F1-1", "F2-1", "F1-2", "F2-2", "F2-3", "F3-1", "F3-2"]
    assert json.loads(dumps(to_document(instance_of(document)))) == document | {"version": 3}


def test_numbers_keep_their_type():
    job = instance_of(changed((*JOB, "times"), [4, 4.0, 4.5])).jobs[1]
    assert list(map(type, job.times)) == [int, float, float]


def test_a_forbidden_pair_needs_no_time():
    document = changed(("setups", "F1", "F2"), ABSENT) | {"forbidden": [["F1", "F2"]]}
    assert to_document(instance_of(document)) == document | {"version": 3}


def test_what_is_left_out_is_noted():
    document = changed(("families", 2, "jobs"), []) | {"customer": "made up"}
    assert instance_of(document).notes == (
        "The key 'customer' is not known and was left out.",
        "The family 'F3' has no jobs.",
    )


def test_a_result_holds_its_front_and_reads_as_its_instance():
    instance = instance_of(oracle.awkward("decimals"))
    text = dumps(result_json.to_document(fmcsp.solve(instance, "random", evaluations=50)))
    assert read_text(text) == instance
    result = json.loads(text)
    assert (result["format"], result["version"], result["evaluations"]) == ("fmcsp-result", 3, 50)
    point = result["front"][0]
    assert (point["makespan"], point["total_flow_time"]) == oracle.objectives(result["instance"], point["sequence"])


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("format",), ABSENT, "format: .*missing"),
        (("version",), 4, "version 4 .*Upgrade"),
        (("machines",), "Cut", "machines: expected a list"),
        (("unit",), "h", "unit: "),
        (("families", 1, "name"), "F1", "'F1' is listed twice"),
        ((*JOB, "name"), "F1-1", "'F1-1' is used 2 times"),
        ((*JOB, "name"), 7, "family 'F1': job 2: name"),
        ((*JOB, "times"), [1, 2], "job 'F1-2': times: .*2 times for 3 machines"),
        *(((*JOB, "times", 0), bad, "job 'F1-2': times") for bad in (-1, "4", True, None, float("nan"), 10**400)),
        ((*JOB, "relaese"), 1, "job 'F1-2': .*Did you mean 'release'"),
        (("setups", "F1", "F2"), ABSENT, "from 'F1' to 'F2'"),
        (("setups", "F1", "F1"), [1, 1, 1], "from 'F1' to 'F1'"),
        (("setups", "F1", "f2"), [1, 1, 1], "from 'F1': 'f2' .*Did you mean 'F2'"),
        (("initial_setups", "F3"), ABSENT, "from the start to 'F3'"),
        (("machine_ready",), [1], "machine_ready: "),
        (("machine_ready",), 0, "machine_ready: expected a list"),
        (("current_order",), ["F1-1"], "current_order: "),
        (("forbidden",), [["F1"]], "forbidden, pair 1"),
        (("forbidden",), [[None, family] for family in ("F1", "F2", "F3")], "no order"),
    ],
)
def test_a_refusal_names_the_file_and_the_place(path, value, words):
    with pytest.raises(fmcsp.InputError, match=rf"^shop\.json: .*{words}"):
        instance_of(changed(path, value))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{\n"name": }', "line 2, column 9"),
        ('{"name": 1, "name": 2}', "'name' stands twice"),
        ("[" * 200_000, "nested too deeply"),
        ("9" * 5000, "too many digits"),
        ("[]", "expected an object"),
    ],
    ids=["syntax", "repeat", "depth", "digits", "list"],
)
def test_broken_json_is_refused_in_words(text, words):
    with pytest.raises(fmcsp.InputError, match=rf"^shop\.json: .*{words}"):
        read_text(text, "shop.json")
