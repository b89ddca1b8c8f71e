"""The part of a time that is spent once a lot, from the tables through every format and edit."""

from dataclasses import replace

import pytest

import fmcsp
from fmcsp.errors import InputError
from fmcsp.io.json import instance_json
from fmcsp.io.source import Source
from fmcsp.io.workbooks.instance_workbook import to_workbook
from fmcsp.model.job_fields import JOB_FIELDS
from fmcsp.planning.edit.editing import machines_of, with_machines
from fmcsp.planning.edit.reshaping import with_copy_of_machine
from fmcsp.questions.new_order import with_order
from fmcsp.ui.instance.edit import job_table
from tests.building import instance_of
from tests.io.tables.making import read

ROW = {"job": "A", "family": "R", "Saw": 100, "Paint": 100, "batches": 10, "lot_times": {"Saw": 90}}


def line(**changes):
    jobs = [ROW | {"weight": 2, "waits": {"Saw": 5}} | changes, {"job": "B", "family": "R", "Saw": 3, "Paint": 4}]
    return fmcsp.build(jobs, ["Saw", "Paint"], unit="min")


@pytest.mark.parametrize(
    ("files", "lot_times"),
    [
        (["Job,Family,Quantity,Saw min/lot,Saw min/pc,Paint min/pc\nA,R,100,90,0.1,1\n"], (90, 0)),
        (["Job,Family,Saw min/lot,Saw min,Paint min\nA,R,90,10,100\n"], (90, 0)),
        (["Job,Family,Saw,Paint,Lot time on saw (h)\nA,R,100,100,1.5\n"], (90, 0)),
        (["Job,Family,Saw min/job,Paint min/job\nA,R,100,100\n"], ()),
        (["Job,Machine,Setup (min/job),Run (min/job)\nA,Saw,90,10\nA,Paint,,100\n"], (90, 0)),
        (
            [
                "Order,Part,Quantity\nA,Lid,100\n",
                "Part,Step,Work centre,Setup (min/lot),Run (s/pc)\nLid,1,Saw,90,6\nLid,2,Paint,,60\n",
            ],
            (90, 0),
        ),
    ],
)
def test_tables_tell_the_lot_time_from_the_rest(files, lot_times):
    (job,) = read(*files).jobs
    assert (job.times, job.lot_times) == ((100, 100), lot_times)


def test_the_first_batch_does_not_leave_in_the_middle_of_the_lot_time():
    """The saw needs 90 and then 1 for the first ten pieces. Painting all takes 100."""
    table = "Job,Family,Quantity,Saw min/lot,Saw min/pc,Paint min/pc,Transfer quantity\nA,R,100,90,0.1,1,10\n"
    result = fmcsp.solve(read(table))
    assert (result.front[0].makespan, result.proven) == (191, True)


def test_every_field_survives_json_a_workbook_and_the_editor():
    instance = line()
    assert all(field.is_used(instance.jobs) for field in JOB_FIELDS)
    assert instance_of(instance_json.to_document(instance)) == instance
    assert fmcsp.read(Source("line.xlsx", to_workbook(instance))).jobs == instance.jobs
    assert job_table.from_table(instance, job_table.to_table(instance)) == instance


def test_a_lot_time_cannot_outlast_its_time():
    with pytest.raises(InputError, match=r"job 'A': its lot time on 'Saw' \(90\) is longer than its time there \(80\)"):
        line(Saw=80)
    with pytest.raises(InputError, match="E2: the lot time is longer than the job's time on 'Saw'"):
        read("Job,Family,Saw,Paint,Lot time on Saw\nA,R,80,100,90\n")
    with pytest.raises(InputError, match=r"'Sow' is no machine.*Did you mean 'Saw'"):
        read("Job,Family,Saw,Paint,Lot time on Sow\nA,R,100,100,90\n")
    with pytest.raises(InputError, match="has 1 lot times for 2 machines"):
        replace(line(), jobs=(replace(line().jobs[0], lot_times=(5,)),))


def test_the_editor_sets_a_lot_time_and_shortens_one_that_no_longer_fits():
    table, column = job_table.to_table(line()), job_table.headings(line(), True).index
    table.loc[0, column("Saw")], table.loc[1, column("Lot time on Paint")] = "60", "0:02"
    assert [job.lot_times for job in job_table.from_table(line(), table).jobs] == [(60, 0), (0, 2)]


def test_lot_times_follow_their_machines():
    assert with_machines(line(), machines_of(line())[::-1]).jobs[0].lot_times == (0, 90)
    assert with_copy_of_machine(line(), 0).jobs[0].lot_times == (90, 0, 90)


def test_twice_the_order_takes_the_lot_time_once():
    job = with_order(line(), {"like": "A", "factor": 2}).jobs[-1]
    assert (job.times, job.lot_times, job.batches, job.weight) == ((110, 200), (90, 0), 10, 1)


def test_a_job_that_comes_again_keeps_its_lot_time_unless_the_table_has_its_own():
    assert read("Job,Family,Saw,Paint\nA,R,95,50\n", keep=line()).jobs[0].lot_times == (90, 0)
    assert read("Job,Family,Quantity,Saw min/pc,Paint min/pc\nA,R,9,1,2\n", keep=line()).jobs[0].lot_times == ()
