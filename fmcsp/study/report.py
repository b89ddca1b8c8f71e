"""A study's charts, and the page that tells all of it."""

import plotly.graph_objects as go

from fmcsp.charts.study import Curve, attainment_chart, convergence_chart, spread_chart
from fmcsp.exports.html_page import HtmlPage
from fmcsp.results.indicators import INDICATORS, Yardstick
from fmcsp.results.result import Snapshot
from fmcsp.study.analysis import Analysis
from fmcsp.study.design import RunRecord
from fmcsp.study.statistics import SIGNIFICANCE
from fmcsp.text import wording

LONGEST_OPEN_TABLE = 30
CHARTS_IN_WORDS = (
    "A box holds the middle half of an algorithm's runs, and each dot is a run. Convergence shows the median run, with "
    "the middle half as a band. A median attainment front joins the best points that half of the runs reach or beat."
)


def figures(analysis: Analysis, instance_label: str) -> dict[str, go.Figure]:
    """The charts of one instance, by title. There are none until a run on it has succeeded."""
    runs = analysis.successes(instance_label)
    if not runs:
        return {}
    yardstick = analysis.yardsticks[instance_label]
    fronts = {name: [record.front for record in records] for name, records in runs.items()}
    areas = {name: [yardstick.hypervolume_ratio(front) for front in each] for name, each in fronts.items()}
    unit = analysis.study.instances[instance_label].unit
    return {
        "Hypervolume of every run": spread_chart(areas),
        "Convergence": convergence_chart(*convergence_of(analysis, instance_label)),
        "Median attainment fronts": attainment_chart(fronts, yardstick, unit),
    }


def convergence_of(analysis: Analysis, instance_label: str) -> tuple[dict[str, list[Curve]], str]:
    """Each algorithm's curves, over what the budget limits, and the name of that."""
    runs, yardstick = analysis.successes(instance_label), analysis.yardsticks[instance_label]
    by_evaluations = analysis.study.budget.evaluations is not None and analysis.study.budget.seconds is None
    curves = {name: [_curve(record, yardstick, by_evaluations) for record in records] for name, records in runs.items()}
    return curves, "Evaluations" if by_evaluations else "Time (seconds)"


def report_html(analysis: Analysis) -> str:
    page = HtmlPage(f"Comparison of {', '.join(analysis.study.algorithms)}")
    page.lead(analysis.verdict)
    page.paragraph(extent(analysis))
    tables = analysis.tables()
    every_run = tables.pop("Every run")
    for title, table in tables.items():
        if not table.empty:
            page.heading(title)
            page.table(table, f"Show {len(table):,} rows" if len(table) > LONGEST_OPEN_TABLE else "")
    failed = every_run.loc[every_run["Error"] != "", ["Instance", "Algorithm", "Seed", "Error"]]
    if not failed.empty:
        page.heading("Failed runs")
        page.paragraph("These are left out of the medians, tests and charts.")
        page.table(failed)
    for label, yardstick in analysis.yardsticks.items():
        page.heading(label)
        page.paragraph(yardstick.in_words())
        for title, figure in figures(analysis, label).items():
            page.figure(title, figure)
    page.heading("Method")
    page.definitions(method(analysis))
    page.heading("Indicators")
    page.definitions({indicator.title: indicator.in_words() for indicator in INDICATORS})
    if not every_run.empty:
        page.heading("Every run")
        page.table(every_run.drop(columns="Error"), f"Show {wording.count(len(every_run), 'row')}")
    return page.html()


def _curve(record: RunRecord, yardstick: Yardstick, by_evaluations: bool) -> Curve:
    moments = (*record.history, Snapshot(record.seconds, record.evaluations, record.front))
    return sorted(
        (moment.evaluations if by_evaluations else moment.seconds, yardstick.hypervolume_ratio(moment.front))
        for moment in moments
        if moment.front
    )


def extent(analysis: Analysis) -> str:
    study = analysis.study
    done, planned = sum(bool(record.front) for record in analysis.records), len(study.run_keys())
    return (
        f"{wording.count(len(study.algorithms), 'algorithm')} on {wording.count(len(study.instances), 'instance')}, "
        f"with {wording.count(study.runs, 'seed')} each: {done:,} of {wording.count(planned, 'run')} gave a front. "
        f"Searched for: {study.objectives_in_words()}. Budget: {study.budget_in_words()}."
    )


def method(analysis: Analysis) -> dict[str, str]:
    study = analysis.study
    changed = "; ".join(
        f"{name} {parameter.name} = {values[parameter.name]}"
        for name, values in study.parameters.items()
        for parameter in study.record(name).settings_class.parameters()
        if values.get(parameter.name, parameter.default) != parameter.default
    )
    test = "the Mann-Whitney test"
    if len(analysis.yardsticks) > 1:
        test = "van Elteren's test, which ranks the runs within each instance"
    return {
        "Runs": "Every run has one thread, and compilation is not timed. "
        + (f"Parameters are the defaults, but for: {changed}." if changed else "Parameters are the defaults."),
        "Tests": f"Each pair of algorithms is compared on hypervolume by {test}. Runs whose hypervolume is 0 are "
        "ranked by epsilon, or by IGD+ where the reference holds a 0. A difference is clear if its two-sided "
        f"permutation p, Holm-corrected, is below {SIGNIFICANCE}. "
        "It holds for these instances and this budget.",
        "Effect size A": "The chance that a run of the algorithm ahead beats a run of the one behind on the same "
        "instance, a tie being half (Vargha and Delaney). 0.5 means no difference, and 1 that it always wins.",
        "Charts": CHARTS_IN_WORDS,
    }
