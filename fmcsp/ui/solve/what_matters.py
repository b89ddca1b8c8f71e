"""Lets the planner say what a search should go for."""

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.model.objectives import ALL_OBJECTIVES, Axes
from fmcsp.planning.work.preferences import measures_of
from fmcsp.planning.work.work import Work
from fmcsp.solver.margin import MAX_HOURS
from fmcsp.text.glossary import explain
from fmcsp.ui.session.state import Session

NOTHING_ELSE = "Nothing else"
_FIRST, _SECOND, _WHOLE, _MARGIN = "matters.first", "matters.second", "matters.whole", "matters.margin"


def form(session: Session) -> None:
    """The work holds the answers, so the fields are set from it on every run."""
    work, state = session.work, st.session_state
    first, second = work.axes
    wishes = {each.name: each.wish for each in measures_of(work.instance)}
    others = {name: wish for name, wish in wishes.items() if name != first.name} | {NOTHING_ELSE: NOTHING_ELSE}
    state[_FIRST], state[_SECOND] = first.name, NOTHING_ELSE if first == second else second.name
    state[_WHOLE] = not work.preferences.splits(work.instance)

    def choose_objectives() -> None:
        names = [state[_FIRST], state[_SECOND]]
        if names[0] == names[1]:  # The second was picked as the first, so the two change places.
            names[1] = first.name
        session.prefer(lambda work: work.with_objectives([name for name in names if name in ALL_OBJECTIVES]))

    def choose_splitting() -> None:
        try:
            session.prefer(lambda work: work.with_families_whole(state[_WHOLE]))
        except InputError as error:
            session.failure = f"Families cannot be kept whole: {error}"

    st.selectbox(
        "I want", wishes, format_func=wishes.__getitem__, key=_FIRST, on_change=choose_objectives, help=explain(first)
    )
    st.selectbox(
        "Weighed against",
        others,
        format_func=others.__getitem__,
        key=_SECOND,
        on_change=choose_objectives,
        help=None if first == second else explain(second),
    )
    if not work.instance.has_due_dates:
        st.caption("Give jobs due dates on the Instance page, and you can plan against lateness too.")
    if work.takes_margin:
        state[_MARGIN] = float(work.margin)
        st.number_input(
            f"Margin before due dates ({'working hours' if work.instance.unit else 'time units'})",
            0.0,
            float(MAX_HOURS),
            step=1.0,
            format="%g",
            key=_MARGIN,
            on_change=lambda: session.prefer(lambda work: work.with_margin(state[_MARGIN])),
            help="Asks for each job so long before it is due, where that makes no other late. It may cost changeovers.",
        )
    st.checkbox(
        "Keep each family whole",
        key=_WHOLE,
        on_change=choose_splitting,
        help="Otherwise a machine may return to a family, at the cost of another changeover.",
    )


def next_search(work: Work) -> str:
    return in_words(work.axes, work.preferences.splits(work.instance), work.margin, work.instance.unit)


def in_words(axes: Axes, splits: bool, margin: float, unit: str) -> str:
    """To follow "for"."""
    wishes = " against ".join(f"**{each.wish.lower()}**" for each in axes.distinct)
    families = "families free to split" if splits else "each family kept whole"
    return f"{wishes}, with {families}" + f" and a margin of {margin:g}{' h' * bool(unit)}" * bool(margin)
