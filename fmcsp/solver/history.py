"""How a run's front grew, by the clock and by evaluations."""

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.results.front import nondominated
from fmcsp.results.result import ROUND_NUMBERS, Snapshot
from fmcsp.solver.run import Run

SPACING = 1.05
"""Snapshots by the clock lie at least this factor apart, which keeps the history of a long run short."""
ROUND_COUNTS = ROUND_NUMBERS[ROUND_NUMBERS % 1 == 0].astype(np.int64)


class History:
    """Holds the front at every round count of evaluations at which it has changed, and at moments spaced by the clock.

    A slice of compiled work passes many such counts, so those fronts are made from the finds that archives note.
    """

    def __init__(self) -> None:
        self.snapshots: list[Snapshot] = []
        self._clocked: Snapshot | None = None
        self._points: list[tuple[int, int]] = []
        """The front at the last look, as the archive counts, and in `_counts` each worker's evaluations then."""
        self._counts: list[int] = []

    def look(self, run: Run) -> Snapshot:
        """The run as it stands, between two slices."""
        seconds, counts, points = run.elapsed(), [worker.evaluations for worker in run.workers], run.archive.points()
        now = Snapshot(seconds, sum(counts), run.values_of(points))
        self._add_round_counts(run, now, counts)
        for archive in (run.archive, *(worker.archive for worker in run.workers)):
            archive.state["noted"] = 0
        self._points, self._counts, last = points, counts, self._clocked
        if not last or (now.front != last.front and now.seconds > last.seconds * SPACING):
            self._clocked = now
            self._add(now)
        return now

    def go_on_in(self, run: Run) -> None:
        """After another engine has taken over, whose archives count otherwise."""
        self._points = run.archive.points()

    def _add(self, snapshot: Snapshot) -> None:
        if snapshot.front and not (self.snapshots and snapshot.front == self.snapshots[-1].front):
            self.snapshots.append(snapshot)

    def _add_round_counts(self, run: Run, now: Snapshot, counts: list[int]) -> None:
        """They get the time of `now`, since the clock was not read sooner."""
        low, high = np.searchsorted(ROUND_COUNTS, (sum(self._counts), now.evaluations), side="right")
        if low == high:
            return
        finds, points, marks = self._finds(run, counts), self._points, ROUND_COUNTS[low:high]
        lots = np.split(finds[:, 1:], np.searchsorted(finds[:, 0], marks, side="right"))
        for number, (mark, lot) in enumerate(zip(marks.tolist(), lots, strict=False)):
            if len(lot) or not number:
                points = nondominated([*points, *map(tuple, lot.tolist())])  # type: ignore[assignment]
                self._add(Snapshot(now.seconds, mark, run.values_of(points)))

    def _finds(self, run: Run, counts: list[int]) -> Integers:
        """Since the last look, by rising evaluations of the whole run. Its workers are taken to keep pace."""
        before, total, parts = self._counts or [0] * len(counts), sum(counts), []
        for number, archive in ((0, run.archive), *((worker.number, worker.archive) for worker in run.workers)):
            finds, made = archive.finds[: archive.state["noted"]].copy(), counts[number] - before[number]
            pace = (total - sum(before)) / made if made else 0
            finds[:, 0] = total - np.floor((counts[number] - finds[:, 0]) * pace)
            parts.append(finds)
        finds = np.concatenate(parts)
        return finds[np.argsort(finds[:, 0])]
