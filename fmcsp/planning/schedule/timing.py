"""When everything happens, given the queues: as early as they allow. All in ticks on the clock."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.compiled.placing import pass_on, place
from fmcsp.model.compiled.replay import Placement
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Outcome
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.queues import Queues, changeovers_of


class Visits(NamedTuple):
    """What one machine does."""

    stage: int
    machine: int
    jobs: Integers
    steps: Integers
    """They rise along each job's route. On a plant they are the steps' numbers, from 0."""
    work: Integers
    changeover: Integers
    setup_start: Integers
    """In the machine's open time, as is `start`."""
    start: Integers
    end: Integers


class Timing:
    """Times the stages one after the other. Without `queues`, every machine follows `order`."""

    def __init__(
        self, instance: Instance, order: Integers, queues: Queues | None = None, *, noting: bool = False
    ) -> None:
        self.instance, self.line, self._order = instance, instance.line, order
        self.first, self.last = self.line.first.copy(), self.line.last.copy()
        """When each job's first batch, and its last, may go on."""
        self._between = {job: self.line.arrivals[job][1:-1] for job in np.flatnonzero(self.line.followed).tolist()}
        self._placements = [list(kept) for kept in self.line.past.queues] if noting else None
        self.visits: list[Visits] = []
        for stage, machines in enumerate(self.line.stages):
            own = [queues[machine] for machine in machines] if queues else self._dispatch(stage, machines, order)
            for machine, jobs in zip(machines, own, strict=True):
                setups = self.line.setups.times[(*changeovers_of(instance, jobs), machine)]
                timer = self._place_each if noting or self.line.followed[jobs].any() else self._time_at_once
                self.visits.append(timer(stage, machine, jobs, setups))

    def placements(self) -> list[list[Placement]]:
        """By machine: each step with the notes of what held it up, those that a replan kept first."""
        return self._placements or Timing(self.instance, self._order, self.queues, noting=True).placements()

    @property
    def queues(self) -> Queues:
        return [each.jobs for each in sorted(self.visits, key=lambda each: each.machine)]

    @property
    def finished(self) -> Integers:
        """Each job's completion, those of the past first."""
        return np.concatenate([self.line.past_completion, self.last])

    def outcome(self) -> Outcome:
        line, finished = self.line, self.finished
        changeover = line.past_changeover + sum(int(each.changeover.sum()) for each in self.visits)
        lateness = np.maximum(finished - line.terms.due, 0)
        return Outcome(
            line.scale, line.terms, line.plant.open_time(finished), lateness, changeover, int(finished.max())
        )

    def moments(self, visits: Visits) -> Iterator[Integers]:
        """The start and end of each changeover, and of each job. What takes no time needs no open machine."""
        line, machine = self.line, visits.machine
        closed, changes = line.closed[machine], visits.changeover > 0
        free = np.append(line.ready[machine], visits.end)[:-1]
        yield np.where(changes, closed.clock(visits.setup_start, ending=False), free)
        yield np.where(changes, closed.clock(visits.setup_start + visits.changeover, ending=True), free)
        yield np.where(visits.work > 0, closed.clock(visits.start, ending=False), visits.end)
        yield visits.end

    def _arrivals(self, jobs: Integers) -> list[list[int]]:
        rows = zip(jobs.tolist(), self.first[jobs].tolist(), self.last[jobs].tolist(), strict=True)
        return [[first, *self._between.get(job, ()), last] for job, first, last in rows]

    def _place_each(self, stage: int, machine: int, jobs: Integers, setups: Integers) -> Visits:
        line, closed, kept = self.line, self.line.closed[machine], self.line.past.queues[machine]
        free, moments = kept[-1].placed.end if kept else 0, []
        steps = zip(jobs.tolist(), line.works(jobs, stage, machine), setups.tolist(), self._arrivals(jobs), strict=True)
        for job, work, setup, arrivals in steps:
            placed = place(closed.rows, work, setup, free, arrivals)
            if self._placements:
                position = len(line.past_completion) + job
                self._placements[machine].append(Placement(position, work, setup, arrivals.copy(), placed))
            pass_on(closed.rows, work, placed, arrivals)
            self.first[job], *self._between[job], self.last[job] = arrivals
            moments.append((placed.setup_start, placed.start, placed.end))
            free = placed.end
        setup_start, start, end = np.array(moments, np.int64).reshape(-1, 3).T
        opened = closed.open_time(setup_start), closed.open_time(start)
        return Visits(stage, machine, jobs, np.full(len(jobs), stage), line.times[jobs, machine], setups, *opened, end)

    def _time_at_once(self, stage: int, machine: int, jobs: Integers, setup: Integers) -> Visits:
        """The fast path of `_place_each`, for a queue in which no job's batches are followed one by one."""
        line, closed = self.line, self.line.closed[machine]
        time, batch = line.times[jobs, machine], line.batch_times(jobs, machine)
        first, last, ready = self.first[jobs], self.last[jobs], line.ready[machine : machine + 1]
        # In the machine's open time nothing pauses, and the recurrence unrolls: the work so far plus the worst delay.
        arrival, opens = closed.open_time(first), closed.open_time(ready)
        earliest = arrival + setup if line.attached[machine] else arrival
        work = np.cumsum(setup + time)
        delay = np.maximum(earliest + time, closed.open_time(last) + batch) - work
        open_end = work + np.maximum.accumulate(np.maximum(delay, opens))
        free = np.concatenate([opens, open_end])[:-1]
        setup_start = np.maximum(free, arrival) if line.attached[machine] else free
        start = np.maximum(setup_start + setup, arrival)
        # A job that takes no time passes a closed machine, but not before it has come and has its turn.
        end = np.maximum.accumulate(np.maximum(np.maximum(closed.clock(open_end, ending=True), last), ready))
        turn = np.maximum(np.concatenate([ready, end])[:-1], first)
        first_done = np.maximum(closed.clock(start + line.lots[jobs, machine] + batch, ending=True), turn)
        wait = line.waits[jobs, stage]
        self.first[jobs], self.last[jobs] = np.minimum(first_done, end) + wait, end + wait
        return Visits(stage, machine, jobs, np.full(len(jobs), stage), time, setup, setup_start, start, end)

    def _dispatch(self, stage: int, machines: Sequence[int], order: Integers) -> Queues:
        """Each job takes the machine where its end plus its changeover is least, avoiding forbidden changeovers."""
        line = self.line
        if len(machines) == 1:
            return [order[line.times[order, machines[0]] != CANNOT]]
        queues: dict[int, list[int]] = {machine: [] for machine in machines}
        free, set_up_for = dict.fromkeys(machines, 0), dict.fromkeys(machines, START)
        works = zip(*(line.works(order, stage, machine) for machine in machines), strict=True)
        for job, choices, arrivals in zip(order.tolist(), works, self._arrivals(order), strict=True):
            family = line.family.item(job)
            offers: list[tuple[bool, int, int, int, int]] = []
            for machine, work in zip(machines, choices, strict=True):
                if work.time != CANNOT:
                    pair = set_up_for[machine], family, machine
                    setup = line.setups.times.item(pair)
                    end = place(line.closed[machine].rows, work, setup, free[machine], arrivals).end
                    offers.append((line.setups.forbidden.item(pair), end + setup, len(offers), machine, end))
            if offers:
                *_, machine, end = min(offers)
                queues[machine].append(job)
                free[machine], set_up_for[machine] = end, family
        return [np.array(jobs, dtype=np.int64) for jobs in queues.values()]
