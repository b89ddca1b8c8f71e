"""The choices that a quick and a thorough comparison share: objectives, algorithms, budget and parameters."""

from collections.abc import Collection, Iterable, Mapping

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.io.draft_store import digest
from fmcsp.io.front_file import problem_digest
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import CHANGEOVER_TIME, MOVED_JOBS, OBJECTIVES, Axes, default_axes
from fmcsp.solver.algorithm import Algorithm
from fmcsp.solver.budget import Budget
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.study.design import PAPER_EVALUATIONS, Study
from fmcsp.text import scores, wording
from fmcsp.ui.common.settings import evaluations_input, parameter_form, seconds_input
from fmcsp.ui.common.text import escaped, refusal_shown
from fmcsp.ui.session.drafts import kept

TICKED = ("ig-pls", "mpso", "mosa", "impso-ta")
TICKED_FOR_ANY_LINE = ("mpso", "mosa", "impso-ta", "line-sa")
ALONE = "Nothing else"
BY_TIME, BY_COUNT, AS_PUBLISHED = "Equal seconds", "Equal evaluations", "As in the paper"
BUDGET_HELP = (
    "Every run has one thread, and compiling is never counted. As in the paper, each algorithm stops by its own "
    f"rule, so the budgets differ; one that has no rule gets {PAPER_EVALUATIONS:,} evaluations."
)


def objectives_input(current: Instance) -> Axes:
    """Draws its widgets in a row. Until the user chooses, they are those that suit the `current` instance."""
    by_title = {objective.title: objective for objective in OBJECTIVES.values()}
    titles = list(by_title)
    # Moved jobs are not offered, since the other instances of a study have none.
    usual = [titles.index((CHANGEOVER_TIME if each == MOVED_JOBS else each).title) for each in default_axes(current)]
    first = st.selectbox("First objective", titles, usual[0], width=190, **kept("compare.first"))
    second = st.selectbox("Second objective", [*titles, ALONE], usual[1], width=190, **kept("compare.second"))
    return Axes(by_title[first], by_title[first if second == ALONE else second])


def subject_of(instances: Iterable[Instance], axes: Axes) -> str:
    """What a comparison is of. Its results, and the fronts that were added to it, hold for nothing else."""
    return digest([sorted(map(problem_digest, instances)), axes.names])


def subject_in_words(names: Iterable[str], axes: Axes) -> str:
    return f"{wording.names(list(names), 4)}, by {' and '.join(each.title.lower() for each in axes.distinct)}"


def algorithms_input(instances: Collection[Instance], axes: Axes) -> tuple[str, ...]:
    """Greys out those that cannot honour a rule or an objective."""
    refusals = {name: _refusal(algorithm, instances, axes) for name, algorithm in ALGORITHMS.items()}
    # Each case has its own ticks, so that a look at another objective does not undo the user's.
    case, ticked = ("any_line", TICKED_FOR_ANY_LINE) if any(refusals.values()) else ("plain", TICKED)
    chosen = []
    with st.container(horizontal=True):
        for name, algorithm in ALGORITHMS.items():
            if refusals[name]:
                st.checkbox(name, help=escaped(refusals[name]), disabled=True)
            elif st.checkbox(name, name in ticked, help=algorithm.description, **kept(f"compare.{case}.{name}")):
                chosen.append(name)
    if any(refusals.values()):
        st.caption("A grey algorithm cannot take these objectives, or a rule of the line. Its help says which.")
    for instance in instances:
        if nothing_due := scores.nothing_due(instance, axes):
            st.warning(escaped(nothing_due))
    return tuple(chosen)


def _refusal(algorithm: Algorithm, instances: Collection[Instance], axes: Axes) -> str:
    for instance in instances:
        try:
            algorithm.engine_for(instance, axes)
        except InputError as error:
            return f"{instance.name}: {error}"
    return ""


def study_form(
    instances: Mapping[str, Instance], axes: Axes, algorithms: tuple[str, ...], runs: int, label: str, busy: bool
) -> Study | None:
    """Draws its widgets in a row. Returns the study on the run in which its button is pressed."""
    rules = [BY_TIME, BY_COUNT, AS_PUBLISHED]
    rule = st.selectbox("Budget", rules, help=BUDGET_HELP, width=190, **kept("compare.budget"))
    budget = Budget()
    if rule != AS_PUBLISHED:
        with st.container(width=160):
            if rule == BY_TIME:
                budget = Budget(seconds=seconds_input("compare.seconds", 1.0, "Seconds a run"))
            else:
                budget = Budget(evaluations=evaluations_input("compare.evaluations", 50_000))
    parameters = {}
    with st.popover("Parameters", icon=":material/tune:", disabled=not algorithms):
        for name, tab in zip(algorithms, st.tabs(algorithms) if algorithms else [], strict=True):
            with tab:
                st.caption(ALGORITHMS[name].description)
                parameters[name] = parameter_form(ALGORITHMS[name], "compare")
    if st.button(label, type="primary", icon=":material/play_arrow:", disabled=busy):
        with refusal_shown():
            for name in algorithms:
                ALGORITHMS[name].check_installed()
            return Study(instances, algorithms, runs, budget, parameters, axes.names)
    return None
