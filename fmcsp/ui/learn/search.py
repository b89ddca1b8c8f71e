"""Step 6: replays of the paper's three searches, and how a particle's keys become a sequence."""

import streamlit as st

from fmcsp.charts.lessons.search import keys_chart, replay_chart
from fmcsp.learn.case import Case
from fmcsp.learn.particle import HIGHEST_KEY, LOWEST_KEY, random_keys, sequence_of
from fmcsp.learn.replay import EVALUATIONS, PARAMETERS, Recording, record_run
from fmcsp.planning.schedule.evaluation import evaluate
from fmcsp.solver.solving import is_prepared, prepare
from fmcsp.text import wording
from fmcsp.text.glossary import define
from fmcsp.ui.common.text import as_label, show_chart
from fmcsp.ui.learn.frame import layout, order_in_words
from fmcsp.ui.session import drafts

TITLE = "How the algorithms search"
RUNS, KEYS = "Three searches", "A particle's keys"
VIEW, MOMENT, PLAYING, SEED = "learn.search_view", "learn.moment", "learn.playing", "learn.seed"
PLAYED = "learn.played"
"""How far playing has come. The slider cannot keep that: a slow browser sends an earlier value back."""
KEY = "learn.key."
FRAME_SECONDS = 0.5
FRAME_EVALUATIONS = 5


def show(case: Case) -> None:
    if st.session_state.get(VIEW) == KEYS:
        _particle(case)
        return
    if MOMENT not in st.session_state:
        st.session_state.update({MOMENT: FRAME_EVALUATIONS, PLAYING: False})
    if not all(map(is_prepared, PARAMETERS)):
        with st.spinner("Compiling the three algorithms. This takes some seconds, the first time only."):
            for name in PARAMETERS:
                prepare(name)
    playing = st.session_state[PLAYING]
    st.fragment(_replay, run_every=FRAME_SECONDS if playing else None)(case, playing)


def _replay(case: Case, ticking: bool) -> None:
    state = st.session_state
    if ticking != state[PLAYING] or state.get(VIEW) == KEYS:
        st.rerun()  # Only a run of the whole page starts or stops a fragment's clock.
    if ticking:
        state[MOMENT] = state[PLAYED] = min(state[PLAYED] + FRAME_EVALUATIONS, EVALUATIONS)
        if state[MOMENT] == EVALUATIONS:
            _pause()
            st.rerun()
    picture, controls = layout(
        "A real shop has too many schedules to list, so a search tries some and keeps those that none of its "
        "tries beats. MPSO flies a swarm of particles, MOSA keeps changing one schedule, and IMPSO-TA mixes the two. "
        "Press **Play**, then try another seed: one short run does not show which is best."
    )
    with controls:
        _view_switch()
        label, icon = ("Pause", ":material/pause:") if ticking else ("Play", ":material/play_arrow:")
        st.button(label, icon=icon, type="primary", on_click=_play_or_pause, key="learn.play", width="stretch")
        moment = st.slider(
            "Schedules tried", FRAME_EVALUATIONS, EVALUATIONS, step=FRAME_EVALUATIONS, key=MOMENT, disabled=ticking
        )
        seed = st.number_input("Seed", 1, 999, key=SEED, help=define("Seed"))
        st.caption("Real runs, with small swarms. A schedule that is tried twice counts twice.")
    with picture:
        _draw_runs(case, {name.upper(): record_run(case.instance, name, seed) for name in PARAMETERS}, moment)


def _draw_runs(case: Case, runs: dict[str, Recording], moment: int) -> None:
    front = [point.objectives for point in case.front]
    held = {}
    for name, run in runs.items():
        found = run.after(moment)
        held[f"{name}: {len(set(found) & set(front))} of {len(front)} found"] = found
    cloud = sorted({point.objectives for point in case.schedules})
    description = f"Points of the true front after {moment} tries. {'; '.join(held)}"
    show_chart(replay_chart(case.instance, cloud, front, held), description, "learn.replay")


def _play_or_pause() -> None:
    state = st.session_state
    state[PLAYING] = not state[PLAYING]
    state[PLAYED] = state[MOMENT] % EVALUATIONS


def _pause() -> None:
    st.session_state[PLAYING] = False


def _view_switch() -> None:
    st.radio("Show", (RUNS, KEYS), key=VIEW, on_change=_pause, label_visibility="collapsed")


def _particle(case: Case) -> None:
    instance = case.instance
    but = " (but for forbidden changeovers)" if instance.ticks.forbidden.any() else ""
    picture, controls = layout(
        "A particle is only a list of numbers, called **keys**: one for each family and one for each job. "
        f"Sort the families by rising key{but}, then the jobs of each, and you have a sequence. "
        "Move a key, as the swarm does: nothing happens to the sequence until it passes another."
    )
    labels = [*(f"Family {family}" for family in instance.families), *(f"Job {job.name}" for job in instance.jobs)]
    tab, drawn = drafts.of_tab(), random_keys(instance)
    keys = [tab.typed(f"{KEY}{number}", labels, key) for number, key in enumerate(drawn)]
    with controls:
        _view_switch()
        kept = tab.kept("learn.moved", over=labels)
        moved = st.selectbox("Move the key of", range(len(keys)), format_func=labels.__getitem__, **kept)
        kept = tab.kept(f"{KEY}{moved}", over=labels)
        st.slider(as_label(f"Key of {labels[moved]}"), LOWEST_KEY, HIGHEST_KEY, drawn[moved], 0.1, "%.1f", **kept)
        st.button("Put the keys back", on_click=tab.discard, args=(KEY,), disabled=keys == drawn, type="tertiary")
        point = evaluate(instance, sequence_of(instance, keys))
        st.markdown(f"**{order_in_words(point.sequence)}**")
        makespan, flow = map(wording.number, point.objectives)
        st.markdown(f"Makespan {makespan}, total flow time {flow}.")
    with picture:
        show_chart(keys_chart(instance, keys, point.sequence), "A particle's keys, in sequence order", "learn.keys")
