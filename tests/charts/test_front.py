from dataclasses import replace
from datetime import datetime, time

import pytest

import fmcsp
from fmcsp.charts.front import front_chart
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.objectives import DEFAULT_AXES, axes_named
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.work.choosing import finishes

INSTANCE = fmcsp.generate("SSU", 5, 2, jobs=(2, 2))


@pytest.mark.parametrize(
    ("front", "mark", "name", "place"),
    [
        ([(100, 600), (120, 400)], (150, 900), "Carrying on", (150, 90)),
        ([(100, 600), (120, 400)], (900, 9000), "Carrying on, off the chart", (123, 63)),
        ([(100, 600), (120, 400)], (110, 9000), "Carrying on, off the chart", (110, 63)),
        ([(100, 600)], (900, 9000), "Carrying on", (900, 900)),
    ],
)
def test_a_far_mark_waits_at_the_edge_and_tells_its_true_values(front, mark, name, place):
    figure = front_chart(INSTANCE, DEFAULT_AXES, front, marks={"Carrying on": mark})
    trace, pointer = figure.data[-2:]
    assert (trace.name, trace.x[0], trace.y[0]) == (name, *place)
    assert f"Finish everything in {mark[0]}" in pointer.hovertext[0]
    assert figure.layout.xaxis.range[1] < 1.1 * max(place[0], front[-1][0])


def test_each_axis_has_its_own_unit_and_the_deadline_follows_the_finish():
    axes = axes_named("late_jobs,makespan")
    figure = front_chart(replace(INSTANCE, unit="min"), axes, [(2, 1200), (400, 600)], deadline=900)
    assert (figure.data[0].x, figure.data[0].y) == ((2, 400), (20, 10))
    assert (figure.layout.shapes[0].y0, figure.layout.shapes[0].y1) == (15, 15)


def test_with_nothing_late_the_axis_marks_only_zero():
    figure = front_chart(replace(INSTANCE, unit="min"), axes_named("makespan,total_tardiness"), [(600, 0)])
    assert figure.layout.yaxis.tickvals == (0,)


def test_two_far_marks_keep_their_order():
    marks = {"By hand": (900, 500), "Sorted by due date": (800, 500)}
    figure = front_chart(INSTANCE, DEFAULT_AXES, [(100, 600), (120, 400)], marks=marks)
    assert [trace.x[0] for trace in figure.data[1:3]] == [126, 123]


def test_a_last_wait_that_ends_after_closing_is_told_on_the_clock():
    """The oven is through at 13:00 and the shop closes at 14:00, but the loaf cools until 16:00."""
    calendar = Calendar(datetime(2027, 1, 8, 6), tuple(range(5)), ((time(6), time(14)),))
    jobs = (Job("Loaf", "Rye", (420,), waits=(180,)),)
    line = Instance("Bakery", ("Oven",), jobs, Changeovers.filled(["Rye"], 1), unit="min", calendar=calendar)
    plan = fmcsp.evaluate(line, ["Loaf"])
    front, done = [plan.on(DEFAULT_AXES)], finishes(line, DEFAULT_AXES, [plan])
    figure = front_chart(line, DEFAULT_AXES, front, deadline=datetime(2027, 1, 8, 15), finishes=done)
    assert "by Fri 8 Jan 16:00" in figure.data[-1].hovertext[0]
    assert "Misses the deadline" in figure.data[-1].hovertext[0]
    assert figure.layout.shapes[0].name == "Deadline Fri 8 Jan 15:00"
    assert "14:00 or in the closed hours" in front_chart(line, DEFAULT_AXES, front).data[-1].hovertext[0]
