"""What if? Scenarios side by side, and the remedies that would help most."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

import pandas as pd
import streamlit as st

from fmcsp.charts.scenarios import scenario_chart
from fmcsp.model.objectives import Objective
from fmcsp.planning.edit.changes import Changes, changed, name_of
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.questions import scenarios
from fmcsp.questions.remedies import remedies
from fmcsp.questions.trial import Trial, amount, best_in_words, heading, measures_compared
from fmcsp.results.result import Result
from fmcsp.text import wording
from fmcsp.ui.common.text import escaped, refusal_shown, show_chart
from fmcsp.ui.schedule import asking
from fmcsp.ui.schedule.change_form import ChangeForm
from fmcsp.ui.session.state import Session

SCENARIOS, REMEDIES = "scenarios", "remedies"
ALONE = "Nothing else"


def show(session: Session, result: Result) -> None:
    _Tab(session, result).show()


class _Tab:
    def __init__(self, session: Session, result: Result) -> None:
        self.session, self.result = session, result

    @property
    def saved(self) -> Scenarios:
        return self.session.work.scenarios

    def show(self) -> None:
        names = [name_of(self.result.instance, each) for each in self.saved.changes]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            form, base = ChangeForm(self.result.instance, self.session.drafts), None
            if names:
                kept = self.session.drafts.kept("what_if.base", over=names)
                choice = st.selectbox("On top of", [ALONE, *names], width=230, **kept)
                base = names.index(choice) if choice in names else None
            try_it = st.button("Try it", type="primary", icon=":material/science:")
            ask_most = st.button(
                "What would help most?", icon=":material/lightbulb:", disabled=asking.is_open(REMEDIES)
            )
        with st.container(), refusal_shown("Not tried: "):
            if try_it:
                self._add((*(() if base is None else self.saved.changes[base]), form.change()))
            if ask_most:
                asking.ask(REMEDIES, self.session.work, partial(remedies, self.result, plan=self.session.point))
        with st.container():
            tried, ranked = (asking.answered(place, self.session.work) for place in (SCENARIOS, REMEDIES))
        if tried:
            self._collect(tried)
        with st.container(), refusal_shown():
            self._scenarios(names)
        with st.container(), refusal_shown("Not tried: "):
            if ranked and ranked.outcome:
                self._ranking(ranked.outcome, stopped=ranked.stop.is_set())

    def _keep(self, saved: Scenarios, doing: str) -> None:
        self.session.revise(lambda work: replace(work, scenarios=saved), doing)

    def _add(self, changes: Changes) -> None:
        changed(self.result.instance, changes)
        self._keep(self.saved.adding(changes), "the new scenario")
        self._try_all()

    def _try_all(self) -> None:
        work = self.session.work
        asking.ask(SCENARIOS, work, partial(scenarios.what_if, self.result, self.saved.changes, plan=work.point))
        st.rerun()

    def _collect(self, question: asking.QuestionTask) -> None:
        """Scenarios may have been removed while they were being tried."""
        found = {trial.changes: trial.found for trial in question.outcome or ()}
        question.outcome = None
        tried = takewhile(found.__contains__, ((), *self.saved.changes))
        self._keep(replace(self.saved, found=tuple(map(found.__getitem__, tried))), "")

    def _trials(self) -> list[Trial]:
        """Timing every option again would slow each click."""
        work, (timed_for, trials) = self.session.work, st.session_state.get("trials", (None, []))
        if timed_for is not work:
            trials = scenarios.trials_of(work)
            st.session_state.trials = work, trials
        return trials

    def _scenarios(self, names: list[str]) -> None:
        if not names:
            st.caption("Try a change without touching the plan. Up to four scenarios are compared, and saved with it.")
            return
        trials: list[Trial] = []
        with refusal_shown():
            trials = self._trials()
        if len(trials) > 1:
            fronts = [(each.name, each.instance, each.front) for each in trials]
            show_chart(scenario_chart(self.result.axes, fronts, amount), "The options of each scenario", "scenarios")
            _table(trials, measures_compared(trials[0]), "What each scenario buys")
            st.caption(
                "Each figure is the best of that scenario's options, so they may come from different schedules. "
                "The line as it is was searched again with the same effort, and is credited with what the others found."
            )
        for index, name in enumerate(names):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escaped(name), width=420)
                if index + 1 < len(trials) and st.button("Make it the plan", key=f"adopt.{index}"):
                    self.session.revise(partial(scenarios.adopted, trial=trials[index + 1]), "adopting the scenario")
                    st.rerun()
                if st.button("Remove", key=f"remove.{index}", type="tertiary"):
                    self._keep(self.saved.without(index), "removing the scenario")
                    st.rerun()
        if len(trials) <= len(names) and not asking.is_open(SCENARIOS) and st.button("Try these on this plan"):
            self._try_all()

    def _ranking(self, trials: list[Trial], *, stopped: bool) -> None:
        goal = trials[0].axes.first
        st.subheader("What would help most", anchor=False)
        _table(trials, [goal], "The remedies, the most helpful first")
        st.caption(
            f"{wording.count(len(trials) - 1, 'remedy', 'remedies')} tried{' before it was stopped' * stopped}. Each, "
            f"and the line as it is, was searched for {heading(goal).lower()} alone. A scenario shows what that costs."
        )
        if options := {trial.name: trial.changes for trial in trials[1:]}:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                kept = self.session.drafts.kept("what_if.remedy", over=list(options))
                chosen = st.selectbox("Remedy", options, width=480, **kept)
                pressed = st.button("Add as a scenario")
            if pressed:
                self._add(options[chosen])


def _table(trials: Sequence[Trial], measures: Sequence[Objective], description: str) -> None:
    columns = {heading(each): [best_in_words(trial, trials[0], each) for trial in trials] for each in measures}
    table = pd.DataFrame({"Scenario": [trial.name for trial in trials]} | columns)
    st.dataframe(table, hide_index=True, height="content", alt=description)
