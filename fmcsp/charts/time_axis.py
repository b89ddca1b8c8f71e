"""An axis of working time. With a calendar it shows clock times, and the closed hours are folded away."""

from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from fmcsp.charts.style import FULL_NUMBERS, TimeScale
from fmcsp.model.instance import Instance
from fmcsp.model.time.calendar import DAY, Calendar

STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, *(days * DAY for days in (1, 2, 7, 14, 28, 91, 364, 3640)))
MAX_TRIED = 300


def time_axis(instance: Instance, scale: TimeScale, low: float, high: float, title: str, most: int) -> dict[str, Any]:
    """Plotly's settings for an axis from `low` to `high`, on which values are divided by `scale.size`."""
    if not instance.calendar:
        return {"title": f"{title} ({scale.unit})", "showgrid": True, "zeroline": False, **FULL_NUMBERS}
    ticks = clock_ticks(instance.calendar, low, high, most)
    moments = [instance.calendar.moment(tick) for tick in ticks]
    labels = [
        f"{now:%H:%M}" + (f"<br>{now:%a} {now.day} {now:%b}" if not before or before.date() != now.date() else "")
        for before, now in pairwise([None, *moments])
        if now
    ]
    values = [tick / scale.size for tick in ticks]
    marks = {"tickvals": values, "ticktext": labels, "autotickangles": [0, 90]}  # Upright where they would overprint.
    return {"title": title, **marks, "showgrid": True, "zeroline": False}


def clock_ticks(calendar: Calendar, low: float, high: float, most: int) -> list[float]:
    """At most `most` working times that are round on the clock. One in a pause moves to where work resumes."""
    first, last = calendar.moment(low), calendar.moment(high, ending=True)
    midnight = datetime.combine(first.date(), time())
    ticks: list[float] = []
    for step in (timedelta(minutes=minutes) for minutes in STEPS):
        numbers = range((first - midnight) // step, (last - midnight) // step + 1)
        if len(numbers) <= MAX_TRIED:
            worked = {max(0.0, calendar.minutes(midnight + number * step)) for number in numbers}
            ticks = sorted(tick for tick in worked if low <= tick <= high)
            if len(ticks) <= most:
                break
    # Of two ticks whose labels would touch, the later stays: it is the one after a pause.
    least_gap = (high - low) / most * 0.85
    kept: list[float] = []
    for tick in reversed(ticks):
        if not kept or kept[-1] - tick >= least_gap:
            kept.append(tick)
    return kept[::-1] or [low]
