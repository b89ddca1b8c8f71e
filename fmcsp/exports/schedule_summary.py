"""The first page of an exported schedule, the same in every format."""

import numpy as np
import pandas as pd

from fmcsp.exports.layout import Layout
from fmcsp.model.objectives import DEFAULT_AXES
from fmcsp.model.plain_order import plain_order
from fmcsp.planning.replan.revision import replanned_at
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import bent_rules, clash_in
from fmcsp.planning.schedule.measures import measures
from fmcsp.planning.schedule.risk import IF_SLOWER, at_risk
from fmcsp.text import scores, wording

MOST_NAMED = 5
TWO_TIMES = (
    "Lateness and finishes are clock time, which counts every hour. Other amounts are working time, which counts only "
    "hours in which some machine has a shift."
)


class Summary:
    def __init__(self, layout: Layout, standing: str) -> None:
        self._layout, self._schedule, self._standing = layout, layout.schedule, standing
        self._instance = instance = layout.instance
        self._own = measures(layout.schedule)
        self._baseline = baseline(instance)

    def headline(self) -> str:
        schedule, calendar = self._schedule, self._instance.calendar
        done = wording.finish(self._instance, schedule.span)
        if calendar:  # The last wait may end while the plant is closed.
            done = f"by {wording.clock(calendar.date_at(schedule.finished.max()))}"
        return f"{wording.count(len(schedule.jobs), 'job')}, done {done}."

    def facts(self) -> dict[str, str]:
        instance, point, facts = self._instance, self._schedule.point, {"Standing": self._standing}
        facts |= {label: str(number) for label, number in self._layout.identity.items()}
        facts["Planned for"] = " and ".join(each.title for each in self._layout.axes.distinct).capitalize()
        for objective, value in zip(DEFAULT_AXES, point.on(DEFAULT_AXES), strict=True):
            facts[objective.title] = self._duration(value)
            if objective.unit == "average":
                average = self._duration(scores.as_read(instance, objective, value))
                facts[objective.title] += f"; on average {average} a job"
        facts["Gain"] = self._gain()
        if instance.has_due_dates:
            facts["Late jobs"] = self._late_jobs()
        if risky := list(at_risk(self._schedule)):
            facts["At risk"] = f"{len(risky):,} on time, but late {IF_SLOWER}: {wording.names(risky, MOST_NAMED)}"
        if past := instance.past:
            started, when = wording.count(len(past.begun), "job"), wording.moment(instance, replanned_at(instance))
            facts["Replanned at"] = f"{when}, when {started} had started"
            if past.replaces:
                facts["Replaces"] = past.replaces + f", option {past.option}" * bool(past.option)
        return facts | self._hours() | {"Limits": wording.LIMITS}

    def gains(self) -> pd.DataFrame:
        """This schedule's figures, beside those of the baseline unless that is forbidden."""
        own = self._layout.scores(self._schedule.point)
        table = pd.DataFrame({"Measure": list(own), "This schedule": list(own.values())})
        label, _, plain = self._baseline
        if plain:
            table[label] = list(self._layout.scores(plain).values())
            table["Gain"] = (table[label] - table["This schedule"]).round(6)
            table["Gain (%)"] = (100 * table["Gain"] / table[label].replace(0, np.nan)).round(1)
        return table

    def machines(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                **self._layout.places,
                self._layout.working("Work"): self._own.work.round(6),
                **({self._layout.working("Held"): self._own.held} if self._own.held.any() else {}),
                self._layout.working("Changeovers"): self._own.changeover_time,
                "Use (%)": (100 * self._own.use).round(1),
            }
        )

    def _hours(self) -> dict[str, str]:
        instance = self._instance
        if not (calendar := instance.calendar):
            return {}
        own = {f"Hours of {each.machine}": each.within(calendar).hours_in_words() for each in instance.own_hours}
        return {"Calendar": calendar.in_words(), **own, "Times": TWO_TIMES}

    def _gain(self) -> str:
        instance, (_, name, plain) = self._instance, self._baseline
        if not plain:
            clash = clash_in(instance, [job.name for job in plain_order(instance)])
            return f"There is no comparison, because {name} changes over {clash}."
        gain = scores.comparison(self._schedule.point, plain, name, instance, self._layout.axes)
        bent = bent_rules(instance, plain)
        return gain + f" That order {' and '.join(bent)}." * bool(bent)

    def _late_jobs(self) -> str:
        count, lateness = self._own.late_jobs, self._own.lateness
        if not count:
            return "None"
        latest = np.argsort(-lateness, kind="stable")[: min(count, MOST_NAMED)]
        named = [f"{self._schedule.jobs[job].name} by {self._duration(lateness[job])}" for job in latest]
        more = [f"and {count - MOST_NAMED:,} more, listed under Late jobs"] * (count > MOST_NAMED)
        return f"{count:,}: {'; '.join(named + more)}"

    def _duration(self, time: float) -> str:
        return wording.difference(time, self._instance.unit)
