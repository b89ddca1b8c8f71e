from datetime import datetime, time

import pytest

from fmcsp.errors import InputError
from fmcsp.io.tables.cells import finding
from fmcsp.model import checks
from fmcsp.model.machine import Downtime, Stage
from fmcsp.model.time.calendar import Calendar, OwnHours
from tests.io.tables.making import JOBS, read, setups_of

MONDAY = Calendar(datetime(2027, 1, 4, 6), shifts=((time(6), time(14)),))


def at(day, hour=0):
    return datetime(2027, 1, day, hour)


def test_machines_of_a_stage_are_alternatives_and_share_its_times_and_rules():
    instance = read(
        "Job,Family,Saw,Paint,Booth 2\nA,Red,4,5,9\nB,Green,3,6,\n",
        "Stage,Machine\nCut,Saw\nPaint,Booth 1\npaint,Booth 2\n",
        "Machine,From,To,Time\nPaint,*,*,20\nBooth 2,*,*,30\nPaint,Green,Red,45\n",
    )
    assert instance.stages == (Stage("Cut", ("Saw",)), Stage("Paint", ("Booth 1", "Booth 2")))
    assert [job.times for job in instance.jobs] == [(4, 5, 9), (3, 6, None)]
    assert (setups_of(instance)["Red", "Green"], setups_of(instance)["Green", "Red"]) == ([0, 20, 30], [0, 45, 45])
    assert "No rule mentions 'Saw', so changeovers take no time there." in instance.notes


@pytest.mark.parametrize(
    ("machines", "stage"),
    [
        ("Machine,Count\nSaw,1\nPaint,2\n", "Paint"),
        ("Stage,Machines\nSaw,1\nPaint,2\n", "Paint"),
        ("Machine,Stage,Count\nPaint,20,2\nSaw,10,\n", "20"),
    ],
)
def test_a_count_makes_identical_machines(machines, stage):
    downtime = "Machine,Down from,Down until\nPaint 2,10,20\n"
    instance = read(JOBS, downtime, machines, "Machine,From,To,Time\nPaint,*,*,7\n")
    times = dict(zip(instance.machines, instance.jobs[0].times, strict=True))
    assert times == {"Saw": 4, "Paint 1": 2.5, "Paint 2": 2.5}
    assert instance.stages[1] == Stage(stage, ("Paint 1", "Paint 2"))
    assert sorted(setups_of(instance)["Red", "Green"]) == [0, 7, 7]
    assert instance.downtime == (Downtime("Paint 2", 10, 20),)


def test_hours_and_downtime_on_several_rows():
    machines = (
        "Machine,Shifts,Days,Free from,Down from,Down until,Operators\n"
        "Saw,,,,2027-01-05 08:00,2027-01-05 10:00,2\n"
        ",,,,2027-01-07,2027-01-07\n"
        "Paint,06:00-22:00,Mon-Tue,2027-01-04 16:00\n"
        "Saw,,,,46395.3333333333,46395.375\n"
    )
    instance = read(JOBS, machines, calendar=MONDAY)
    assert instance.own_hours == (OwnHours("Paint", days=(0, 1), shifts=((time(6), time(22)),)),)
    periods = [(each.start, each.end) for each in instance.downtime]
    assert periods == [(at(5, 8), at(5, 10)), (at(7), at(8)), (at(8, 8), at(8, 9))]
    assert instance.machine_ready == (0, 600)
    assert "table1.csv: columns left out: 'Operators'." in instance.notes


def test_a_table_of_hours_alone_need_not_list_every_machine():
    instance = read(JOBS, "Machine,Days\nPaint,Mon\n", calendar=MONDAY)
    assert (instance.machines, instance.own_hours) == (("Saw", "Paint"), (OwnHours("Paint", days=(0,)),))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Machine,Count\nSaw,1.5\nPaint,1\n", "cell B2: expected a whole number from 1 to 200"),
        ("Machine,Stage\nSaw,A\nPaint,B\nSaw,B\n", "cell B4: this differs from .*cell B2"),
        ("Machine,Shifts\nSaw,06:00-14:00\n", "hours of its own, but the plan has no start"),
        ("Machine,Shifts\nSaw,2\n", "cell B2: '2' is not a span of time"),
        ("Machine,Down from,Down until\nSaw,5,\n", "row 2: give both"),
        ("Machine,Down from,Down until\nSaw,5,2\n", "row 2: the downtime ends before it begins"),
        ("Machine,Down from,Down until\nPiant,1,2\n", "cell A2: .*Did you mean 'Paint'"),
        ("Setting,Value\nOvertaking,perhaps\n", "cell B2: expected yes or no"),
        ("Setting,Value\nPinned jobs,008\n", "the pinned job '008' is not among the jobs"),
    ],
)
def test_a_mistake_is_named_by_its_place(table, message):
    with pytest.raises(InputError, match=message):
        read(JOBS, "Machine,From,To,Time\n*,*,*,1\n", table)


def test_too_much_downtime_is_refused_before_any_row_is_taken_for_headings_or_read(monkeypatch):
    tried, recognise = [], finding._recognise
    monkeypatch.setattr(finding, "_recognise", lambda *given: tried.append(given[1]) or recognise(*given))
    monkeypatch.setattr(checks, "MAX_DOWNTIME", 9)
    rows = "".join(f"Saw,2027-01-{day} 08:00,2027-01-{day} 07:00\n" for day in range(10, 20))
    with pytest.raises(InputError, match=r"table1\.csv: there are over 9 periods of downtime"):
        read(JOBS, "Machine,Down from,Down until\n" + rows, calendar=MONDAY)
    assert not any("2027-01-15 08:00" in row.values() for row in tried)
