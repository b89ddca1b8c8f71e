from collections import Counter
from dataclasses import replace
from datetime import datetime, time

import numpy as np
import pytest

from fmcsp.errors import InputError
from fmcsp.io.reading import read
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance, MissingChangeovers
from fmcsp.model.job import Job
from fmcsp.model.past import FixedStep, Past
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.editing import with_calendar
from fmcsp.resources import sample_path
from fmcsp.ui.instance.edit import changeover_table, downtime_table, hours_fields, job_table, machine_table
from fmcsp.ui.instance.edit.text_cells import parse_moment, parse_time
from fmcsp.ui.instance.readback.facts import shop_facts
from tests import line_oracle
from tests.building import instance_of

MONDAY = Calendar(datetime(2027, 1, 4, 6), (0, 1, 2, 3, 4), ((time(6), time(14)),))


def shop(**changes):
    table = Changeovers.filled(["Red", "Blue", "Idle"], 2, 5)
    table.times[0, 1] = 10, 20
    jobs = (Job("007", "Red", (1.25, 2), release=0.333), Job("NA", "Blue", (3, 4), due=480), Job("c", "Red", (1, 1)))
    return replace(Instance("Shop", ("Job", "Oven"), jobs, table, (0, 30), ("Idle", None), "min"), **changes)


def replanned():
    tasks = FixedStep(0, "Red", "old", 1, 0, 1), FixedStep(1, "Red", "old", 1, 1, 2)
    return shop(calendar=MONDAY, past=Past(500, 500, (None,) * 2, (None,) * 2, (Job("old", "Red", (1, 1)),), tasks))


@pytest.mark.parametrize("instance", [shop(), shop(calendar=MONDAY), replanned()])
def test_untouched_tables_change_nothing(instance):
    assert job_table.from_table(instance, job_table.to_table(instance)) == instance
    assert machine_table.from_table(instance, machine_table.to_table(instance)) == instance
    for machine in (None, 0, 1):
        assert changeover_table.from_table(instance, machine, changeover_table.to_table(instance, machine)) == instance


@pytest.mark.parametrize(("text", "minutes"), [("45", 45), ("1,5", 1.5), ("1:20", 80), ("0:45:30", 45.5)])
def test_times_are_read_as_planners_write_them(text, minutes):
    assert parse_time(text, "min") == minutes


@pytest.mark.parametrize("text", ["-1", "1,234", "nan", "soon", "03/04/2027", "2027-02-30"])
def test_what_is_wrong_or_could_be_two_things_is_refused(text):
    with pytest.raises(InputError, match=text):
        parse_moment(text, shop())


def test_jobs_are_added_and_deleted_with_their_dates():
    instance = shop(calendar=MONDAY)
    table = job_table.to_table(instance).drop(0)
    table.loc[7] = ["new", " red ", "1:00", None, "2027-01-05 07:00", "2027-01-05", *[None] * 5]
    table.loc[8] = [None] * 11
    edited = job_table.from_table(instance, table)
    job = edited.jobs[-1]
    assert edited.current_order == ("NA", "c", "new")
    assert (job.family, job.times, job.release, job.due) == ("Red", (60, None), 540, 960)


def test_every_fault_is_named_by_row_and_column():
    table = job_table.to_table(shop())
    table.loc[1, 3], table.loc[2, 0] = "ten", "007"
    faults = r"Row 2 \(NA\), column 'Oven': 'ten'.*\nRow 3, column 'Job': '007' is also in row 1"
    with pytest.raises(InputError, match=faults):
        job_table.from_table(shop(), table)


def test_a_new_family_is_completed_with_one_time_and_exceptions():
    table = job_table.to_table(shop())
    table.loc[2, 1] = "Green"
    with pytest.raises(MissingChangeovers) as raised:
        job_table.from_table(shop(), table)
    gaps = changeover_table.gaps_table(raised.value)
    with pytest.raises(InputError, match="Row 1, column 'Time': it is blank"):
        changeover_table.from_gaps_table(gaps, None)
    gaps.loc[(gaps[0] == "Green") & (gaps[1] == "Red"), 3] = "x"
    completed = raised.value.completed(changeover_table.from_gaps_table(gaps, 7))
    known = completed.changeovers.among(["Red", "Green"])
    assert known.times[0, 1].tolist() == [7, 7]
    assert shop_facts(completed)["Forbidden"] == "from 'Green' to 'Red'."


