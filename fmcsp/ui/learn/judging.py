"""Step 7: what an indicator tells about a front, and what it does not."""

import streamlit as st

from fmcsp.charts.lessons.judging import Panel, judging_chart
from fmcsp.learn import judging
from fmcsp.learn.case import Case
from fmcsp.text import wording
from fmcsp.ui.common.text import show_chart
from fmcsp.ui.learn.frame import layout

TITLE = "Judging fronts"
SENTENCES = {
    "Coverage": "**Coverage** is the share of the other front that lies in a front's shade, and so is beaten. "
    "A beats {A} of B and B beats {B} of A, so A is plainly the better front. Will every indicator agree?",
    "Hypervolume": "**Hypervolume** is the area that a front beats, up to an agreed corner. "
    "A has {A} and B has {B}, so it prefers A. It never prefers a front that is wholly beaten, "
    "but its size depends on the corner.",
    "Dav": "**Dav** is the mean length of the lines from each star, a best known point, to a front's nearest point. "
    "B's {B} is less than A's {A}, so **Dav prefers B, though A beats every point of B**. "
    "Never judge by Dav alone.",
    "IGD+": "**IGD+** mends Dav: a line counts only the directions in which the front is worse than the reference. "
    "A now has {A} and B has {B}, so it prefers A. Even so, no single number tells which schedule to run.",
}


def show(case: Case) -> None:
    """The two fronts are the same for every case: few cases have a pair on which Dav goes wrong so plainly."""
    measure = st.session_state.get("learn.measure", judging.MEASURES[0])
    in_words = wording.percent if measure == "Coverage" else wording.number
    scores = {name: in_words(score) for name, score in judging.scores(measure).items()}
    picture, controls = layout(SENTENCES[measure].format(**scores))
    with controls:
        st.radio("Judge the two fronts by", judging.MEASURES, key="learn.measure")
        st.markdown(f"**{measure} prefers front {judging.preferred(measure)}.**")
        st.caption("An example from Ishibuchi and others (2015), not from this case.")
    by_distance = measure in judging.DISTANCES
    panels = {
        f"Front {name}": Panel(
            f"Front {name} scores {scores[name]}",
            front,
            shaded_to=None if by_distance else judging.CORNER,
            lines=judging.lines(measure, front) if by_distance else (),
        )
        for name, front in judging.FRONTS.items()
    }
    with picture:
        chart = judging_chart(panels, judging.REFERENCE if by_distance else ())
        show_chart(chart, f"{measure} of two fronts: {scores['A']} for A and {scores['B']} for B", "learn.judging")
