import pytest

import fmcsp
from fmcsp.charts.front import front_chart
from fmcsp.model.objectives import DEFAULT_AXES

INSTANCE = fmcsp.generate("SSU", 5, 2, jobs=(2, 2))


@pytest.mark.parametrize(
    ("front", "mark", "name", "place"),
    [
        ([(100, 600), (120, 400)], (150, 900), "Current order", (150, 90)),
        ([(100, 600), (120, 400)], (900, 9000), "Current order, off the chart", (123, 63)),
        ([(100, 600), (120, 400)], (110, 9000), "Current order, off the chart", (110, 63)),
        ([(100, 600)], (900, 9000), "Current order", (900, 900)),
    ],
)
def test_a_far_mark_waits_at_the_edge_and_tells_its_true_values(front, mark, name, place):
    figure = front_chart(INSTANCE, DEFAULT_AXES, front, marks={"Current order": mark})
    trace = figure.data[-1]
    assert (trace.name, trace.x[0], trace.y[0]) == (name, *place)
    assert f"Finish everything in {mark[0]}" in trace.hovertext[0]
    assert figure.layout.xaxis.range[1] < 1.1 * max(place[0], front[-1][0])
