"""One run of each algorithm on the current instance, side by side."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import chain, count

import pandas as pd
import streamlit as st

from fmcsp.charts.study import overlay_chart
from fmcsp.charts.style import told_apart
from fmcsp.errors import InputError
from fmcsp.io.front_file import FrontFile
from fmcsp.model.instance import Instance
from fmcsp.results import indicators
from fmcsp.results.front import Values
from fmcsp.results.indicators import INDICATORS, Yardstick
from fmcsp.results.result import Result
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.solver.solving import solve
from fmcsp.study.design import RunKey, RunRecord, Study
from fmcsp.study.effort import unequal_effort
from fmcsp.study.reference import out_of_reach, proven_front, yardstick_for
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, show_chart
from fmcsp.ui.common.widgets import table_heading
from fmcsp.ui.compare.compare_form import subject_in_words
from fmcsp.ui.compare.reference_front import offer_reference
from fmcsp.ui.session import drafts, following
from fmcsp.ui.session.background import Task

Fronts = dict[str, list[Values]]
BEST = "★"
_PLACE = "quick."


@dataclass(frozen=True)
class QuickComparison:
    study: Study
    results: dict[str, Result]
    failures: list[str]
    proven: tuple[Values, ...] = ()

    @property
    def instance(self) -> Instance:
        return next(iter(self.study.instances.values()))


def start(study: Study, seed: int, subject: str) -> None:
    task: Task[QuickComparison] = Task(kind="a quick comparison")
    task.begin(lambda: _compare(study, seed, task))
    following.follow(_PLACE + subject, task.id, task)


def tasks() -> dict[str, Task[QuickComparison]]:
    """The tab's last comparison of each subject."""
    return {place.removeprefix(_PLACE): task for place, task in following.tasks().items() if place.startswith(_PLACE)}


def mention_others(subject: str) -> None:
    others = [task.outcome for each, task in tasks().items() if each != subject and task.outcome]
    if told := "; ".join(subject_in_words([each.instance.name], each.study.axes) for each in others):
        st.caption(escaped(f"Your other comparisons come back when you choose their instance and objectives: {told}."))


def _compare(study: Study, seed: int, task: Task[QuickComparison]) -> QuickComparison:
    """The algorithms run one after the other, so that none slows another."""
    comparison = QuickComparison(study, {}, [])
    instance = comparison.instance
    for index, name in enumerate(study.algorithms):
        task.share, task.status = index / len(study.algorithms), f"Running {name} (its first run ever compiles it)."
        budget, parameters = asdict(study.budget_for(name)), study.parameters.get(name)
        try:
            result = solve(
                instance,
                name,
                **budget,
                seed=seed,
                threads=1,
                parameters=parameters,
                stop=task.stop,
                objectives=study.objectives,
            )
        except InputError as error:
            comparison.failures.append(f"{name}: {error}")
            continue
        if result.stopped:
            comparison.failures.append(f"Stopped during {name}, which is left out: it had less than its budget.")
            break
        comparison.results[name] = result
    task.share, task.status = 1.0, "Trying to prove the true front."
    if task.stop.is_set():
        return comparison
    return replace(comparison, proven=proven_front(instance, study.axes, task.stop))


def _with_guests(comparison: QuickComparison, guests: list[FrontFile], proven: Sequence[Values]) -> Fronts:
    """A guest that cannot be a front of this instance would spoil the reference, and so every score."""
    instance, fronts = comparison.instance, {name: result.values for name, result in comparison.results.items()}
    for guest in guests:
        if not guest.could_be_of(instance):
            st.warning(escaped(f"{guest.name} is left out: it is a result of another instance than {instance.name}."))
        elif out_of_reach(instance, comparison.study.axes, guest.points, proven):
            reason = "it has a point that no allowed schedule of this instance can reach. Check the file."
            st.warning(escaped(f"{guest.name} is left out: {reason}"))
        else:
            names = chain([guest.name, f"{guest.name} (file)"], (f"{guest.name} (file {n})" for n in count(2)))
            fronts[next(name for name in names if name not in fronts and name not in ALGORITHMS)] = guest.points
    return fronts


