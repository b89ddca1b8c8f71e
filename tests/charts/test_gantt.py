import re
from dataclasses import replace

import numpy as np
import pytest

import fmcsp
from fmcsp.charts.gantt import MAX_BARS, gantt
from fmcsp.charts.job_gantt import job_gantt
from fmcsp.charts.timeline import Timeline
from fmcsp.exports.schedule_csv import to_csv
from fmcsp.exports.schedule_tables import operations
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Stage
from fmcsp.planning.schedule.evaluation import timetable
from fmcsp.planning.schedule.measures import by_urgency
from fmcsp.resources import sample_path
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


def two_booths(**changes):
    """In the order given: A is sawn from 0 to 30, around a repair, and B from 30 to 40; each has a booth until 70."""
    jobs = Job("A", "Oak", (40, 20, None), due=60), Job("B", "Ash", (None, 10, 30), due=500)
    stages = Stage("Saw", ("Saw",)), Stage("Paint", ("One", "Two"))
    table, down = Changeovers.filled(["Oak", "Ash"], 3, 0), (Downtime("Saw", 5, 15),)
    instance = Instance("Joinery", ("One", "Saw", "Two"), jobs, table, stages=stages, downtime=down)
    return timetable(replace(instance, **changes), "AB")


def drawn(figure, name):
    """Each bar's or mark's row by its label, and its place."""
    trace, axis = next(trace for trace in figure.data if trace.name == name), figure.layout.yaxis
    labels = [axis.ticktext[np.abs(np.subtract(axis.tickvals, y)).argmin()] for y in trace.y]
    places = (trace.base, trace.base + trace.x) if trace.type == "bar" else (trace.x,)
    return list(zip((re.sub("</?b>", "", label) for label in labels), *places, strict=True))


def test_machines_stand_by_stage_and_work_pauses_while_its_machine_is_down():
    figure = gantt(two_booths())
    assert drawn(figure, "Jobs") == [
        ("Saw", 0, 5),
        ("Saw", 15, 30),
        ("Paint  One", 30, 70),
        ("Saw", 30, 40),
        ("Two", 40, 70),
    ]
    assert (drawn(figure, "Down"), drawn(figure, "Late job")) == ([("Saw", 5, 15)], [("Paint  One", 70)])
    assert figure.layout.yaxis.tickvals == (1.3, 0, 2.3)


def test_a_row_a_job_shows_it_against_its_due_date():
    schedule = two_booths()
    figure, late = job_gantt(schedule, by_urgency(schedule)), "A, 10 time units late"
    assert drawn(figure, "Jobs") == [(late, 0, 5), (late, 15, 30), ("B", 30, 40), (late, 30, 70), ("B", 40, 70)]
    assert drawn(figure, "Due") == [(late, 60), ("B", 87.5)]  # B's is far off, and marked at the edge.


def test_a_job_s_pieces_add_up_to_its_work_and_none_lies_on_a_stop():
    instance = fmcsp.read(sample_path("Board line"))
    instance = replace(instance, jobs=tuple(replace(job, batches=1) for job in instance.jobs))
    schedule = timetable(instance, instance.current_order)
    rows = schedule.operations
    of, start, end = Timeline(schedule, 0, schedule.span).pieces(rows.machine, rows.start, rows.end)
    assert len(of) > len(rows)
    assert np.bincount(of, end - start) == pytest.approx(rows.work)
    for pause in schedule.pauses:
        assert not ((rows.machine[of] == pause.machine) & (start < pause.end) & (end > pause.start)).any()


def test_families_split_into_thousands_of_runs_still_make_few_bars():
    instance = fmcsp.generate("SSU", 20, 10, jobs=(40, 40))
    schedule = timetable(instance, np.reshape(instance.current_order, (20, 40)).T.ravel().tolist())
    jobs = next(trace for trace in gantt(schedule).data if trace.name == "Jobs")
    assert len(jobs.x) <= MAX_BARS + 10
    assert sum(int(found[1]) if (found := re.match(r"<b>(\d+) jobs", text)) else 1 for text in jobs.hovertext) == 8000
