"""The first page of an exported schedule, the same in every format."""

import numpy as np
import pandas as pd

from fmcsp.exports.schedule_tables import with_unit
from fmcsp.planning.measures import Measures, measures
from fmcsp.planning.schedule import Schedule, forbidden_changeover, timetable
from fmcsp.text import wording


class Summary:
    def __init__(self, schedule: Schedule, standing: str) -> None:
        self._schedule, self._standing = schedule, standing
        self._instance = instance = schedule.instance
        self._figures = measures(schedule)
        self._clash = forbidden_changeover(instance, instance.current_order)
        self._current = None if self._clash else timetable(instance, instance.current_order)

    def headline(self) -> str:
        jobs = wording.count(len(self._schedule.jobs), "job")
        return f"{jobs}, done {wording.finish(self._instance, self._schedule.point.makespan)}."

    def facts(self) -> dict[str, str]:
        instance, point = self._instance, self._schedule.point
        average = self._duration(wording.average_flow(instance, point.total_flow_time))
        facts = {
            "Standing": self._standing,
            "Makespan": self._duration(point.makespan) + (" of working time" if instance.calendar else ""),
            "Total flow time": f"{self._duration(point.total_flow_time)}; on average {average} a job",
            "Gain": self._gain(),
        }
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
        own = self._measures(self._schedule, self._figures)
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
                with_unit("Work", self._instance): self._figures.work.round(6),
                with_unit("Changeovers", self._instance): self._figures.changeover_time,
                "Use (%)": (100 * self._figures.use).round(1),
            }
        )

    def _measures(self, schedule: Schedule, its_figures: Measures) -> dict[str, float]:
        times = {
            "Makespan": schedule.point.makespan,
            "Total flow time": schedule.point.total_flow_time,
            "Changeover time": its_figures.changeover_time.sum().round(6),
        }
        measures = {with_unit(label, self._instance): time for label, time in times.items()}
        return measures | ({"Late jobs": its_figures.late_jobs} if self._instance.has_due_dates else {})

    def _gain(self) -> str:
        if not self._current:
            return f"The current order cannot be compared: it changes over {self._clash}, which is forbidden."
        return wording.comparison(self._schedule.point, self._current.point, "the current order", self._instance.unit)

    def _late_jobs(self) -> str:
        count, worst = self._figures.late_jobs, self._duration(self._figures.lateness.max())
        return f"{count:,}, by {'up to ' if count > 1 else ''}{worst}" if count else "None"

    def _duration(self, time: float) -> str:
        return wording.difference(time, self._instance.unit)
