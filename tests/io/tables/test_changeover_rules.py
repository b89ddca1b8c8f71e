import itertools
import json
import random
from dataclasses import replace

import pytest

from fmcsp.errors import InputError, Question
from fmcsp.io.json import instance_json
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.model.changeovers import rule_table
from fmcsp.model.instance import MissingChangeovers
from fmcsp.model.job import Job
from fmcsp.model.machine import Machine
from fmcsp.planning.edit import editing
from tests.io.tables.making import read, setups_of

ORDERS = "Job,Allergen,Size,Mix,Fill\nA,Egg,250,1,2\nB,None,250,3,4\nC,none,500,5,6\n"
CLEANING = (
    "Machine,Attribute,From,To,Time\n"
    "Mix,Allergen,Egg,*,60\nMix,Allergen,*,*,10\nFill,Allergen,Egg,*,45\nFill,Allergen,*,*,0\n"
    "Fill,Size,*,to a higher,30\nFill,Size,*,to a lower,20\n"
)
PAINTS = "Job,Family,Spray\nA,Pale blue,5\nB,Navy blue,5\nC,Rust,5\n"
PATTERNS = "From,To,Time\n*blue,*blue,3\n*,*,45\nRust,Pale blue,90\n"


def as_json(instance):
    return Source("saved.json", json.dumps(instance_json.to_document(instance)).encode())


def as_workbook(instance):
    return Source("saved.xlsx", to_workbook(instance))


def with_job(instance, family):
    return replace(instance, jobs=(*instance.jobs, Job("New", family, instance.jobs[0].times)))


@pytest.mark.parametrize(("combine", "both"), [("sum", 75), ("longest", 45)])
def test_changeovers_by_attribute(combine, both):
    assert setups_of(read(ORDERS, CLEANING, combine=combine)) == {
        ("Egg / 250", "None / 250"): [60, 45],
        ("Egg / 250", "None / 500"): [60, both],
        ("None / 250", "Egg / 250"): [10, 0],
        ("None / 250", "None / 500"): [0, 30],
        ("None / 500", "Egg / 250"): [10, 20],
        ("None / 500", "None / 250"): [0, 20],
        **{("Start", family): [0, 0] for family in ("Egg / 250", "None / 250", "None / 500")},
    }


def test_how_times_combine_is_asked_only_once_it_matters():
    first = read(ORDERS.replace("500", "250"), CLEANING)
    with pytest.raises(Question, match=r"45 or 75 minutes.*--combine longest\|sum"):
        read(ORDERS, keep=first)
    assert setups_of(read(ORDERS, keep=first, combine="sum"))["Egg / 250", "None / 500"] == [60, 75]
    with pytest.raises(MissingChangeovers):
        with_job(first, "None / 500")


def test_attributes_agree_with_working_out_each_pair_by_hand():
    source = random.Random(4)
    products = list(itertools.product("abc", "123"))
    orders = "Job,Kind,Shade,M\n" + "".join(f"{kind}{shade},{kind},{shade},1\n" for kind, shade in products)
    for _ in range(10):
        kinds = {pair: source.randint(1, 9) for pair in source.sample(list(itertools.permutations("abc", 2)), 3)}
        other, down = source.randint(0, 9), source.randint(1, 9)
        rules = f"Machine,Attribute,From,To,Time\nM,Kind,*,*,{other}\nM,Shade,*,lower,{down}\n"
        rules += "".join(f"M,Kind,{a},{b},{time}\n" for (a, b), time in kinds.items())
        found = setups_of(read(orders, rules, combine="sum"))
        for (a, x), (b, y) in itertools.permutations(products, 2):
            assert found[f"{a} / {x}", f"{b} / {y}"] == [kinds.get((a, b), other) * (a != b) + down * (y < x)]


def test_a_rule_without_an_attribute_is_about_the_family():
    jobs = "Job,Family,Size,M\nA,Red,1,1\nB,Blue,2,1\n"
    rules = "Machine,Attribute,From,To,Time\nM,,Red,*,7\nM,Size,*,*,2\nM,Size,Start,2,5\n"
    with pytest.raises(Question, match="no rule covers the change of 'Family' from 'Blue' to 'Red'"):
        read(jobs, rules, combine="sum")
    for answer, back in (("zero", 2), ("longest", 9)):
        instance = read(jobs, rules, combine="sum", uncovered_changes=answer)
        assert list(setups_of(instance).values()) == [[9], [back], [0], [5]]
        assert read(as_workbook(instance)) == instance


def test_the_narrower_pattern_wins():
    found = setups_of(read(PAINTS, PATTERNS + "Navy*blue,*blue,8\n"))
    assert [found["Pale blue", "Navy blue"], found["Navy blue", "Pale blue"], found["Navy blue", "Rust"]] == [
        [3],
        [8],
        [45],
    ]


