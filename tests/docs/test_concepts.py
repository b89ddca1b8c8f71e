"""The joinery of docs/timing.svg is timed as concepts.md and the guide tell it."""

from datetime import datetime

import fmcsp

JOINERY = fmcsp.build(
    [
        {"job": "Door", "family": "Oak", "Saw": 60, "Booth": 45, "waits": {"Booth": 45}, "due": 120},
        {"job": "Shelves", "family": "Pine", "Saw": 60, "Booth": 90, "batches": 2},
    ],
    machines=["Saw", "Booth"],
    changeovers=15,
    downtime={"Saw": [(90, 120)]},
    calendar={"start": datetime(2027, 1, 4, 6)},
)


def test_the_five_measures_of_the_picture():
    plan = fmcsp.evaluate(JOINERY, ["Door", "Shelves"])
    assert (plan.makespan, plan.total_flow_time, plan.changeover_time) == (225, 375, 30)
    assert (plan.total_tardiness, plan.late_jobs) == (30, 1)


def test_where_the_time_of_the_shelves_went():
    explanation = fmcsp.explain(JOINERY, fmcsp.evaluate(JOINERY, ["Door", "Shelves"]), "Shelves")
    minutes = {}
    for part in explanation.parts:
        minutes[part.cause] = minutes.get(part.cause, 0) + part.time
    assert minutes == {"queue": 60, "changeover": 15, "down": 30, "work": 120}
