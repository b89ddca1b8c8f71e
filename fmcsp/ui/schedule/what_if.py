"""What if? Scenarios side by side, and the remedies that would help most."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

import pandas as pd
import streamlit as st

from fmcsp.charts.scenarios import scenario_chart
from fmcsp.model.objectives import MAKESPAN, TOTAL_FLOW_TIME
from fmcsp.planning.edit.changes import Changes, changed, name_of
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.questions import scenarios
from fmcsp.questions.remedies import ranked, remedies
from fmcsp.questions.today import has_moved_on, time_in_plan
from fmcsp.questions.trial import Trial, amount, figure_in_words, measures_compared
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.text import scores, wording
from fmcsp.text.glossary import explain
from fmcsp.ui.common.moments import moment_input
from fmcsp.ui.common.text import escaped, refusal_shown, show_chart
from fmcsp.ui.instance.users_zone import users_zone
from fmcsp.ui.schedule import asking
from fmcsp.ui.schedule.change_form import ChangeForm
from fmcsp.ui.session.state import Session

SCENARIOS, REMEDIES = "scenarios", "remedies"
ALONE = "Nothing else"
_HELP = {TOTAL_FLOW_TIME: "From a job's release to its end. Here it is clock time, so that overtime shows as a gain."}


def show(session: Session, result: Result) -> None:
    _Tab(session, result).show()


class _Tab:
    def __init__(self, session: Session, result: Result) -> None:
        self.session, self.result = session, result
        self.now = self.present = time_in_plan(result.instance, session.point or result.front[0], users_zone())

    @property
    def saved(self) -> Scenarios:
        return self.session.work.scenarios

    def show(self) -> None:
        names = [name_of(self.result.instance, each) for each in self.saved.changes]
        instance, drafts = self.result.instance, self.session.drafts
        with st.container(horizontal=True, vertical_alignment="bottom"):
            form, base = ChangeForm(instance, drafts, self.present), None
            default = "the present time" if has_moved_on(instance, self.present) else "the start of this plan"
            typed = moment_input(
                instance, "Keep what has started by", drafts, "what_if.now", None, f"Empty for {default}."
            )
            self.now = self.present if typed is None else typed
            # A time that was typed is meant. The present time goes on between trying a scenario and adopting it.
            self.present = self.present if typed is None else 0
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
                asking.ask(
                    REMEDIES, self.session.work, partial(remedies, self.result, plan=self.session.point, now=self.now)
                )
        with st.container():
            tried, ranking = (asking.answered(place, self.session.work) for place in (SCENARIOS, REMEDIES))
        remedied: list[Trial] = ranking.outcome if ranking and ranking.outcome else []
        if tried:
            self._collect(tried, remedied)
        trials: list[Trial] = []
        with st.container(), refusal_shown():
            trials, remedied = self._trials(remedied)
        with st.container(), refusal_shown():
            self._scenarios(names, trials)
        with st.container(), refusal_shown("Not tried: "):
            if ranking and remedied:
                self._ranking(remedied, stopped=ranking.stop.is_set())

    def _keep(self, saved: Scenarios, doing: str) -> None:
        self.session.revise(lambda work: replace(work, scenarios=saved), doing)

    def _add(self, changes: Changes) -> None:
        result, *_ = scenarios.standing(self.result, self.session.point, self.now)
        changed(result.instance, changes)
        self._keep(self.saved.adding(changes), "the new scenario")
        self._try_all()

    def _try_all(self) -> None:
        work = self.session.work
        asking.ask(
            SCENARIOS, work, partial(scenarios.what_if, self.result, self.saved.changes, plan=work.point, now=self.now)
        )
        st.rerun()

    def _collect(self, question: asking.QuestionTask, remedied: list[Trial]) -> None:
        """Scenarios may have been removed while they were being tried."""
        found = {trial.changes: trial.found for trial in scenarios.together(question.outcome or (), remedied)}
        question.outcome = None
        tried = takewhile(found.__contains__, ((), *self.saved.changes))
        self._keep(replace(self.saved, found=tuple(map(found.__getitem__, tried))), "")

    def _trials(self, remedied: list[Trial]) -> tuple[list[Trial], list[Trial]]:
        """Those of the scenarios and of the remedies, which agree. Timing every option again would slow each click."""
        work, (timed_for, with_remedies, both) = self.session.work, st.session_state.get("trials", (None, [], ([], [])))
        if timed_for is not work or with_remedies != remedied:
            trials = scenarios.together(scenarios.trials_of(work), remedied)
            both = trials, ranked(scenarios.together(remedied, trials))
            st.session_state.trials = work, remedied, both
        return both

    def _offer_to_adopt(self, trial: Trial, key: str) -> None:
        if st.button("Make it the plan", key=f"adopt.{key}"):
            self.session.revise(partial(scenarios.adopted, trial=trial, now=self.present), "adopting the scenario")
            st.rerun()

    def _scenarios(self, names: list[str], trials: list[Trial]) -> None:
        if not names:
            st.caption("Try a change without touching the plan. Up to four scenarios are compared, and saved with it.")
            return
        if len(trials) > 1:
            fronts = [(each.name, each.instance, each.front) for each in trials]
            show_chart(scenario_chart(trials[0].axes, fronts, amount), "The options of each scenario", "scenarios")
            _table(trials, "What each scenario buys")
        for index, name in enumerate(names):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escaped(name), width=420)
                if index + 1 < len(trials):
                    self._offer_to_adopt(trials[index + 1], str(index))
                if st.button("Remove", key=f"remove.{index}", type="tertiary"):
                    self._keep(self.saved.without(index), "removing the scenario")
                    st.rerun()
        if len(trials) > 1 and not _is_in_hand(trials[0], self.session.point):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown("As it is, with the plan in the table in place of yours", width=420)
                self._offer_to_adopt(trials[0], "plain")
        if len(trials) <= len(names) and not asking.is_open(SCENARIOS) and st.button("Try these on this plan"):
            self._try_all()

    def _ranking(self, trials: list[Trial], *, stopped: bool) -> None:
        st.subheader("What would help most", anchor=False)
        _table(trials, "The remedies, the most helpful first")
        tried = wording.count(len(trials) - 1, "remedy", "remedies")
        st.caption(f"{tried} tried{' before it was stopped' * stopped}, the most helpful first.")
        if options := {trial.name: trial for trial in trials[1:]}:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                kept = self.session.drafts.kept("what_if.remedy", over=sorted(options))
                chosen = options[st.selectbox("Remedy", options, width=480, **kept)]
                self._offer_to_adopt(chosen, "remedy")
                pressed = st.button("Add as a scenario")
            if pressed:
                self._add(chosen.changes)


def _is_in_hand(trial: Trial, in_hand: Point | None) -> bool:
    return in_hand is not None and trial.plan == trial.carried(in_hand, as_it_stands=True)


def _table(trials: Sequence[Trial], description: str) -> None:
    plain = trials[0]
    columns = {
        scores.label(plain.instance, each): [figure_in_words(trial, plain, each) for trial in trials]
        for each in measures_compared(plain)
    }
    table = pd.DataFrame({"Scenario": [trial.name for trial in trials]} | columns)
    helps = {
        scores.label(plain.instance, each): st.column_config.Column(help=_HELP.get(each) or explain(each))
        for each in measures_compared(plain)
    }
    st.dataframe(table, hide_index=True, column_config=helps, height="content", alt=description)
    aims = ["the least lateness"] * plain.instance.has_due_dates + ["the earliest finish"] * (plain.goal == MAKESPAN)
    aims += ["the fewest orders moved"] * plain.instance.is_steady
    st.caption(
        f"Each row is the plan found with {' and then '.join(aims)}."
        + (f" What had begun by {wording.moment(plain.instance, plain.now)} stays where it is." if plain.now else "")
        + " The frozen hours are kept." * plain.instance.is_steady,
        help="The line as it is was searched again with the same effort, so its row can differ from your plan.",
    )
