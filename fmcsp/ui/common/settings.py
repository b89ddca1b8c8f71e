"""The expert settings of a run. Forms come from the registry, so a new algorithm needs no code here."""

from dataclasses import asdict
from typing import Any

import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.solver.algorithm import Algorithm, Parameter
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.solver.solving import cores
from fmcsp.text.glossary import define
from fmcsp.ui.session import drafts
from fmcsp.ui.session.runs import Request

DEFAULT_SECONDS = 5.0
DEFAULT_EVALUATIONS = 1_000_000
LONGEST_SECONDS = 3600.0
BY_TIME, BY_COUNT, BY_ITSELF = "Seconds", "Evaluations", "Its own rule"


def request_form() -> None:
    """What is set here is read with `latest_request`."""
    kept = drafts.of_tab().kept
    algorithm = ALGORITHMS[st.selectbox("Algorithm", ALGORITHMS, **kept("algorithm"))]
    st.caption(algorithm.description)
    rules, usual = _rules(algorithm), _usual_seconds(algorithm)
    rule = st.radio("Stop by", rules, horizontal=True, **kept(f"stop_by_{len(rules)}"))
    with st.container(horizontal=True):
        if rule == BY_TIME:
            seconds_input(f"seconds.{usual:g}", usual)
        elif rule == BY_COUNT:
            evaluations_input("evaluations", DEFAULT_EVALUATIONS)
        st.number_input("Seed", 0, 10**9, 1, help=define("Seed"), **kept("seed"))
        st.number_input("Threads", 1, cores(), cores(), **kept("threads", over=cores()))
    parameter_form(algorithm, "solve")


def latest_request(instance: Instance) -> Request:
    """The request that the form makes, also for a page that does not show it."""
    typed = drafts.of_tab().get
    algorithm = ALGORITHMS[typed("algorithm", "auto")]
    rules, usual = _rules(algorithm), _usual_seconds(algorithm)
    rule = typed(f"stop_by_{len(rules)}", rules[0])
    defaults = asdict(algorithm.settings({}))
    return Request(
        instance,
        algorithm.name,
        seconds=typed(f"seconds.{usual:g}", usual) if rule == BY_TIME else None,
        evaluations=typed("evaluations", DEFAULT_EVALUATIONS) if rule == BY_COUNT else None,
        seed=typed("seed", 1),
        threads=min(typed("threads", cores()), cores()),
        parameters=tuple((name, typed(f"solve.{algorithm.name}.{name}", value)) for name, value in defaults.items()),
    )


def _rules(algorithm: Algorithm) -> list[str]:
    return [BY_ITSELF] * algorithm.default_budget.unlimited + [BY_TIME, BY_COUNT]


def _usual_seconds(algorithm: Algorithm) -> float:
    return float(algorithm.default_budget.seconds or DEFAULT_SECONDS)


def seconds_input(key: str, default: float, label: str = "Seconds") -> float:
    return st.number_input(label, 0.1, LONGEST_SECONDS, default, 1.0, "%g", **drafts.of_tab().kept(key))


def evaluations_input(key: str, default: int) -> int:
    return st.number_input(
        "Evaluations", 1, 10**11, default, 10_000, help=define("Evaluation"), **drafts.of_tab().kept(key)
    )


def parameter_form(algorithm: Algorithm, form: str) -> dict[str, Any]:
    values = {}
    for index, parameter in enumerate(algorithm.settings_class.parameters()):
        if index % 2 == 0:
            columns = st.columns(2)
        with columns[index % 2]:
            values[parameter.name] = _parameter_input(parameter, f"{form}.{algorithm.name}.{parameter.name}")
    return values


def _parameter_input(parameter: Parameter, key: str) -> Any:
    common = {"help": parameter.help, **drafts.of_tab().kept(key)}
    if parameter.choices:
        return st.selectbox(parameter.label, parameter.choices, **common)
    kind = type(parameter.default)
    limits = kind(parameter.lowest), kind(parameter.highest)
    return st.number_input(
        parameter.label, *limits, parameter.default, format="%g" if kind is float else "%d", **common
    )