def test_a_changed_cell_leaves_the_other_cells_and_machines_alone():
    table = changeover_table.to_table(shop(), None)
    assert table.loc[1].tolist() == ["Red", "-", "10 to 20", "5"]
    table.loc[0, 2] = "8"
    edited = changeover_table.from_table(shop(), None, table)
    table = changeover_table.to_table(edited, 1)
    table.loc[2, 1] = "9"
    times = changeover_table.from_table(edited, 1, table).changeovers.times
    assert times[[START, 0, 1], [1, 1, 0]].tolist() == [[8, 8], [10, 20], [5, 9]]


def test_a_blank_changeover_is_missing_and_so_is_what_an_x_hid():
    table = changeover_table.to_table(shop(), 0)
    table.loc[1, 2] = None
    with pytest.raises(MissingChangeovers, match="from 'Red' to 'Blue' on 'Job'"):
        changeover_table.from_table(shop(), 0, table)
    table.loc[1, 2] = "X"
    forbidden = changeover_table.from_table(shop(), 0, table)
    table.loc[1, 2] = "3"
    with pytest.raises(MissingChangeovers, match="from 'Red' to 'Blue' on 'Oven'"):
        changeover_table.from_table(forbidden, 0, table)


def test_machines_take_their_times_along_when_renamed_moved_or_removed():
    table = machine_table.to_table(shop()).drop(0)
    table.loc[1, 1] = "Kiln"
    table.loc[2] = ["1", "Saw", None, "15", None, None, None]
    with pytest.raises(MissingChangeovers) as raised:
        machine_table.from_table(shop(), table)
    edited = raised.value.completed([1] * len(raised.value.gaps()))
    assert (edited.machines, edited.machine_ready, edited.jobs[0].times) == (("Saw", "Kiln"), (15, 30), (0, 2))
    assert np.array_equal(edited.changeovers.times[0, 1], [1, 20])


def test_after_a_replan_what_has_started_cannot_be_upset():
    instance = replanned()
    with pytest.raises(InputError, match="can only be renamed"):
        machine_table.from_table(instance, machine_table.to_table(instance).drop(0))
    with pytest.raises(InputError, match="would move jobs that have started"):
        with_calendar(instance, replace(MONDAY, start=MONDAY.start.replace(hour=7)))
    assert with_calendar(instance, replace(MONDAY, days=tuple(range(6)))).past == instance.past
    table = job_table.to_table(instance)
    table.loc[3] = ["rush", "Red", "1", "1", *[None] * 7]
    assert job_table.from_table(instance, table).jobs[-1].release == 500


def test_a_busy_machine_is_free_at_the_same_clock_time_when_the_start_moves():
    earlier = replace(MONDAY, start=datetime(2027, 1, 1, 13))
    assert with_calendar(shop(calendar=MONDAY), earlier).machine_ready == (0, 90)


def test_the_read_back_tells_what_the_charts_do_not():
    facts = shop_facts(shop(calendar=MONDAY))
    assert facts["Due dates"] == "1 job, at Mon 4 Jan 14:00."
    assert (facts["Set up now"], facts["Busy"]) == ("Job for 'Idle'.", "Oven until Mon 4 Jan 06:30.")


