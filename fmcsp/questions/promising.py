"""When a new order can be promised, and what an earlier date would cost."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.planning.schedule.evaluation import bent_rules, evaluate, schedule_of
from fmcsp.planning.work.work import Work
from fmcsp.questions.adopting import as_entered, work_with
from fmcsp.questions.date_search import DateSearch
from fmcsp.questions.inserting import insertions
from fmcsp.questions.new_order import with_order
from fmcsp.questions.offers import Offer
from fmcsp.questions.scenarios import Report
from fmcsp.questions.today import present_time, with_order_as_of
from fmcsp.results.front import Point
from fmcsp.solver.budget import Budget

SECONDS = 6.0


def promise(
    instance: Instance,
    point: Point,
    order: Mapping[str, Any],
    *,
    now: Moment | None = None,
    seconds: float | None = None,
    on_progress: Report | None = None,
    stop: threading.Event | None = None,
) -> list[Offer]:
    """The earliest date found that hurts no other job, and then earlier ones, each of which costs more.

    The first hurts some only where forbidden changeovers leave no other way.

    Args:
        instance: The problem.
        point: The plan, which says when each job is already planned to end.
        order: Its `name`, and a `part` with its `quantity`, or a job that it is `like` with a `factor`, or its
            `family` and `times`. `release` is when its material is there.
        now: What the plan has begun by then stays where it is, and the order comes after. It is a date, or working
            time from the start. By default it is the present time on a calendar, and otherwise the plan's start.
        seconds: For all searches together; 6 unless given.
        on_progress: Is given the share that is done, and the date that is being tried.
        stop: Setting it gives the offers so far.

    Example:
        >>> bakery = fmcsp.read("sample_instances/teaching_case.json")
        >>> first, *earlier = fmcsp.promise(bakery, fmcsp.solve(bakery).front[0], {"like": "Rye", "factor": 2})
        >>> first.hurt, all(offer.hurt and offer.completion < first.completion for offer in earlier)
        ({}, True)
    """
    budget = Budget(SECONDS if seconds is None else seconds)
    began = time.perf_counter()
    now = present_time(instance) if now is None else now
    new, others = with_order_as_of(instance, point, with_order(instance, order), now)
    search = DateSearch(new, schedule_of(instance, point), began, budget.about_seconds, on_progress, stop)
    search.begin_with(others, bent=bool(bent_rules(instance, point)))
    search.narrow_down()
    search.try_earlier_dates()
    return search.offers()


def accepted(work: Work, offer: Offer) -> Work:
    """With the order added, due on the date promised, and the offer's plan in hand."""
    assert work.result
    added, plans = as_entered(work, offer.instance), list(offer.found.plans)
    if added.past == work.result.instance.past:  # The options stay, with the order last.
        for option in work.result.front:
            with suppress(InputError):
                plans.append(evaluate(offer.instance, *next(insertions(offer.instance, option))))
    return work_with(work, added, offer.instance, offer.found._replace(plans=tuple(plans)), offer.point)
