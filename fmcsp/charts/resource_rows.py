"""The rows of the Gantt chart that lie below the machines: one for each crew and tool, with a lane a unit in use."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fmcsp.charts.style import plain
from fmcsp.charts.timeline import OUTLINE, Timeline, ink
from fmcsp.errors import listed
from fmcsp.planning.schedule.resource_use import Booking, off_shift
from fmcsp.text import wording

LANE, GAP = 0.55, 0.3
"""As shares of a machine's row."""
DOING = {"changeover": "Changeover to {family}", "work": "{jobs}", "mounted": "Mounted for {jobs}"}


class ResourceRows:
    def __init__(self, chart: Timeline, top: float) -> None:
        self._chart = chart
        lanes = [max((each.unit for each in own), default=0) + 1 for own in chart.bookings]
        self._heights = LANE * np.array(lanes)
        self._tops = top + np.cumsum(self._heights + GAP) - self._heights
        self.bottom: float = top + (self._heights + GAP).sum() + GAP * bool(lanes)

    def labels(self) -> dict[float, str]:
        resources = self._chart.instance.resources
        names = (f"<i>{plain(each.name, 24)}{f' ({each.count})' * (each.count > 1)}</i>" for each in resources)
        return dict(zip((self._tops + self._heights / 2).tolist(), names, strict=True))

    def absences(self, most: int, **style: Any) -> go.Bar:
        chart = self._chart
        away = [(number, *each) for number in range(len(self._tops)) for each in off_shift(chart.schedule, number)]
        rows = np.reshape(away, (-1, 3))
        rows = rows[chart.in_view(rows[:, 1], rows[:, 2])]
        numbers, start, end = rows[: 0 if len(rows) > most else None].T
        hover = [f"<b>Off shift</b><br>{span}" for span in wording.spans(chart.instance, start, end)]
        tops, heights = self._tops[numbers.astype(int)], self._heights[numbers.astype(int)]
        return chart.bars("Off shift", tops + heights / 2, start, end, hover, width=heights, **style)

    def bars(self, most: int, most_labels: int) -> go.Bar:
        """Past the `most` bars, those of a lane that start close together are drawn as one."""
        chart = self._chart
        seen = [
            (number, each)
            for number, own in enumerate(chart.bookings)
            for each in own
            if each.end >= chart.low and each.start <= chart.high
        ]
        slot = (chart.high - chart.low) * self._heights.sum() / LANE / most
        blocks: dict[tuple[int, int, float], list[Booking]] = {}
        for place, (number, each) in enumerate(seen):
            blocks.setdefault((number, each.unit, each.start // slot if len(seen) > most else place), []).append(each)
        start, end = np.reshape([(own[0].start, own[-1].end) for own in blocks.values()], (-1, 2)).T
        spans = wording.spans(chart.instance, start, end)
        hover = [f"{self._told(key[0], own)}<br>{span}" for (key, own), span in zip(blocks.items(), spans, strict=True)]
        firsts = [own[0] for own in blocks.values()]
        mounted = [chart.instance.resources[number].needed_for == "mounted" for number, _, _ in blocks]
        # A tool stays on a machine that stands still, so no machine's stops cut its bar.
        pieces = chart.pieces(np.where(mounted, -1, [each.machine for each in firsts]), start, end)
        colours = [chart.colours.get(firsts[bar].family, "grey") for bar in pieces.of]
        style: dict[str, Any] = {"width": LANE * 0.9, "marker": {"color": colours, "line": OUTLINE}}
        if len(seen) <= most_labels:
            places = [plain(chart.instance.machines[each.machine]) for each in firsts]
            style |= {"text": pieces.labels(places), "textfont": ink(colours)}
        y = np.array([self._tops[number] + LANE * (unit + 0.5) for number, unit, _ in blocks])[pieces.of]
        return chart.bars("Crews and tools", y, pieces.start, pieces.end, [hover[bar] for bar in pieces.of], **style)

    def _told(self, number: int, block: list[Booking]) -> str:
        chart, first = self._chart, block[0]
        resource, jobs = chart.instance.resources[number], chart.schedule.operations.job[list(first.rows)]
        if len(block) > 1:
            return f"<b>{plain(resource.name)}</b> · needed {len(block)} times"
        names = listed(chart.jobs[job].name for job in jobs) or first.family
        doing = DOING[resource.needed_for].format(family=first.family, jobs=names)
        return f"<b>{plain(resource.name)}</b> · {plain(chart.instance.machines[first.machine])}<br>{plain(doing, 120)}"