@pytest.mark.parametrize("seed", range(40))
def test_every_rule_of_a_real_line_comes_back_from_its_tables(seed):
    instance = instance_of(line_oracle.solvable(seed).document)
    for module in (job_table, machine_table, downtime_table):
        back = module.from_table(instance, module.to_table(instance))
        assert set(back.attached_setups) == set(instance.attached_setups)
        unordered = {name: getattr(instance, name) for name in ("attached_setups", "downtime", "own_hours")}
    assert replace(back, **unordered) == instance
    assert all(Counter(getattr(back, name)) == Counter(rules) for name, rules in unordered.items())
    if instance.calendar:
        own = hours_fields.from_table(instance, hours_fields.to_table(instance))
        back = with_calendar(instance, hours_fields.from_fields(hours_fields.to_fields(instance)), own)
        for closed, before in zip(back.line.closed, instance.line.closed, strict=True):
            assert np.array_equal(closed.periods[:5], before.periods[:5])


def test_a_job_gets_a_priority_a_pin_batches_and_a_wait():
    table = job_table.to_table(shop())
    table.loc[2, 2:] = ["-", "4", None, None, "2,5", "1", "3", None, "1:30"]
    table.loc[0, 7] = "2"
    edited = job_table.from_table(shop(), table)
    assert edited.jobs[2] == Job("c", "Red", (None, 4), weight=2.5, waits=(0, 90), batches=3)
    assert edited.pinned == ("c", "007")
    table.loc[2, 6:9] = ["high", "2", "1.5", "long"]
    with pytest.raises(InputError, match=r"(?s)'007' has pin 2 too.*'Priority'.*'Batches'.*'Wait after Job'"):
        job_table.from_table(shop(), table)


def test_a_renamed_job_keeps_its_rules_and_a_blank_is_no_offer_where_jobs_choose():
    board = read(sample_path("Board line"))
    table = job_table.to_table(board)
    table.loc[0, 0], table.loc[0, 3] = "Rush", None
    edited = job_table.from_table(board, table)
    assert edited.pinned == ("Rush", "WO-4129")
    assert edited.jobs[0] == replace(board.jobs[0], name="Rush", times=(55, None, None, None, 35, 44))


@pytest.mark.parametrize("calendar", [None, MONDAY])
def test_a_due_date_is_never_taken_for_minutes(calendar):
    instance = shop(calendar=calendar)
    assert parse_moment("20261230", instance, ending=True) == datetime(2026, 12, 30, 23, 59)
    assert parse_moment("29.12 min", instance) == 29.12
    for text in ("29.12", "20261332", *["46386"] * bool(calendar)):
        with pytest.raises(InputError, match="is not a whole date"):
            parse_moment(text, instance)


def test_the_placeholder_family_goes_once_it_is_typed_over():
    starter = job_table.starter("Saw")
    table = job_table.to_table(starter)
    table.loc[0, 1] = "Oak"
    with pytest.raises(MissingChangeovers) as raised:
        job_table.from_table(starter, table)
    assert raised.value.completed([5]).changeovers.families == ("Oak",)


def test_downtime_is_typed_as_dates_and_its_faults_are_named():
    instance = shop(calendar=MONDAY)
    table = downtime_table.to_table(instance)
    table.loc[0] = ["Oven", "2027-01-05 08:00", "2027-01-06"]
    down = shop_facts(downtime_table.from_table(instance, table))["Down"]
    assert down == "Oven from Tue 5 Jan 08:00 to Wed 6 Jan 23:59."
    with pytest.raises(InputError, match="'Down from': a date needs a plan start"):
        downtime_table.from_table(shop(), table)
    table.loc[1] = [None, "2027-01-05", None]
    with pytest.raises(InputError, match=r"Row 2, column 'Machine'.*\nRow 2, column 'Back at'"):
        downtime_table.from_table(instance, table)


def test_a_far_due_date_is_read_back_with_its_year_or_refused():
    def due(**when):
        return shop(calendar=MONDAY, jobs=(Job("a", "Red", (1, 1), **when),))

    assert shop_facts(due(due_date=datetime.max))["Due dates"] == "1 job, at Fri 31 Dec 23:59 in 9999."
    for minutes in (9_999_999, 20_261_230, -2_000_000_000):
        with pytest.raises(InputError, match=r"job 'a': its due date .* is over 44 years"):
            due(due=minutes)
