"""An instance in words, for the read-back."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.instance import Instance
from fmcsp.model.machine import Downtime, Moment
from fmcsp.model.time.calendar import DAY
from fmcsp.planning.edit.editing import asks_for_start
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.bottleneck import Load, bottleneck
from fmcsp.text import wording
from fmcsp.ui.instance.readback.plant_facts import plant_facts

MAX_LISTED = 6
FAR_DAYS = 180


def to_check(instance: Instance) -> list[str]:
    """Dates that are often slips, and then what was assumed or left out."""
    dated = [(job, job.due) for job in instance.jobs if job.due is not None]
    doubts = {
        "Due before work on it may start, so late in any plan": [
            job.name for job, due in dated if due <= job.release and any(job.times)
        ],
        f"Due over {FAR_DAYS} days from the plan's start": [
            job.name for job, _ in dated if job.due_date and _is_far(instance, job.due_date)
        ],
    }
    found = [f"{doubt}: {wording.names(jobs, MAX_LISTED)}." for doubt, jobs in doubts.items() if jobs]
    # The note that asks for a start names a flag. The page has its own prompt.
    return found + [note for note in instance.notes if not asks_for_start(note)]


def headline(instance: Instance, loads: Sequence[Load]) -> dict[str, str]:
    figures = {
        "Jobs": f"{len(instance.jobs):,}",
        "Families": f"{len(instance.families):,}",
        "Machines": f"{len(instance.machines):,}",
        "Bottleneck": instance.stage_names[bottleneck(loads)],
    }
    label, _, plain = baseline(instance)
    if plain:
        verb = "finishes" if instance.calendar else "takes"
        figures[f"{label}, it {verb}"] = wording.moment(instance, plain.makespan, ending=True)
    return figures


def shop_facts(instance: Instance) -> dict[str, str]:
    """What the charts do not show, by topic. Topics with nothing to say are left out."""
    jobs, machines = instance.jobs, instance.machine_records
    busy = [f"{each.name} until {wording.moment(instance, each.free_from)}" for each in machines if each.free_from]
    facts = {
        "Shifts": instance.calendar.in_words() if instance.calendar else "",
        "Own hours": _own_hours(instance),
        "Down": _some([f"{each.machine} from {_period(instance, each)}" for each in instance.downtime]),
        "Replanned": _replanned(instance),
        "Releases": _spread(instance, [(job.release, job.release_date) for job in jobs if job.release], ending=False),
        "Due dates": _spread(instance, [(job.due, job.due_date) for job in jobs if job.due is not None], ending=True),
        "Priorities": _range([job.weight for job in jobs if job.weight != 1], "with priority {}; any other has 1"),
        "Batches": _range([job.batches for job in jobs if job.batches > 1], "moved on in {} parts"),
        "Pinned to go first": _some(list(instance.pinned)),
        **(plant_facts(instance) if instance.plant_rules else {}),
        "Order": _order(instance),
        "Set up now": _some([f"{each.name} for '{each.set_up_for}'" for each in machines if each.set_up_for]),
        "Busy": _some(busy),
        "Forbidden": _forbidden(instance),
    }
    return {topic: fact for topic, fact in facts.items() if fact}


def _own_hours(instance: Instance) -> str:
    plant = instance.calendar
    return _some([f"{own.machine} ({own.within(plant).hours_in_words()})" for own in instance.own_hours if plant])


def _period(instance: Instance, down: Downtime) -> str:
    return f"{_with_far_year(instance, down.start, False)} to {_with_far_year(instance, down.end, True)}"


def _range(values: list[float], phrase: str) -> str:
    if not values:
        return ""
    ends = " to ".join(wording.number(value, 3) for value in sorted({min(values), max(values)}))
    return f"{wording.count(len(values), 'job')} {phrase.format(ends)}."


def _order(instance: Instance) -> str:
    allowed = {"jobs may overtake each other": instance.overtaking, "a family may be split": instance.split_families}
    return _some([rule for rule, holds in allowed.items() if holds])


def _replanned(instance: Instance) -> str:
    if not instance.past:
        return ""
    started = wording.count(len(instance.past.begun), "started job")
    return f"at {wording.moment(instance, instance.past.now)}, keeping {started}. This page shows what is left."


def _spread(instance: Instance, times: list[tuple[float, datetime | None]], *, ending: bool) -> str:
    """A date is shown as it was given, even if the shop is closed then."""
    if not times:
        return ""
    ordered = sorted(times, key=lambda each: (each[0], each[1] or datetime.min))
    first, last = (_with_far_year(instance, date or time, ending) for time, date in (ordered[0], ordered[-1]))
    return f"{wording.count(len(times), 'job')}, " + (f"at {first}." if first == last else f"from {first} to {last}.")


def _with_far_year(instance: Instance, moment: Moment, ending: bool) -> str:
    """Dates are shown without their year, which would hide a mistyped one."""
    text = wording.moment(instance, moment, ending=ending)
    if not (calendar := instance.calendar):
        return text
    date = moment if isinstance(moment, datetime) else calendar.moment(moment, ending=ending)
    return text + f" in {date.year}" * _is_far(instance, date)


def _is_far(instance: Instance, date: datetime) -> bool:
    return bool(instance.calendar and abs(instance.calendar.clock_minutes(date)) // DAY > FAR_DAYS)


def _forbidden(instance: Instance) -> str:
    if not instance.changeovers.forbidden.any():
        return ""
    table = instance.changeovers.among(instance.families)
    return _some([table.pair_in_words(before, after) for before, after in np.argwhere(table.forbidden).tolist()])


def _some(phrases: list[str]) -> str:
    more = f" and {len(phrases) - MAX_LISTED:,} more" if len(phrases) > MAX_LISTED else ""
    return f"{'; '.join(phrases[:MAX_LISTED])}{more}." if phrases else ""


def longest_changeover(instance: Instance) -> str:
    """One pair in words, by which a matrix that was read the wrong way round is noticed."""
    line = instance.line
    between = line.setups.times[:START] if line.setups.times[:START].any() else line.setups.times
    before, after, machine = (int(index) for index in np.unravel_index(between.argmax(), between.shape))
    pair = instance.changeovers.among(instance.families).pair_in_words(before, after)
    time = wording.difference(between.max() / line.scale, instance.unit)
    crosses = " A cross marks a forbidden pair." if line.has_forbidden else ""
    return f"The longest, {pair} on {instance.machines[machine]}, takes {time}.{crosses}"
