import random

from fmcsp.charts.study import attainment, overlay_chart, quartile_curves, spread_chart
from fmcsp.charts.style import algorithm_marker
from fmcsp.results.indicators import Yardstick
from fmcsp.solver.registry import ALGORITHMS
from tests import oracle


def test_the_median_attainment_front_is_what_half_of_the_runs_reach():
    source = random.Random(1)
    grid = [(x, y) for x in range(9) for y in range(9)]
    for runs in (1, 2, 3, 4, 5, 10):
        fronts = [oracle.nondominated(source.sample(grid, 5)) for _ in range(runs)]
        reached = [
            (x, y) for x, y in grid if 2 * sum(any(a <= x and b <= y for a, b in front) for front in fronts) >= runs
        ]
        assert attainment(fronts) == oracle.nondominated(reached)
        assert attainment(fronts, 50 / runs) == oracle.nondominated(point for front in fronts for point in front)


def test_curves_start_once_every_run_has_reported_and_keep_a_finished_run():
    efforts, quartiles = quartile_curves([[(1, 0), (8, 1)], [(2, 0.5)], [(1, 0.25), (4, 0.75)]])
    assert (efforts[0], efforts[-1]) == (2, 8)
    assert quartiles[:, 0].tolist() == [0.125, 0.25, 0.375]
    assert quartiles[:, -1].tolist() == [0.625, 0.75, 0.875]


def test_a_box_shows_every_run_in_its_algorithms_colour():
    (box,) = spread_chart({"random": [0.5, 0.7]}).data
    assert (box.y, box.boxpoints, box.marker.color) == (([0.5, 0.7],), "all", algorithm_marker("random")["color"])


def test_a_box_has_the_quartiles_of_the_table():
    (box,) = spread_chart({"random": [0, 4, 8, 20]}).data
    assert (box.q1, box.median, box.q3) == ((3,), (6,), (11,))


def test_long_names_stay_apart_in_a_legend():
    stem = "results of the long experiment on the paint line, "
    names = [
        f"{stem}seed 1.csv",
        f"{stem}seed 2.csv",
        f"{stem}NSGA {stem}a",
        f"{stem}NSGA {stem}b",
        f"{stem}SPEA {stem}",
    ]
    chart = overlay_chart({name: [(1, 2)] for name in names}, Yardstick([(1, 2)]), "")
    labels = [trace.name for trace in chart.data[1:]]
    assert len(set(labels)) == len(names)
    assert max(map(len, labels)) <= 30
    assert ("seed 2" in labels[1], "SPEA" in labels[4]) == (True, True)


def test_no_outside_front_looks_like_an_algorithm():
    names = [*ALGORITHMS, *(f"file {number}" for number in range(30))]
    assert len({tuple(algorithm_marker(name, index).values()) for index, name in enumerate(names)}) == len(names)
    for part in ("color", "symbol"):
        built_in = {algorithm_marker(name)[part] for name in ALGORITHMS}
        assert built_in.isdisjoint(algorithm_marker("file", guest)[part] for guest in range(40))
