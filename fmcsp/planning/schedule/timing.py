"""When everything happens, given the queues: as early as they allow. All in ticks on the clock."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.line import CANNOT, Line
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Outcome
from fmcsp.model.time.ticks import Integers
from fmcsp.planning.schedule.queues import Queues, changeovers_of


class Visits(NamedTuple):
    """What one machine does."""

    stage: int
    machine: int
    jobs: Integers
    changeover: Integers
    setup_start: Integers
    """In the machine's open time, as is `start`."""
    start: Integers
    end: Integers


class Timing:
    """Times the stages one after the other. Without `queues`, every machine follows `order`."""

    def __init__(self, instance: Instance, order: Integers, queues: Queues | None = None) -> None:
        self.instance, self.line = instance, instance.line
        self.first, self.last = self.line.first.copy(), self.line.last.copy()
        """When each job's first batch, and its last, may go on."""
        self.visits: list[Visits] = []
        for stage, machines in enumerate(self.line.stages):
            own = [queues[machine] for machine in machines] if queues else self._dispatch(machines, order)
            self.visits += (self._run(stage, *each) for each in zip(machines, own, strict=True))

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
        return Outcome(line.scale, line.terms, line.plant.open_time(finished), lateness, changeover)

    def moments(self, visits: Visits) -> Iterator[Integers]:
        """The start and end of each changeover, and of each job. What takes no time needs no open machine."""
        line, machine = self.line, visits.machine
        closed, changes = line.closed[machine], visits.changeover > 0
        free = np.append(line.ready[machine], visits.end)[:-1]
        yield np.where(changes, closed.clock(visits.setup_start, ending=False), free)
        yield np.where(changes, closed.clock(visits.setup_start + visits.changeover, ending=True), free)
        yield np.where(line.times[visits.jobs, machine] > 0, closed.clock(visits.start, ending=False), visits.end)
        yield visits.end

    def _run(self, stage: int, machine: int, jobs: Integers) -> Visits:
        line, closed = self.line, self.line.closed[machine]
        setup = line.setups.times[(*changeovers_of(self.instance, jobs), machine)]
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
        wait = line.waits[jobs, stage]
        self.first[jobs], self.last[jobs] = (
            np.maximum(closed.clock(start + batch, ending=True), turn) + wait,
            end + wait,
        )
        return Visits(stage, machine, jobs, setup, setup_start, start, end)

    def _dispatch(self, machines: Sequence[int], order: Integers) -> Queues:
        """Each job takes the machine where its end plus its changeover is least, avoiding forbidden changeovers."""
        line = self.line
        if len(machines) == 1:
            return [order[line.times[order, machines[0]] != CANNOT]]
        queues = [_Queue(line, machine) for machine in machines]
        for job, first, last in zip(order.tolist(), self.first[order].tolist(), self.last[order].tolist(), strict=True):
            offers = [(*each.offer(job, first, last), each) for each in queues if each.times[job] != CANNOT]
            if offers:
                *_, end, chosen = min(offers, key=lambda offer: offer[:2])
                chosen.take(job, end)
        return [np.array(each.jobs, dtype=np.int64) for each in queues]


class _Queue:
    """One machine while jobs are dispatched."""

    def __init__(self, line: Line, machine: int) -> None:
        self.line, self.machine, self.free, self.family = line, machine, int(line.ready[machine]), START
        self.times, self.batch_times = line.times[:, machine].tolist(), line.batch_times(slice(None), machine).tolist()
        self.jobs: list[int] = []

    def offer(self, job: int, first: int, last: int) -> tuple[bool, int, int]:
        """Whether the changeover is forbidden, the job's end plus its changeover, and its end."""
        line, after_work = self.line, self.line.closed[self.machine].after_work
        pair = self.family, line.family.item(job), self.machine
        setup = line.setups.times.item(pair)
        free = after_work(max(self.free, first) if line.attached[self.machine] else self.free, setup)
        end = max(after_work(max(free, first), self.times[job]), after_work(last, self.batch_times[job]))
        return line.setups.forbidden.item(pair), end + setup, end

    def take(self, job: int, end: int) -> None:
        self.jobs.append(job)
        self.free, self.family = end, self.line.family.item(job)
