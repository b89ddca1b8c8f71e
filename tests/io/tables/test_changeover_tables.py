import itertools
import random

import pytest

from fmcsp.errors import InputError
from fmcsp.model.instance import MissingChangeovers
from tests.io.tables.making import JOBS, RULES, SETUPS, read, rows_of, setups_of, xlsx

SAW = "From \\ To,Green,Red\nStart,1,1\nRed,10,-\nGreen,,20\n"
PAINT = "To \\ From,Start,Red,Green\nRed,1,0,30\nGreen,1,10,0\n"


@pytest.mark.parametrize(
    "files",
    [
        [JOBS, "To,From,Paint,Saw (h)\n*,start,1,1 min\ngreen,RED,10,0:10\nRed,Green,30,20 min\n"],
        [JOBS, f"Saw\n{SAW}\nPaint\n{PAINT}"],
        [f"{JOBS}\n{RULES}"],
        ["\n".join(f"{a},,{b}" for a, b in zip([*JOBS.splitlines(), ",,,"], RULES.splitlines(), strict=True))],
        [xlsx(Paint=rows_of(PAINT), Orders=rows_of(JOBS), **{"Setups saw": rows_of(SAW)})],
    ],
    ids=["a column a machine", "stacked matrices", "below the jobs", "beside the jobs", "a sheet a machine"],
)
def test_each_layout_gives_the_same_changeovers(files):
    assert setups_of(read(*files)) == SETUPS


def test_a_row_of_forbidden_times_is_not_taken_for_headings():
    instance = read(JOBS, "From,To,Saw,Paint\nStart,Red,X,X\nStart,Green,1,1\n\nRed,Green,X,X\nGreen,Red,2,3\n")
    assert list(setups_of(instance).values()) == ["X", [2, 3], "X", [1, 1]]


def test_families_may_be_numbers():
    instance = read("Job,Family,Saw\n1,10,5\n2,20,6\n", ",10,20\n10,0,7\n20,X,0\n")
    assert setups_of(instance) == {("10", "20"): [7], ("20", "10"): "X", ("Start", "10"): [0], ("Start", "20"): [0]}


def test_wildcards_agree_with_looking_up_each_pair_by_hand():
    source, outcomes = random.Random(2), set()
    everything = list(itertools.product(["*", "Saw", "Paint"], ["*", "Red", "Green"], ["*", "Red", "Green"]))
    for _ in range(100):
        rules = {rule: source.randint(1, 3) for rule in [everything[0], *source.sample(everything, 5)]}
        text = "Machine,From,To,Time\n*,Start,*,0\n" + "".join(f"{','.join(r)},{t}\n" for r, t in rules.items())
        winners = []
        for pair, machine in itertools.product([("Red", "Green"), ("Green", "Red")], ["Saw", "Paint"]):
            fitting = [r for r in rules if all(a in ("*", b) for a, b in zip(r, (machine, *pair), strict=True))]
            winners.append({rules[r] for r in fitting if r.count("*") == min(each.count("*") for each in fitting)})
        outcomes.add(disputed := any(len(times) > 1 for times in winners))
        if disputed:
            with pytest.raises(InputError, match="equally specific"):
                read(JOBS, text)
        else:
            found = setups_of(read(JOBS, text))
            assert found["Red", "Green"] + found["Green", "Red"] == [times.pop() for times in winners]
    assert outcomes == {True, False}


def test_a_family_without_changeovers_is_named_by_cell_and_can_be_completed():
    with pytest.raises(MissingChangeovers, match=r"cell B3: .*'Grene'.*Did you mean 'Green'") as caught:
        read(JOBS.replace("Green", "Grene"), RULES.replace("*,Start,*", "*,Start,Red"))
    assert setups_of(caught.value.completed([5] * len(caught.value.gaps())))["Red", "Grene"] == [5, 5]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (RULES.replace("Paint,Green,Red,30\n", ""), "from 'Green' to 'Red' on 'Paint'"),
        (RULES.replace("Paint", "Piant") + "*,*,*,5\n", "Did you mean 'Paint'"),
        (RULES.replace("Paint,Green", "Paint,Grene") + "*,*,*,5\n", "Did you mean 'Green'"),
        (RULES.replace("Start,*,1", "Start,*,"), "from the start to 'Red'"),
        ("What,Ever\nSaw,5\n", "no changeovers were recognised"),
    ],
)
def test_a_gap_or_a_slip_is_never_filled_quietly(rules, message):
    with pytest.raises(InputError, match=message):
        read(JOBS, rules)
