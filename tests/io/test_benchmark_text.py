import json

import pytest

import fmcsp
from fmcsp.io.json.instance_json import to_document
from fmcsp.io.source import Source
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


def told(text, **answers):
    return fmcsp.read(Source("shop.txt", text.encode()), answers=answers)


def times_of(instance):
    return [job.times for job in instance.jobs]


@pytest.mark.parametrize(
    "text", ["3 2\n1 5 2 9\n1 8 2 3\n1 4 2 7\n", f"A made-up line, 3x2\n\n{PLAIN}", f"# 1\n{PAIRED}"]
)
def test_machines_may_count_from_1_and_titles_may_stand_above(text):
    assert times_of(read_text(text)) == TIMES


RELDUE = "Reldue\n-1 15 -1 2\n4 12 -1 -1\n-1 -1 -1 4\n"


@pytest.mark.parametrize("text", [PAIRED + RELDUE, RUIZ + RELDUE, RUIZ.replace("SSD", RELDUE + "SSD")])
def test_reldue_gives_releases_due_dates_and_weights(text):
    instance = read_text(text)
    assert [(job.release, job.due, job.weight) for job in instance.jobs] == [(0, 15, 2), (4, 12, 1), (0, None, 4)]
    assert instance.changeovers == read_text(text.replace(RELDUE, "")).changeovers


def test_an_instance_of_a_collection_is_chosen_by_name_or_number():
    parts = {"one": PAIRED, "two": "1 2\n0 1 1 2\n"}
    text = "Two made-up lines.\n" + "".join(f" ++++\n instance {n}\n ++++\n Line {n}\n{t}" for n, t in parts.items())
    text += " ++++ EOF ++++\n"
    assert times_of(read_text(text)) == TIMES
    assert "--instance" in read_text(text).notes[0]
    assert times_of(told(text, instance="two")) == times_of(told(text, instance="2")) == [(1, 2)]
    assert times_of(told(TAILLARD + TAILLARD.replace("5 8 4", "1 1 1"), instance="2"))[0] == (1, 9)
    with pytest.raises(fmcsp.InputError, match=r"--instance one\|two"):
        told(text, instance="3")


def test_an_extra_first_row_holds_due_dates_or_the_machines_of_each_stage():
    late = read_text("3\n2\n20\t0\t31\n5 9\n8 3\n4 7\n")
    assert (times_of(late), [job.due for job in late.jobs]) == (TIMES, [20, 0, 31])
    hybrid = read_text("3\n2\n2\t1\n5 9\n8 3\n4 7\n")
    assert [stage.machines for stage in hybrid.stages] == [("S1M1", "S1M2"), ("S2M1",)]
    assert (times_of(hybrid), hybrid.overtaking) == ([(5, 5, 9), (8, 8, 3), (4, 4, 7)], True)
    either = "2 2\n2 1\n5 9\n8 3\n"
    with pytest.raises(fmcsp.InputError, match=r"line 2: .*--first-row due\|machines"):
        read_text(either)
    assert [job.due for job in told(either, first_row="due").jobs] == [2, 1]


@pytest.mark.parametrize(("text", "turned"), [("2 2\n5 8\n9 3\n", TIMES[:2]), ("2 3\n5 8 4\n9 3 7\n", TIMES)])
def test_jobs_and_machines_that_could_be_swapped_are_noted_and_can_be(text, turned):
    assert "a row a job" in read_text(text).notes[0]
    assert "--rows machines" in read_text(text).notes[0]
    assert times_of(told(text, rows="machines")) == turned


def test_a_table_of_numbers_with_tabs_is_no_benchmark():
    assert read_text("Job\tSaw\n1\t2\n2\t5\n").current_order == ("1", "2")