def show(comparison: QuickComparison, guests: list[FrontFile]) -> None:
    for failure in comparison.failures:
        st.warning(escaped(failure))
    results, instance, study = comparison.results, comparison.instance, comparison.study
    proven = next((result.values for result in results.values() if result.proven), comparison.proven)
    if not (fronts := _with_guests(comparison, guests, proven)):
        return
    yardstick = yardstick_for(instance, study.axes, fronts.values(), proven)
    yardstick = replace(yardstick, scaled_distances=drafts.of_tab().get("compare.scaled", False))

    st.markdown(f"**{escaped(subject_in_words([instance.name], study.axes))}**")
    runs = [
        RunRecord(RunKey("", name, each.seed), tuple(each.values), each.proven, each.evaluations, each.seconds)
        for name, each in results.items()
    ]
    if unequal := unequal_effort(study.budget, runs):
        st.warning(escaped(unequal), icon=":material/balance:")
    left, right = st.columns([4, 5], gap="medium")
    with left:
        columns = ["front", *study.axes.names]
        rows = [(name, *point)[: len(columns)] for name, front in fronts.items() for point in front]
        table_heading("Fronts", pd.DataFrame(rows, columns=columns), "quick")
        show_chart(overlay_chart(fronts, yardstick, instance.unit, 430), "The fronts, overlaid")
    with right:
        _indicator_table(fronts, results, yardstick)
    guests_effort = " What the added fronts took to find is not known." * (len(fronts) > len(results))
    st.caption(
        escaped(
            f"Budget: {study.budget_in_words()}, on one thread.{guests_effort} "
            f"{yardstick.in_words()} One run is an impression; a thorough comparison gives a verdict."
        )
    )
    offer_reference(yardstick)
    st.toggle("Scale distances too (in raw ones, the larger objective rules)", **drafts.kept("compare.scaled"))
    left, right = st.columns(2, gap="medium")
    with left:
        _matrix("Coverage", indicators.coverage_matrix(list(fronts.values())), fronts, indicators.COVERAGE_MEANING)
    with right:
        _matrix("Ratio", indicators.ratio_matrix(list(fronts.values())), fronts, indicators.RATIO_MEANING)
    st.subheader("What the indicators measure", anchor=False)
    st.markdown("\n".join(f"- **{each.title}**: {each.in_words()}" for each in INDICATORS))


def _indicator_table(fronts: Fronts, results: dict[str, Result], yardstick: Yardstick) -> None:
    by_front = {name: yardstick.score(front) for name, front in fronts.items()}
    scores = pd.DataFrame(by_front, dtype=float)
    scores.loc["seconds"] = pd.Series({name: result.seconds for name, result in results.items()}, dtype=float)
    scores.loc["evaluations"] = pd.Series({name: result.evaluations for name, result in results.items()}, dtype=float)
    stars = f"{BEST} marks all that are best in a row. A share of 0, or the spacing of two points, gets none."
    table_heading("Indicators", scores.T.reset_index(names="front"), "quick", stars)
    shown = scores.map(_figure)
    for each in INDICATORS:
        best, row = each.best(by_front), shown.loc[each.key].copy()
        # A lead that rounding hides would look like a tie with only one star.
        if best and (row == row[best[0]]).sum() > len(best):
            shown.loc[each.key] = scores.loc[each.key].map(lambda value: _figure(value, more=3))
        for name in best:
            shown.loc[each.key, name] = f"{BEST} {shown.loc[each.key, name]}"
    arrows = {"higher": " ↑", "lower": " ↓", "neither": ""}
    shown.index = [each.title + arrows[each.better] for each in INDICATORS] + ["Seconds", "Evaluations"]
    shown.columns = told_apart(fronts, 20)
    config = {"_index": st.column_config.Column(width=135)}
    st.dataframe(shown, height="content", row_height=31, column_config=config, alt="Each indicator for each front")


def _figure(value: float, more: int = 0) -> str:
    return "n/a" if pd.isna(value) else wording.number(value, more + (3 if value < 100 else 0))


def _matrix(title: str, values: list[list[float]], fronts: Fronts, meaning: str) -> None:
    table = pd.DataFrame(values, index=list(fronts), columns=list(fronts))
    table_heading(title, table.reset_index(names=title.lower()), "quick")
    st.caption(meaning)
    st.dataframe(table.round(2), alt=f"{title} of each front against each other")
