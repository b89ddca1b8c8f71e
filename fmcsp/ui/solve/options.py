"""The front while it grows, and two ways to choose from it: by name, and on the chart."""

import streamlit as st

from fmcsp.charts.front import front_chart
from fmcsp.charts.gantt import gantt
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import LATE_JOBS, LATENESS, MAKESPAN, TOTAL_FLOW_TIME, Axes, axes_named
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.choosing import amount_of, finishes, option_names
from fmcsp.results.front import Point, balanced
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.ui.common.text import CHART_TOOLS, escaped, show_chart
from fmcsp.ui.common.widgets import follow
from fmcsp.ui.session.runs import SolveTask
from fmcsp.ui.session.state import Session

OUT_OF_DATE = "Out of date: the instance has been edited since this was found. Find the best schedules again."


def tell(result: Result, out_of_date: bool, words: str) -> None:
    """`words` after one quiet phrase on how good the result is. A proof says nothing of an instance edited since."""
    if out_of_date:
        st.markdown(f":gray-badge[Found before the edit] {words}")
    else:
        badge = f":{'green' if result.proven else 'gray'}-badge[{scores.status(result)}]"
        st.markdown(f"{badge} {words}", help=escaped(scores.fine_print(result)))


def _yardsticks(instance: Instance) -> dict[str, Point]:
    """The plan that a planner would have without a search, by its label on the chart."""
    label, _, point = baseline(instance)
    return {label: point} if point else {}


def live(run: SolveTask) -> None:
    instance, axes = run.request.instance, axes_named(run.request.objectives)
    marks = {label: plan.on(axes) for label, plan in _yardsticks(instance).items()}

    def show_front() -> None:
        if not run.progress or not run.progress.front:
            if run.first_front:
                _show_first_plan(instance, run.first_front[balanced([each.on(axes) for each in run.first_front])])
        elif axes.first == axes.second:
            best = scores.amount(instance, axes.first, run.progress.front[0][0])
            st.metric(f"Best so far: {scores.label(instance, axes.first).lower()}", best)
        else:
            figure = front_chart(instance, axes, run.progress.front, marks=marks, height=420)
            show_chart(figure, _description(axes), "live")

    follow(run, show_front)


def _show_first_plan(instance: Instance, point: Point) -> None:
    late = f" {wording.late_count(point.late_jobs).capitalize()}." * instance.has_due_dates
    st.markdown(f":orange-badge[A first plan, by rules of thumb]{late} The search comes next; **Stop** takes this one.")
    # The page asks several times a second, and drawing would take the processor from the compiler.
    drawn = st.session_state.get("first_plan")
    if not drawn or drawn[0] is not point:
        drawn = st.session_state.first_plan = point, gantt(schedule_of(instance, point), row_height=28)
    show_chart(drawn[1], "Gantt chart of a first plan", "first")


def named_buttons(session: Session, result: Result) -> None:
    instance, names = result.instance, option_names(result)
    for column, index in zip(st.columns(len(names)), names, strict=True):
        point = result.front[index]
        parts = [
            scores.in_brief(instance, each, amount_of(instance, each, point))
            for each in dict.fromkeys([*_plotted(result.axes), MAKESPAN])
            if each != LATE_JOBS
        ] + [wording.late_count(point.late_jobs)] * instance.has_due_dates
        column.button(
            f"**{', '.join(names[index])}**  \n"
            + " · ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in parts),
            type="primary" if index == session.chosen and not session.by_hand else "secondary",
            width="stretch",
            wrap=True,
            on_click=setattr,
            args=(session, "chosen", index),
        )


def clickable_front(session: Session, result: Result) -> None:
    def choose() -> None:
        # A chart drops its selection whenever it is redrawn, so an empty one means nothing.
        for point in st.session_state.front.selection.points:
            if (index := point.get("customdata", [None])[0]) is not None:
                session.chosen = int(index)

    axes, front = _plotted(result.axes), result.front
    marked = _yardsticks(result.instance) | ({"By hand": session.by_hand} if session.by_hand else {})
    marks = {label: plan.on(axes) for label, plan in marked.items()}
    late = [wording.late_count(point.late_jobs) * bool(point.late_jobs) for point in front]
    figure = front_chart(
        result.instance,
        axes,
        [point.on(axes) for point in front],
        None if session.by_hand else session.chosen,
        marks,
        late if LATENESS.isdisjoint(axes) else (),
        session.work.deadline,
        finishes=finishes(result.instance, axes, [*marked.values(), *front]),
    )
    st.plotly_chart(
        figure, key="front", on_select=choose, selection_mode="points", config=CHART_TOOLS, alt=_description(axes)
    )


def _plotted(axes: Axes) -> Axes:
    """A single objective is shown with a second, to tell what its best plan costs."""
    if axes.first != axes.second:
        return axes
    return Axes(axes.first, TOTAL_FLOW_TIME if axes.first == MAKESPAN else MAKESPAN)


def _description(axes: Axes) -> str:
    return f"The best trade-offs between {axes.first.wish.lower()} and {axes.second.wish.lower()}"
