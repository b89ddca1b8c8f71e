from dataclasses import replace
from datetime import datetime, time

import numpy as np
import pytest

from fmcsp.errors import InputError
from fmcsp.io.reading import read
from fmcsp.model.machine import Downtime, Machine, machine_arguments
from fmcsp.planning.edit.editing import (
    idle_families,
    machines_of,
    with_calendar,
    with_machines,
    without_families,
)
from fmcsp.planning.schedule.evaluation import current_plan
from fmcsp.resources import sample_path

BOARD = read(sample_path("Board line"))


def test_the_records_of_the_machines_hold_all_that_is_said_of_them():
    assert replace(BOARD, **machine_arguments(BOARD.machine_records)) == BOARD


def test_renamed_machines_and_stages_keep_every_rule():
    machines = machines_of(BOARD)
    names = [each.name for each in reversed(machines)]
    swapped = [each._replace(name=name, stage=f"{each.stage}!") for each, name in zip(machines, names, strict=True)]
    renamed = with_machines(BOARD, swapped)
    assert (renamed.downtime[0].machine, renamed.attached_setups) == ("Tester 2", ("SMT 2", "SMT 1"))
    assert replace(current_plan(renamed), queues=None) == replace(current_plan(BOARD), queues=None)


def test_a_removed_stage_takes_its_waits_and_hours_along():
    left = with_machines(BOARD, [each for each in machines_of(BOARD) if each.name != "Coater"])
    assert left.stage_names == ("Placement", "Through-hole", "Test")
    assert [each.machine for each in left.own_hours] == ["Tester 2"]
    assert [job.waits for job in left.jobs] == [(*job.waits[:2], job.waits[3]) for job in BOARD.jobs]


def test_a_machine_added_to_a_stage_is_a_copy_of_its_first():
    grown = with_machines(BOARD, [*machines_of(BOARD), Machine("SMT 3", "Placement")])
    assert grown.stage_machines[0] == (0, 1, 2)
    assert all(job.times[2] == job.times[0] for job in grown.jobs)
    assert np.array_equal(grown.changeovers.times[..., 2], BOARD.changeovers.times[..., 0])


def test_no_job_skips_a_stage_because_its_machine_is_removed():
    filling = read(sample_path("Filling line"))
    with pytest.raises(InputError, match="without 'Piston filler', no machine of 'Fill' can do 'PO-7339'"):
        with_machines(filling, [each for each in machines_of(filling) if each.name != "Piston filler"])


def test_a_repair_stays_on_the_clock_when_shifts_change_and_outlasts_the_calendar():
    plain = with_calendar(BOARD, None)
    assert (plain.downtime, plain.own_hours) == ((Downtime("SMT 1", 1800, 2040),), ())
    shorter = replace(BOARD.calendar, shifts=((time(6), time(14)),))
    again = with_calendar(with_calendar(plain, BOARD.calendar), shorter)
    assert again.downtime == (Downtime("SMT 1", datetime(2027, 1, 13, 6), datetime(2027, 1, 13, 10)),)


def test_only_a_family_that_nothing_uses_is_removed():
    jobs = tuple(job for job in BOARD.jobs if job.family not in ("Thermostat", "Gateway"))
    fewer = replace(BOARD, jobs=jobs, pinned=())
    assert idle_families(fewer) == ["Gateway"]
    kept = without_families(fewer, ["Thermostat", "Gateway", "Charger"]).changeovers.families
    assert set(BOARD.changeovers.families) - set(kept) == {"Gateway"}


def test_a_machine_cannot_be_busy_for_longer_than_the_calendar_reaches():
    with pytest.raises(InputError, match="machine 'SMT 1': the time from which it is free"):
        replace(BOARD, machine_ready=(20_261_230, 0, 0, 0, 0, 0))
