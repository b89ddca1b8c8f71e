"""The first page of an exported schedule, the same in every format."""

import numpy as np
import pandas as pd

from fmcsp.exports.schedule_tables import with_unit
from fmcsp.model.objectives import DEFAULT_AXES
from fmcsp.planning.measures import Measures, measures
from fmcsp.planning.operations import Schedule
from fmcsp.planning.schedule import clash_in, timetable
from fmcsp.text import scores, wording


class Summary:
    def __init__(self, schedule: Schedule, standing: str) -> None:
        self._schedule, self._standing = schedule, standing
        self._instance = instance = schedule.instance
        self._own = measures(schedule)
        self._clash = clash_in(instance, instance.current_order)
        self._current = None if self._clash else timetable(instance, instance.current_order)

    def headline(self) -> str:
        jobs = wording.count(len(self._schedule.jobs), "job")
        return f"{jobs}, done {wording.finish(self._instance, self._schedule.span)}."

    def facts(self) -> dict[str, str]:
        instance, point, facts = self._instance, self._schedule.point, {"Standing": self._standing}
        for objective, value in zip(DEFAULT_AXES, point.on(DEFAULT_AXES), strict=True):
            facts[objective.title] = self._duration(value)
            if objective.unit == "average":
                average = self._duration(scores.as_read(instance, objective, value))
                facts[objective.title] += f"; on average {average} a job"
            elif instance.calendar:
                facts[objective.title] += " of working time"
        facts["Gain"] = self._gain()
        if instance.has_due_dates:
            facts["Late jobs"] = self._late_jobs()
        if instance.past:
            started = wording.count(len(instance.past.started), "job")
            facts["Replanned at"] = f"{wording.moment(instance, instance.past.now)}, when {started} had started"
        if instance.calendar:
            facts["Calendar"] = instance.calendar.in_words()
        return facts | {"Limits": wording.LIMITS}

    def gains(self) -> pd.DataFrame:
        """This schedule's figures, beside those of the current order unless that is forbidden."""
        own = self._measures(self._schedule, self._own)
        table = pd.DataFrame({"Measure": list(own), "This schedule": list(own.values())})
        if self._current:
            table["Current order"] = list(self._measures(self._current, measures(self._current)).values())
            table["Gain"] = (table["Current order"] - table["This schedule"]).round(6)
            table["Gain (%)"] = (100 * table["Gain"] / table["Current order"].replace(0, np.nan)).round(1)
        return table

    def machines(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "Machine": self._instance.machines,
                with_unit("Work", self._instance): self._own.work.round(6),
                with_unit("Changeovers", self._instance): self._own.changeover_time,
                "Use (%)": (100 * self._own.use).round(1),
            }
        )

    def _measures(self, schedule: Schedule, its_measures: Measures) -> dict[str, float]:
        times = {each.title: getattr(schedule.point, each.name) for each in DEFAULT_AXES}
        times["Changeover time"] = its_measures.changeover_time.sum().round(6)
        measures = {with_unit(label, self._instance): time for label, time in times.items()}
        return measures | ({"Late jobs": its_measures.late_jobs} if self._instance.has_due_dates else {})

    def _gain(self) -> str:
        if not self._current:
            return f"The current order cannot be compared: it changes over {self._clash}, which is forbidden."
        points = self._schedule.point, self._current.point
        return scores.comparison(*points, "the current order", self._instance.unit, DEFAULT_AXES)

    def _late_jobs(self) -> str:
        count, worst = self._own.late_jobs, self._duration(self._own.lateness.max())
        return f"{count:,}, by {'up to ' if count > 1 else ''}{worst}" if count else "None"

    def _duration(self, time: float) -> str:
        return wording.difference(time, self._instance.unit)
