"""When can we promise this order?"""

from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from fmcsp.model.instance import Instance
from fmcsp.planning.replan.revision import FREEZE_HOURS
from fmcsp.questions.new_order import has_routings, with_order
from fmcsp.questions.offers import MOST_NAMED, Offer, latest_first
from fmcsp.questions.promising import accepted, promise
from fmcsp.questions.today import present_time
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import wording
from fmcsp.ui.common.moments import moment_input
from fmcsp.ui.common.text import as_label, escaped, refusal_shown
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.schedule import asking
from fmcsp.ui.session.drafts import Drafts
from fmcsp.ui.session.state import Session

PLACE, WIDTH = "promise", 200
PART, LIKE, TIMES = "A part", "Like a job of the plan", "Its own times"
DELAYS = (
    "A delay is clock time, from an order's due date or, if later, its planned end. In the total, each counts by its "
    "order's weight."
)


def show(session: Session, result: Result, plan: Point) -> None:
    instance = result.instance
    order = _form(instance, session.drafts)
    default = "the present time" if instance.calendar else "the start of this plan"
    now = moment_input(
        instance, "Keep what has started by", session.drafts, "promise.now", None, f"Empty for {default}."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Find a date", type="primary", icon=":material/event:")
        begun = f"What this plan has begun by {default if now is None else 'then'} stays where it is."
        st.caption(f"{begun} Once it is under way, so do the next {FREEZE_HOURS} hours.")
    with st.container(), refusal_shown("No date: "):
        if pressed:
            with_order(instance, order)
            moment = present_time(instance, users_zone()) if now is None else now
            asking.ask(PLACE, session.work, partial(promise, instance, plan, order, now=moment), (order, now))
    question = asking.answered(PLACE, session.work)
    if question and question.asked != (order, now):
        st.caption("The order has been changed since. Find a date again.")
    elif question and question.outcome:
        for number, offer in enumerate(latest_first(question.outcome)):
            if offer in question.outcome[1:2]:
                st.markdown("**Earlier, at a cost**", help=DELAYS)
            if _offer(offer, number, result, plan):
                with refusal_shown("Not added: "):
                    session.revise(partial(accepted, offer=offer), f"adding {order['name']}")
                    session.drafts.discard("promise.")
                    st.rerun()
        if len(question.outcome) == 1:
            st.caption("It was stopped early." if question.stop.is_set() else "No earlier date was found, at any cost.")


def _offer(offer: Offer, number: int, result: Result, plan: Point) -> bool:
    """True if it is taken."""
    instance = offer.instance
    with st.container(horizontal=True, vertical_alignment="center", border=True, wrap=False):
        with st.container(gap="xxsmall"):
            st.markdown(escaped(offer.text))
            total = wording.difference(offer.cost, instance.unit)
            harm = f"{wording.count(len(offer.hurt), 'order')} delayed, by {total} in all. " * bool(offer.hurt)
            st.caption(harm + offer.against(plan, result.axes))
        if len(offer.hurt) > MOST_NAMED:
            delays = [wording.duration(delay, instance.unit) for delay in offer.hurt.values()]
            table = pd.DataFrame({"Job": list(offer.hurt), "Delay": delays})
            st.popover("All delayed", key=f"hurt.{number}").dataframe(
                table, 320, hide_index=True, alt="The jobs delayed"
            )
        return st.button("Add to the plan", key=f"accept.{number}")


def _form(instance: Instance, drafts: Drafts) -> dict[str, Any]:
    def kept(name: str, over: Any = None) -> dict[str, Any]:
        return {"width": WIDTH, **drafts.kept(f"promise.{name}", over=over)}

    jobs = sorted(job.name for job in instance.all_jobs)
    names = (f"New order{f' {number}' * (number > 1)}" for number in count(1))
    unused, ways = next(name for name in names if name not in jobs), [PART] * has_routings(instance) + [LIKE, TIMES]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        order: dict[str, Any] = {"name": st.text_input("Name of the order", unused, **kept("name", unused)).strip()}
        way = st.selectbox("It is", ways, **kept("way", ways))
        if way == PART:
            order["part"] = st.text_input("Part", **kept("part")).strip()
            order["quantity"] = st.number_input("Quantity", 1, None, 1, **kept("quantity"))
        elif way == LIKE:
            order["like"] = st.selectbox("Like", jobs, **kept("like", jobs))
            order["factor"] = st.number_input("Times as large", 0.01, None, 1.0, 0.5, "%g", **kept("factor"))
        else:
            families = list(instance.changeovers.families)
            order["family"] = st.selectbox("Family", families, **kept("family", families))
        order["release"] = moment_input(
            instance, "Material from", drafts, "promise.release", None, "Empty if it is there."
        )
    if way == TIMES:
        unit = f" ({instance.unit})" * bool(instance.unit)
        style: dict[str, Any] = {
            "min_value": 0.0,
            "value": None,
            "step": 1.0,
            "format": "%g",
            "placeholder": "Not here",
        }
        with st.container(horizontal=True):
            order["times"] = [
                st.number_input(as_label(machine + unit), **style, **kept(f"time.{number}", instance.machines))
                for number, machine in enumerate(instance.machines)
            ]
    return order
