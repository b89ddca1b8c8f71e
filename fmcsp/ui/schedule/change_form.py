"""The form for one change of a scenario."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Moment
from fmcsp.planning.edit import changes
from fmcsp.planning.edit.changes import Change
from fmcsp.questions.remedies import spare_hours
from fmcsp.text import wording
from fmcsp.ui.common.moments import moment_input
from fmcsp.ui.common.text import escaped
from fmcsp.ui.session.drafts import Drafts

WIDTH = 230
WHOLE_LINE = "The whole line"


class ChangeForm:
    def __init__(self, instance: Instance, drafts: Drafts, now: Moment) -> None:
        self.instance, self.drafts, self.now, self._empty = instance, drafts, now, ""
        forms: dict[str, Callable[[], Change]] = (
            {"Overtime, or a Saturday": self._overtime} if instance.calendar else {}
        )
        if resources := [each.name for each in instance.resources]:
            forms["One more of a crew or tool"] = lambda: changes.AnotherUnit(self._choice("Crew or tool", resources))
        forms |= {
            "Another machine": lambda: changes.AnotherMachine(self._choice("Stage", instance.stage_names)),
            "Shorter changeovers": self._changeovers,
            "A machine is down": self._down,
            "A due date moves": lambda: changes.NewDueDate(self._job(), self._moment("New due date")),
            "An order is dropped": self._dropped,
        }
        self._change = forms[self._choice("What if", list(forms))]()

    def change(self) -> Change:
        if self._empty:
            raise InputError(f"'{self._empty}' is empty. Fill it in.")
        return self._change

    def _style(self, name: str, width: int = WIDTH, over: Any = None) -> dict[str, Any]:
        return {"width": width, **self.drafts.kept(f"what_if.{name}", over=over)}

    def _choice(self, label: str, options: Sequence[str]) -> str:
        if self.drafts.get(f"what_if.{label}", options[0]) not in options:
            self.drafts.set(f"what_if.{label}", None)
        return st.selectbox(label, options, **self._style(label))

    def _where(self) -> str | None:
        stage = self._choice("Where", [WHOLE_LINE, *self.instance.stage_names])
        return stage if stage in self.instance.stage_names else None

    def _job(self) -> str:
        return self._choice("Order", sorted(self.instance.current_order))

    def _moment(self, label: str) -> Moment:
        moment = moment_input(self.instance, label, self.drafts, f"what_if.{label}", None)
        self._empty = self._empty or label * (moment is None)
        return moment or 0

    def _overtime(self) -> Change:
        day, (begin, end) = spare = spare_hours(self.instance, self.now)
        day = st.date_input("Day", day, format="YYYY-MM-DD", **self._style("day", 140, spare))
        begin = st.time_input("From", begin, **self._style("from", 110, spare))
        end = st.time_input("Until", end, **self._style("until", 110, spare))
        return changes.Overtime(((day, (begin, end)),), self._where())

    def _changeovers(self) -> Change:
        percent = st.number_input("Shorter by (%)", 1, 100, 50, 5, **self._style("percent"))
        return changes.ShorterChangeovers(percent, self._where())

    def _dropped(self) -> Change:
        job = self._job()
        if going_ahead := wording.going_ahead_without(self.instance, job):
            st.caption(escaped(going_ahead), width=WIDTH)
        return changes.DroppedJob(job)

    def _down(self) -> Change:
        machine = self._choice("Machine that is down", self.instance.machines)
        return changes.MachineDown(machine, self._moment("Down from"), self._moment("Down until"))