@pytest.mark.parametrize(
    ("jobs", "rules", "message"),
    [
        (PAINTS, PATTERNS + "Pale*,*blue,8\n", "cell C5: this and .*cell C2 are equally specific"),
        (ORDERS.replace("Size", "Volume"), CLEANING, "depend on 'Size', but no column is headed so"),
        (ORDERS.replace("250", "250 ml").replace("500", "1 l"), CLEANING, "whether '1 l' is lower or higher"),
        (ORDERS.replace("Egg", "Peanutt"), CLEANING.replace("Egg", "Peanut"), "Did you mean 'Peanut'"),
        (ORDERS, CLEANING.replace(",60", ","), "cell E2: the rule has no time"),
        (ORDERS, CLEANING + "Mix,Allergen,*,None,5\n", "equally specific, but disagree from 'Egg' to 'None'"),
        (ORDERS, CLEANING + "\nMachine,Set up for\nMix,Egg\nFill,\n", "Write it as Allergen / Size"),
        (ORDERS, "Attribute,From,To,Mix,Fil\nSize,*,*,1,2\n\nMachine,Count\nMix,1\nFill,1\n", "Did you mean 'Fill'"),
    ],
)
def test_what_the_rules_leave_in_doubt_is_refused(jobs, rules, message):
    with pytest.raises(InputError, match=message):
        read(jobs, rules, combine="sum")


@pytest.mark.parametrize("saved", [as_json, as_workbook])
def test_rules_and_edits_are_saved_and_give_a_new_family_its_times(saved):
    for instance, new, before, times in [
        (read(ORDERS, CLEANING, combine="sum"), "Nut / 750", "Egg / 250", [60, 75]),
        (read(PAINTS, PATTERNS + "Ochre,Rust,X\n"), "Sky blue", "Navy blue", [3]),
    ]:
        instance.changeovers.times[1, 0, 0] = 123
        again = read(saved(instance))
        assert (again, again.changeover_rules) == (instance, instance.changeover_rules)
        grown = with_job(again, new)
        assert (setups_of(grown)[before, new], grown.changeovers.times[1, 0, 0]) == (times, 123)


def test_next_weeks_products_need_no_entries_but_a_misspelt_one_does():
    first = read(ORDERS, CLEANING, combine="sum")
    second = read("Job,Allergen,Size,Mix,Fill\nD,egg,1000,1,2\nE,Soy,330,1,2\n", keep=first)
    assert second.changeovers.families == ("egg / 1000", "Soy / 330")
    assert setups_of(second)["egg / 1000", "Soy / 330"] == [60, 65]
    with pytest.raises(MissingChangeovers, match="Did you mean 'Pale blue'"):
        read("Job,Family,Spray\nA,Pale-blue,5\nC,Rust,5\n", keep=read(PAINTS, PATTERNS))


def test_rules_follow_a_machine_that_is_renamed_or_doubled():
    instance = read(ORDERS, CLEANING, combine="sum")
    mix, fill = editing.machines_of(instance)
    line = [mix._replace(name="Kettle"), fill._replace(stage="End"), Machine("Spare", "End")]
    grown = with_job(editing.with_machines(instance, line), "Nut / 750")
    assert setups_of(grown)["Egg / 250", "Nut / 750"] == [60, 75, 75]


def test_rules_of_a_later_version_are_refused():
    document = instance_json.to_document(read(PAINTS, PATTERNS))
    document["changeover_rules"]["version"] = 2
    with pytest.raises(InputError, match="changeover_rules: this is version 2"):
        instance_json.from_document(document, "")


@pytest.mark.parametrize(
    "rules",
    [
        ",,FROM\n,,Thin,Thick\nTO,Thin,0,17\n,Thick,11,0\n",
        ",From\n,Thin,Thick\nThin,0,17\nThick,11,0\n",
        ",From,Thin,Thick\n,Thin,0,17\nTo,Thick,11,0\n",
        ",,To\n,,Thin,Thick\nFrom,Thin,0,11\n,Thick,17,0\n",
        "line_group,from_gauge,to_gauge,setup_time\nPress,Thin,Thick,11\nPress,Thick,Thin,17\nOven,*,*,0\n",
    ],
)
def test_from_and_to_are_read_as_they_are_labelled(rules):
    found = setups_of(read("Job,Family,Press,Oven\na,Thin,5,1\nb,Thick,6,1\n", rules))
    assert (found["Thin", "Thick"][0], found["Thick", "Thin"][0]) == (11, 17)


def test_overlapping_patterns_are_settled_once_for_machines_with_the_same_rules(monkeypatch):
    calls, settle = [], rule_table._Sides.last_to_cover
    monkeypatch.setattr(rule_table._Sides, "last_to_cover", lambda *given: calls.append(given) or settle(*given))
    families = [f"{first}-{last}" for first in "abc" for last in "xyz"]
    times = {(first, last): ord(first) * ord(last) for first in "abc" for last in "xyz"}
    rules = [rule_table.Rule("*", f"{first}*", f"*{last}", time) for (first, last), time in times.items()]
    verdict = rule_table.decide(rule_table.RuleTable.of(rules), families, ["Saw", "Drill", "Pack"], ())
    for (row, before), (column, after) in itertools.permutations(enumerate(families), 2):
        assert verdict.times[row, column].tolist() == [times[before[0], after[-1]]] * 3
    assert len(calls) == 2
