import json

import pytest

import fmcsp
from fmcsp.io.json.instance_json import to_document
from tests import oracle
from tests.building import read_text
from tests.io.samples import GROUPS, LAYOUTS, PAIRED, PLAIN, RUIZ, SDST, TAILLARD, TIMES


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \n\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_jobs(layout, line_end):
    instance = read_text(LAYOUTS[layout].replace("\n", line_end))
    assert [job.times for job in instance.jobs] == TIMES
    assert (instance.name, instance.current_order, instance.machines) == ("shop", ("J1", "J2", "J3"), ("M1", "M2"))


@pytest.mark.parametrize("text", [PLAIN, PAIRED, TAILLARD])
def test_a_flowshop_is_one_family_without_setups(text):
    assert to_document(read_text(text))["initial_setups"] == {"F1": [0, 0]}


@pytest.mark.parametrize("text", [SDST, RUIZ])
def test_a_setup_matrix_has_a_row_for_the_previous_job(text):
    document = to_document(read_text(text))
    assert document["setups"]["F2"] == {"F1": [3, 13], "F3": [4, 14]}
    assert document["initial_setups"] == {family: [0, 0] for family in ("F1", "F2", "F3")}


def test_groups_have_their_listed_members_and_initial_setups_on_the_diagonal():
    instance = read_text(GROUPS)
    assert [job.family for job in instance.jobs] == ["F1", "F2", "F1"]
    assert to_document(instance)["initial_setups"] == {"F1": [1, 11], "F2": [4, 14]}
    assert to_document(instance)["setups"] == {"F1": {"F2": [2, 12]}, "F2": {"F1": [3, 13]}}
    assert "Factories 2" in instance.notes[0]


def test_no_break_spaces_count_as_spaces():
    assert read_text(GROUPS.replace("of Jobs", "of\xa0Jobs")) == read_text(GROUPS)


def test_of_several_instances_the_first_is_read_with_a_note():
    instance = read_text(TAILLARD + TAILLARD.replace("5 8 4", "1 1 1"))
    assert [job.times for job in instance.jobs] == TIMES
    assert "2 instances" in instance.notes[0]


def test_a_row_a_machine_under_a_bare_header_is_not_scrambled():
    instance = read_text("3 2\n5 8 4\n9 3 7\n")
    assert [job.times for job in instance.jobs] == TIMES
    assert "row a machine" in instance.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("8", "x"), "line 4: .*'x'"),
        (PLAIN.replace("8", "-8"), "line 4: .*'-8'"),
        (PLAIN.replace("8", "1e999"), "line 4: .*too large"),
        (PLAIN.replace("8\t3", "8"), "line 4"),
        ("3 2\n5 9\n8\n3 4 7\n", "line 3"),
        (PLAIN + "1 1\n", "line 6"),
        ("3 2\n", "the end of the file"),
        ("0 2\n", "line 1"),
        ("999999999 2\n", "limit"),
        (PAIRED.replace("0 8 1 3", "1 8 0 3"), "line 3: .*numbered"),
        (SDST.removesuffix("15 16 0\n"), "line 10: .*setup times"),
        (TAILLARD.replace("9 3 7", "9 3"), "line 5"),
        (GROUPS.replace("jobs\n3", "jobs\n4"), "line 14: .*3 jobs"),
        (GROUPS.replace("0 2\n", "0 0\n"), "line 10: .*once"),
        (GROUPS.replace("0 2\n1", "0\n2 1"), "line 10: .*2 jobs"),
        (GROUPS.replace("Machines 2", ""), "'Machines' is missing"),
    ],
)
def test_a_refusal_names_the_file_and_the_place(text, words):
    with pytest.raises(fmcsp.InputError, match=rf"^shop\.txt: .*{words}"):
        read_text(text)


def test_the_public_files_score_their_known_orders_and_solve(shared):
    fronts = sorted((shared / "public").glob("*.front.json"))
    assert fronts
    for file in fronts:
        instance = fmcsp.read(file.with_name(file.name.replace(".front.json", ".txt")))
        known = json.loads(file.read_text(encoding="utf-8"))["front"]
        for point in (point for point in known if "sequence" in point):
            assert fmcsp.evaluate(instance, point["sequence"]).objectives == (
                point["makespan"],
                point["total_flow_time"],
            )
        found = fmcsp.solve(instance, "ig-pls", evaluations=100_000, threads=1).front[0]
        assert found.objectives == oracle.objectives(to_document(instance), found.sequence)
        assert 0.99 < found.makespan / known[0]["makespan"] < 1.2, file.name
