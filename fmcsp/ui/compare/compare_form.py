"""The choices that a quick and a thorough comparison share: algorithms, budget and parameters."""

from collections.abc import Mapping

import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.solver.budget import Budget
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.study.design import PAPER_EVALUATIONS, Study
from fmcsp.ui.common.settings import KEPT, evaluations_input, parameter_form, seconds_input
from fmcsp.ui.common.text import refusal_shown

TICKED = ("ig-pls", "mpso", "mosa", "impso-ta")
BY_TIME, BY_COUNT, AS_PUBLISHED = "Equal seconds", "Equal evaluations", "As in the paper"
BUDGET_HELP = (
    "Every run has one thread, and compiling is never counted. As in the paper, each algorithm stops by its own "
    f"rule, so the budgets differ; one that has no rule gets {PAPER_EVALUATIONS:,} evaluations."
)


def algorithms_input() -> tuple[str, ...]:
    with st.container(horizontal=True):
        return tuple(
            name
            for name, algorithm in ALGORITHMS.items()
            if st.checkbox(name, name in TICKED, key=f"compare.{name}", help=algorithm.description, **KEPT)
        )


def study_form(instances: Mapping[str, Instance], algorithms: tuple[str, ...], runs: int, label: str) -> Study | None:
    """Draws its widgets in a row. Returns the study on the run in which its button is pressed."""
    rules = [BY_TIME, BY_COUNT, AS_PUBLISHED]
    rule = st.selectbox("Budget", rules, key="compare.budget", help=BUDGET_HELP, width=190, **KEPT)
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
    if st.button(label, type="primary", icon=":material/play_arrow:"):
        with refusal_shown():
            for name in algorithms:
                ALGORITHMS[name].check_installed()
            return Study(instances, algorithms, runs, budget, parameters)
    return None
