from dataclasses import replace

import pytest

import fmcsp
from fmcsp.errors import InputError
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.routes import OVERTAKING_NOTE
from fmcsp.planning.edit.editing import machines_of, with_calendar, with_machines, without_families
from fmcsp.planning.edit.rereading import with_edits
from fmcsp.ui.instance.edit import job_table, plant_tables, route_table
from fmcsp.ui.instance.readback.facts import shop_facts
from tests.io.test_plant_entry import JOBS, PLANTS, read, steps_of, workshop


def with_crew_and_tank(plain):
    crews, stages = plant_tables.resources_table(plain), plant_tables.stages_table(plain)
    crews.loc[0] = ["Mechanics", "", "blister", "changeover", "", ""]
    stages.loc[0] = ["Tank", "next step ends", "Yes", "1:30"]
    return plant_tables.with_resources(plant_tables.with_stages(plain, stages), crews, plain)


@pytest.mark.parametrize("instance", [workshop(), *map(fmcsp.read, PLANTS[:2])])
def test_untouched_tables_change_nothing(instance):
    assert job_table.from_table(instance, job_table.to_table(instance)) == instance
    assert route_table.from_table(instance, route_table.to_table(instance)) == instance
    assert plant_tables.with_stages(instance, plant_tables.stages_table(instance)) == instance
    assert plant_tables.with_resources(instance, plant_tables.resources_table(instance), instance) == instance
    assert with_machines(instance, machines_of(instance)) == instance


def test_a_crew_and_a_tank_are_typed_and_read_back_in_sentences():
    facts = shop_facts(with_crew_and_tank(read(JOBS)))
    assert facts["Mechanics (shared)"] == "there is 1. Each changeover on Blister needs one."
    assert facts["At Tank"].replace("\xa0", " ") == (
        "work starts only if it can end without a pause; a job stays on its machine until its next step ends; "
        "a job must go on to the next step within 1 h 30 min."
    )


def test_typed_rules_outlast_another_reading_of_the_files():
    old, new = read(JOBS), read(JOBS.replace("30", "35"))
    edited = with_crew_and_tank(old)
    again = with_edits(new, old, edited)
    assert (again.stages, again.resources, again.jobs) == (edited.stages, edited.resources, new.jobs)


def test_a_typed_return_switches_overtaking_on_and_goes_with_edits_of_the_jobs():
    plain = read(JOBS)
    routes, jobs = route_table.to_table(plain), job_table.to_table(plain)
    routes.loc[9] = ["A", "25", "tank", "5", None, None, "b"]
    routes.loc[0, 3], jobs.loc[1, 0], jobs.loc[0, 3] = "31", "z", "11"
    edited = job_table.from_table(route_table.from_table(plain, routes), jobs, plain)
    assert steps_of(edited, "a") == [(0, {0: 31}, None, ()), (1, {1: 11}, None, ()), (0, {0: 5}, None, ("z",))]
    assert edited.overtaking
    assert OVERTAKING_NOTE in edited.notes
    facts = shop_facts(edited)
    assert (facts["Routes"], facts["Linked orders"]) == ("a goes Tank → Blister → Tank.", "a waits for z.")


def test_faults_in_a_route_are_named_by_row():
    plain = read(JOBS)
    routes = route_table.to_table(plain)
    routes.loc[1, 1], routes.loc[2, 6] = "10", "nobody"
    with pytest.raises(InputError, match=r"(?s)Row 2 \(a\), column 'Machines'.*Row 3 \(b\), column 'After'"):
        route_table.from_table(plain, routes)


def test_links_and_routes_follow_jobs_that_are_renamed_or_removed():
    instance = workshop()
    table = job_table.to_table(instance)
    table.loc[1, 0], table.loc[2, 0] = "seven", "d"
    edited = job_table.from_table(instance, table.drop(0))
    assert [job.components for job in edited.jobs] == [(), ("seven",)]
    assert len(steps_of(edited, "d")) == 5


def test_a_tool_follows_its_family():
    instance = replace(workshop(), changeovers=Changeovers.filled(["Red", "Blue", "Navy"], 3, 5))
    table = job_table.to_table(instance)
    table.loc[2, 1] = "Navy"
    renamed = without_families(job_table.from_table(instance, table), ["Blue"])
    assert renamed.resources[0].families == ("Navy",)
    assert not without_families(job_table.from_table(renamed, job_table.to_table(renamed).drop(2)), ["Navy"]).resources


def test_links_and_tools_follow_machines():
    instance = workshop()
    saw, first, second = machines_of(instance)
    assert with_machines(instance, [saw, second._replace(name="Robot"), first]).resources[0].machines == (
        "Robot",
        "Weld 1",
    )
    with pytest.raises(InputError, match="without 'Weld 2', no machine of 'Weld' can do 'c'"):
        with_machines(instance, [saw, first])
    sawing = with_machines(instance, [saw])
    assert (sawing.resources, steps_of(sawing, "c")[1]) == ((), (0, {0: 6}, None, ("a, b", "7")))


def test_crews_lose_their_shifts_with_the_calendar():
    assert not any(each.shifts for each in with_calendar(fmcsp.read(PLANTS[1]), None).resources)
