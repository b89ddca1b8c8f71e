import pytest

from fmcsp import InputError
from fmcsp.errors import Question
from fmcsp.io.front_file import read_fronts
from fmcsp.io.source import Source


def read(text):
    return read_fronts(Source("front.csv", text.encode()))[0]


@pytest.mark.parametrize(
    "text",
    [
        "makespan,total_flow_time\n2,8.5\n4,4\n",
        "Run 3\r\n\r\nTotal flow time (min);Makespan;Note\r\n4;4;x\r\n;;\r\n8,5;2;y",
        '{"front": [{"makespan": 2, "total_flow_time": 8.5}, {"makespan": 4, "total_flow_time": 4}]}',
    ],
)
def test_fronts_are_read_in_any_spelling(text):
    assert read(text).points == [(2, 8.5), (4, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "2.0 8.5 \n4.0 4.0 \n",
        "2.0,8.5\r\n4.0,4.0\r\n",
        "2\t8,5\n4\t4",
        "# Problem = Shop\n# Variables = 1\n# Objectives = 2\n//NFE=100\n0,2,1 2.0 0.85E1\n1,0,2 4.0 4.0\n#\n",
        "# NumberOfVariables=1\n# NumberOfObjectives=2\n2.0 8.5\n4.0 4.0\n#\n",
    ],
)
def test_a_front_without_headings_is_read_in_the_order_of_the_objectives(text):
    front = read(text)
    assert front.points == [(2, 8.5), (4, 4)]
    assert "makespan and total_flow_time, in that order" in front.notes[0]


def read_all(text, **answers):
    fronts = read_fronts(Source("f", text.encode()), answers=answers)
    return {front.name.removeprefix("f: "): front.points for front in fronts}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("algorithm,makespan,tft\nA,1,9\nB,2,8\nA,5,3\nB,6,4", ["A", "B"]),
        ("Solver;Cmax;TFT\nA;1;9\n;5;3\nB;2;8\n;6;4", ["A", "B"]),
        ("front,Run ID,makespan,tft\nA,1,1,9\nA,1,5,3\nA,2,2,8\nA,2,6,4", ["Run ID 1", "Run ID 2"]),
        ("method,seed,makespan,tft\nA,1,1,9\nA,1,5,3\nB,2,2,8\nB,2,6,4", ["A, seed 1", "B, seed 2"]),
        ("makespan,tft\n1,9\n5,3\n\n2,8\n6,4", ["set 1", "set 2"]),
        ("1 9\n5 3\n\n\n2 8\n6 4\n", ["set 1", "set 2"]),
        ("# Objectives = 2\n1 9\n5 3\n#\n2 8\n6 4\n#\n", ["set 1", "set 2"]),
    ],
)
def test_algorithms_and_runs_are_never_merged(text, names):
    assert read_all(text) == dict(zip(names, ([(1, 9), (5, 3)], [(2, 8), (6, 4)]), strict=True))


def test_a_column_that_may_tell_fronts_apart_is_asked_about():
    text = "Verfahren,makespan,tft,late_jobs,sequence\nA,1,9,0,ab\nA,5,3,0,ba\nB,2,8,1,ac"
    with pytest.raises(Question, match=r"--fronts-by Verfahren\|none"):
        read_all(text)
    assert read_all(text, fronts_by="Verfahren") == {"A": [(1, 9), (5, 3)], "B": [(2, 8)]}
    assert read_all(text, fronts_by="none") == {"f": [(1, 9), (2, 8), (5, 3)]}


def test_beaten_points_are_left_out_with_a_note():
    front = read("makespan,total_flow_time\n2,8\n3,9\n2,8")
    assert front.points == [(2, 8)]
    assert "left out 2" in front.notes[0]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("makespan,total_flow_time\n", "no points"),
        ("makespan,total_flow_time\n1,soon", "row 2, total_flow_time"),
        ("makespan,total_flow_time\n1,2\nnan,2", "row 3, makespan"),
        ("makespan,total_flow_time\n1,2,345", "more cells"),
        ("makespan;total_flow_time\n1;2,345", "decimal or a thousands"),
        ("1,2,3", "headings"),
        ("time,cost\n1,2", "headings"),
        ("1 2\n3", "row 2"),
        ('{"front": [{"makespan": "1"}]}', "point 1: makespan"),
    ],
)
def test_a_bad_front_is_refused_by_place(text, place):
    with pytest.raises(InputError, match=f"front.csv: .*{place}"):
        read(text)
