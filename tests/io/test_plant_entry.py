"""Crews, tools, tanks and routes, through `build`, tables, the workbook and next week's jobs."""

from dataclasses import replace
from datetime import time
from pathlib import Path

import pytest

import fmcsp
from fmcsp.errors import InputError, Question
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.model.machine import Stage
from fmcsp.model.resource import CrewShift, Resource
from fmcsp.model.routes import OVERTAKING_NOTE
from tests.io.tables.making import read

ROOT = Path(__file__).parents[2]
PLANTS = [ROOT / "sample_instances" / name for name in ("dairy.json", "sheet_metal.json")]
PLANTS += sorted((ROOT.parent / "shared/cases/plants").glob("*-1.json"))
JOBS = "Job,Family,Tank,Blister\na,Red,30,10\nb,Blue,40,20\n"
MACHINES = "Machine,Count,Held until,Cannot pause,Maximum wait (h)\nTank,,Next step ends,yes,1.5\nBlister,2,,,\n"
CREWS = "Crew or tool,Count,Machines,Needed for,Families,Shifts\n"
MECHANICS = Resource("Mechanics", 1, ("Blister 1", "Blister 2"), "changeover")
TANK = Stage("Tank", ("Tank",), "next_end", True, 90)


def workshop():
    route = [
        {"times": {"Saw": 5}, "lot_times": {"Saw": 2}, "max_wait": 30},
        {"times": {"Weld": 7}, "wait": 3},
        {"times": {"Weld 2": 4}, "after": ["a, b", 7]},
        {"times": {"Weld 2": 1}},
        {"times": {"Saw": 6}},
    ]
    jobs = [
        {"job": "a, b", "family": "Red", "Saw": 1, "Weld 1": 2, "due": 15},
        {"job": 7, "family": "Red", "Saw": 3, "waits": {"Saw": 2}, "after": "a, b"},
        {"job": "c", "family": "Blue", "route": route, "batches": 1},
    ]
    return fmcsp.build(
        jobs,
        {"Saw": ["Saw"], "Weld": ["Weld 1", "Weld 2"]},
        5,
        stage_rules={"Weld": {"no_pause": True}},
        resources=[{"name": "Jig", "machines": "Weld", "needed_for": "mounted", "families": "Blue"}],
    )


def steps_of(instance, job):
    return [(step.stage, step.times, step.max_wait, step.after) for step in instance.routes[instance.positions[job]]]


def test_build_takes_every_rule_and_lets_a_route_overtake():
    instance = workshop()
    assert instance.resources == (Resource("Jig", 1, ("Weld 1", "Weld 2"), "mounted", ("Blue",)),)
    assert instance.stages[1].no_pause
    assert steps_of(instance, "7") == [(0, {0: 3}, None, ("a, b",))]
    assert steps_of(instance, "c")[:3] == [
        (0, {0: 5}, 30, ()),
        (1, {1: 7, 2: 7}, None, ()),
        (1, {2: 4}, None, ("a, b", "7")),
    ]
    assert instance.overtaking
    assert OVERTAKING_NOTE in instance.notes


@pytest.mark.parametrize("plant", [*PLANTS, True, False], ids=lambda each: getattr(each, "stem", each))
def test_a_plant_comes_back_from_its_workbook(plant):
    instance = fmcsp.read(plant) if isinstance(plant, Path) else replace(workshop(), overtaking=plant)
    again = read(Source("plant.xlsx", to_workbook(instance)))
    assert again.jobs == instance.jobs
    assert again == instance
    assert not [note for note in again.notes if "left out" in note.lower()]


def test_a_crew_is_one_row_and_a_tank_three_cells():
    instance = read(JOBS, MACHINES, CREWS + "Mechanics,1,Blister,changeover,,\nFormat,,blister 2,Mounted,red; Green,\n")
    assert instance.resources == (MECHANICS, Resource("Format", 1, ("Blister 2",), "mounted", ("Red", "Green")))
    assert instance.stages[0] == TANK
    assert "'Format' is for 'Green', of which there are no jobs." in instance.notes


def test_a_tank_needs_no_list_of_the_whole_line():
    instance = read(JOBS, "Stage,Held until\nTank,next step starts\n")
    assert [stage.held_until for stage in instance.stages] == ["next_start", None]


def test_a_crews_shifts_have_days_and_counts():
    crew = CREWS + 'Packers,3,Tank,work,,"Mon, Wed-Thu 6:00-14:00 (2), 14:00-22:00 x1; 22-6"\n'
    instance = read(JOBS, crew, "Setting,Value\nStart,2027-01-04 06:00\n")
    assert instance.resources[0].shifts == (
        CrewShift((time(6), time(14)), 2, (0, 2, 3)),
        CrewShift((time(14), time(22)), 1, (0, 2, 3)),
        CrewShift((time(22), time(6)), 3),
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CREWS + "Mechanics,1,Blistre,changeover\n", "C2: 'Blistre' is no machine or stage. Did you mean 'Blister'"),
        (CREWS + "Mechanics,1.5,Blister,changeover\n", "B2: expected a whole number"),
        (CREWS + "Mechanics,1,Blister,\n", "D2: expected changeover, work or mounted"),
        (CREWS + "Mechanics,1,Blister,work,Bluee\n", "E2: 'Bluee' is not a family"),
        (CREWS + "Mechanics,1,Blister,work,,06:00-14:00 (2)\n", "F2: .* has 2, but the count is 1"),
        (CREWS + "M,1,Blister,work\nm,1,Tank,work\n", "A3: .* a name of its own"),
        ("Crew,Count,Machines\nMechanics,1,Blister\n", "add a column headed Needed for"),
        ("Machine,Held until\nTank,yes\n", "B2: expected next step starts or next step ends"),
        ("Machine,Stage,Maximum wait\nTank,One,5\nBlister,One,6\n", "C3: this differs from .*C2"),
    ],
)
def test_a_fault_is_named_with_its_cell(table, message):
    with pytest.raises(InputError, match=message):
        read(JOBS, table)


def test_a_column_of_links_that_are_all_misspelt_is_not_left_out_unasked():
    jobs = "Job,Family,Saw,After\nA-1,Red,5,\nA-2,Red,6,A-11\n"
    with pytest.raises(Question, match="After"):
        read(jobs)
    with pytest.raises(InputError, match="Did you mean 'A-1'"):
        read(jobs, **{"column:After": "after"})


def test_next_weeks_jobs_keep_crews_and_tanks_unless_new_ones_come():
    week = read(JOBS, MACHINES, CREWS + "Mechanics,1,Blister,changeover\n")
    kept = read(JOBS.replace("a,", "z,"), keep=week)
    assert (kept.resources, kept.stages) == (week.resources, week.stages)
    new = read(JOBS, CREWS + "Mechanics,2,Blister,changeover\n", "Machine,Maximum wait\nTank,\n", keep=week)
    assert (new.resources, new.stages[0]) == ((replace(MECHANICS, count=2),), replace(TANK, max_wait=None))


def test_an_order_that_stays_keeps_its_route_and_waits_only_for_those_that_stay():
    kept = read("Job,Family,Saw,Weld 1,Weld 2\n7,Red,3,,\nc,Blue,9,7,7\n", keep=workshop())
    assert steps_of(kept, "7") == [(0, {0: 3}, None, ())]
    first, _, third, _, last = steps_of(kept, "c")
    assert (first, third[3], last[1]) == ((0, {0: 9}, 30, ()), ("7",), {0: 6})
