"""The expert settings of a run. Forms come from the registry, so a new algorithm needs no code here."""

from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.solver.algorithm import Algorithm, Parameter
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.solver.solving import cores
from fmcsp.text.glossary import define
from fmcsp.ui.session.runs import Request

KEPT: dict[str, Any] = {"persist_state": "session"}
"""Makes a widget keep its value while the user is on another page."""
DEFAULT_SECONDS = 5.0
LONGEST_SECONDS = 3600.0
BY_TIME, BY_COUNT, BY_ITSELF = "Seconds", "Evaluations", "Its own rule"


def request_form(instance: Instance) -> Request:
    name = st.selectbox("Algorithm", ALGORITHMS, key="algorithm", **KEPT)
    algorithm = ALGORITHMS[name]
    st.caption(algorithm.description)
    usual = float(algorithm.default_budget.seconds or DEFAULT_SECONDS)
    rules = [BY_ITSELF] * algorithm.default_budget.unlimited + [BY_TIME, BY_COUNT]
    rule = st.radio("Stop by", rules, horizontal=True, key=f"stop_by_{len(rules)}", **KEPT)
    with st.container(horizontal=True):
        seconds = seconds_input(f"seconds.{usual:g}", usual) if rule == BY_TIME else None
        evaluations = evaluations_input("evaluations", 1_000_000) if rule == BY_COUNT else None
        seed = st.number_input("Seed", 0, 10**9, 1, key="seed", help=define("Seed"), **KEPT)
        threads = st.number_input("Threads", 1, cores(), cores(), key="threads", **KEPT)
    parameters = parameter_form(algorithm, "solve")
    st.session_state.request = Request(instance, name, seconds, evaluations, seed, threads, tuple(parameters.items()))
    return st.session_state.request


def latest_request(instance: Instance) -> Request:
    """The request that the form would make, for a page that does not show it."""
    if "request" in st.session_state:
        return replace(st.session_state.request, instance=instance)
    defaults = asdict(ALGORITHMS["auto"].settings({}))
    return Request(instance, "auto", DEFAULT_SECONDS, None, 1, cores(), tuple(defaults.items()))


def seconds_input(key: str, default: float, label: str = "Seconds") -> float:
    return st.number_input(label, 0.1, LONGEST_SECONDS, default, 1.0, "%g", key=key, **KEPT)


def evaluations_input(key: str, default: int) -> int:
    return st.number_input("Evaluations", 1, 10**11, default, 10_000, key=key, help=define("Evaluation"), **KEPT)


def parameter_form(algorithm: Algorithm, form: str) -> dict[str, Any]:
    values = {}
    for index, parameter in enumerate(algorithm.settings_class.parameters()):
        if index % 2 == 0:
            columns = st.columns(2)
        with columns[index % 2]:
            values[parameter.name] = _parameter_input(parameter, f"{form}.{algorithm.name}.{parameter.name}")
    return values


def _parameter_input(parameter: Parameter, key: str) -> Any:
    common = {"key": key, "help": parameter.help, **KEPT}
    if parameter.choices:
        return st.selectbox(parameter.label, parameter.choices, **common)
    kind = type(parameter.default)
    limits = kind(parameter.lowest), kind(parameter.highest)
    return st.number_input(
        parameter.label, *limits, parameter.default, format="%g" if kind is float else "%d", **common
    )
