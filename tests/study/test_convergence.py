"""A study's curves by evaluations, against what its runs really held."""

from contextlib import closing

import numpy as np
import pytest

import fmcsp
from fmcsp.charts.study import quartile_curves
from fmcsp.results.front import nondominated
from fmcsp.solver.budget import Budget
from fmcsp.solver.registry import find
from fmcsp.study.analysis import analyse
from fmcsp.study.design import RunRecord, Study
from fmcsp.study.report import convergence_of


def sample(name):
    return fmcsp.read(f"sample_instances/{name}.json")


def median_curve(instance, algorithm, evaluations, runs):
    """With the function that scores a front as the study does, and the fronts in the first run's history."""
    objectives = find(algorithm).axes_for(instance, None).names
    study, records = Study({"line": instance}, (algorithm,), runs, Budget(None, evaluations), objectives=objectives), []
    for key in study.run_keys():
        run = fmcsp.solve(instance, algorithm, evaluations=evaluations, seed=key.seed, threads=1)
        records.append(RunRecord(key, tuple(run.values), False, run.evaluations, run.seconds, run.history))
    analysis = analyse(study, records)
    efforts, (_, median, _) = quartile_curves(convergence_of(analysis, "line")[0][algorithm])
    assert (efforts[0], efforts[-1]) == (1, evaluations)
    curve = dict(zip(map(int, efforts), median, strict=True))
    fronts = {count: [each.front for each in records[0].history if each.evaluations <= count][-1] for count in curve}
    return curve, analysis.yardsticks["line"].hypervolume_ratio, fronts


@pytest.mark.parametrize(
    ("name", "algorithm", "evaluations", "runs"),
    [
        ("paint_line", "mosa", 10_000, 2),
        ("paint_line", "random", 5000, 1),
        ("filling_line", "mosa", 600, 1),
        ("dairy", "mosa", 300, 1),
        ("dairy", "random", 200, 1),
    ],
)
def test_a_curve_agrees_with_shorter_runs_where_those_begin_alike(name, algorithm, evaluations, runs):
    instance = sample(name)
    curve, area, fronts = median_curve(instance, algorithm, evaluations, runs)
    counts = [*list(curve)[-2:-8:-2], *list(curve)[-8::-9]]
    assert len({fronts[count] for count in counts}) > 1
    for count in counts:
        replays = [fmcsp.solve(instance, algorithm, evaluations=count, seed=n + 1, threads=1) for n in range(runs)]
        assert list(fronts[count]) == replays[0].values
        assert curve[count] == pytest.approx(np.median([area(each.values) for each in replays])), count


@pytest.mark.parametrize("algorithm", ["mpso", "impso-ta"])
@pytest.mark.parametrize("name", ["paint_line", "filling_line"])
def test_a_swarms_curve_agrees_with_the_same_run_paused_after_every_evaluation(name, algorithm):
    """Its coefficients follow the share of the budget spent, so a shorter run goes another way."""
    instance, record, held = sample(name), find(algorithm), {}
    curve, area, fronts = median_curve(instance, algorithm, 600, 1)
    axes = record.axes_for(instance, None)
    with closing(record.engine_for(instance, axes)(instance, Budget(None, 600), 1, 1, None, axes)) as run:
        run.orders_a_slice, run.in_parallel = 1, lambda work: work(run.workers[0])
        for _ in record.start(run, record.settings({})):
            held[run.evaluations] = run.workers[0].archive.points()
            if run.over():
                break
    assert fronts == {count: run.values_of(held[count]) for count in curve}
    assert curve == pytest.approx({count: area(front) for count, front in fronts.items()})


@pytest.mark.parametrize("name", ["LSU88", "filling_line", "dairy"])
def test_the_default_searchs_history_lies_between_the_fronts_that_it_reported(name):
    reports = []
    result = fmcsp.solve(sample(name), evaluations=20_000, threads=1, on_progress=reports.append)
    for report in reports:
        for snapshot in result.history:
            if snapshot.evaluations != report.evaluations:
                earlier, later = sorted((report, snapshot), key=lambda each: each.evaluations)
                assert nondominated(earlier.front + later.front) == list(later.front)
    assert len({each.evaluations for each in result.history} - {each.evaluations for each in reports}) > 3
