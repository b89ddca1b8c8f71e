from dataclasses import replace
from datetime import datetime, time

import pytest

from fmcsp.errors import InputError
from fmcsp.model.machine import Machine
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.editing import with_calendar, with_machines
from fmcsp.planning.edit.rereading import with_edits
from tests.io.tables.making import jobs_of, read, setups_of

JOBS = "Job,Family,Saw,Mill\na,Red,1,2\nb,Blue,3,4\n"
RULES = "Machine,From,To,Time\nSaw,*,*,10\nMill,*,*,20\n"


def test_new_times_follow_machines_that_were_moved_and_renamed():
    old = read(JOBS)
    saw, mill = old.machine_records
    edited = with_machines(old, [mill._replace(name="Lathe"), saw])
    merged = with_edits(read(JOBS.replace("3,4", "3,9"), RULES), old, edited)
    assert (merged.machines, setups_of(merged)["Red", "Blue"]) == (("Lathe", "Saw"), [20, 10])
    assert jobs_of(merged) == [("a", "Red", (2, 1)), ("b", "Blue", (9, 3))]


def test_jobs_added_or_removed_by_hand_stay_so_but_not_next_week():
    old = read(JOBS, RULES)
    edited = replace(old, jobs=(old.jobs[0], replace(old.jobs[1], name="rush")))
    assert with_edits(read(JOBS + "c,Red,5,6\n", RULES), old, edited).job_index.keys() == {"a", "c", "rush"}
    assert with_edits(read("Job,Family,Saw,Mill\nz,Red,5,6\n", RULES), old, edited).current_order == ("z",)


def test_a_typed_changeover_gives_way_only_to_a_file_that_changes_it():
    old = read(JOBS, RULES)
    edited = replace(old, changeovers=replace(old.changeovers, times=old.changeovers.times * 2))
    assert setups_of(with_edits(read(JOBS, RULES.replace("10", "15")), old, edited))["Red", "Blue"] == [15, 40]


def test_a_file_with_a_start_alone_leaves_the_shifts():
    old, shifts = read(JOBS), Calendar(datetime(2027, 1, 4, 6), shifts=((time(6), time(14)),))
    merged = with_edits(read(JOBS, "Setting,Value\nStart,2027-01-11 06:00\n"), old, with_calendar(old, shifts))
    assert (merged.calendar.start, merged.calendar.shifts) == (datetime(2027, 1, 11, 6), shifts.shifts)


def test_a_machine_that_was_added_by_hand_is_not_dropped_in_silence():
    old = read(JOBS)
    edited = with_machines(old, [*old.machine_records, Machine("Mill 2", stage="Mill")])
    with pytest.raises(InputError, match="machine that was added"):
        with_edits(read(JOBS, RULES), old, edited)
