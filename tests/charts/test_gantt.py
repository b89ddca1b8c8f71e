from dataclasses import replace

import numpy as np

import fmcsp
from fmcsp.charts.gantt import gantt
from fmcsp.exports.schedule_csv import to_csv
from fmcsp.exports.schedule_tables import operations
from fmcsp.planning.schedule import timetable
from tests import oracle
from tests.building import grid, instance_of


def bars(instance, name):
    return next(trace for trace in gantt(timetable(instance, instance.current_order)).data if trace.name == name)


def test_bars_end_when_plain_evaluation_says():
    document = oracle.make(1)
    instance = instance_of(document)
    jobs = bars(instance, "Jobs")
    assert (jobs.base + jobs.x).tolist() == np.ravel(oracle.end_times(document, instance.current_order)).tolist()


def test_a_large_schedule_is_drawn_as_family_blocks():
    assert len(bars(fmcsp.generate("SSU", 20, 10, jobs=(40, 40)), "Jobs").x) == 20 * 10


def test_names_are_neither_markup_nor_formulas():
    instance = instance_of(oracle.make(1))
    instance = replace(instance, jobs=(replace(instance.jobs[0], name="=<b>x</b>"), *instance.jobs[1:]))
    assert bars(instance, "Jobs").text[0] == "=&lt;b&gt;x&lt;/b&gt;"
    assert b",'=<b>x</b>," in to_csv(operations(timetable(instance, instance.current_order)))


def test_a_plant_that_is_zoomed_in_names_every_job_in_view():
    instance = fmcsp.generate("MSU", 200, 20, jobs=(25, 25))
    schedule = timetable(instance, instance.current_order)
    low, high = 0.5 * schedule.point.makespan, 0.501 * schedule.point.makespan
    jobs = next(trace for trace in gantt(schedule, (low, high)).data if trace.name == "Jobs")
    assert list(zip(jobs.text, jobs.y, strict=True)) == [
        (job.name, machine)
        for job, starts, ends in zip(schedule.jobs, grid(schedule, "start"), grid(schedule, "end"), strict=True)
        for machine in range(20)
        if starts[machine] <= high and ends[machine] >= low
    ]
