"""A job's way through a plant, where it also waits for crews, tools, tanks and other orders. In ticks on the clock."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import get_args

from fmcsp.model.compiled.placing import NO_PAUSE, RESOURCE
from fmcsp.model.compiled.plant import UNTIL_END
from fmcsp.model.compiled.replay import NO_JOB, Placement
from fmcsp.model.resource import Use
from fmcsp.model.time.periods import Closures
from fmcsp.planning.schedule.plant_timing import PlantTiming
from fmcsp.planning.schedule.timing import Timing
from fmcsp.questions.story import Share, Since, Span, Story

NEED_CREWS = "work", "queue", "changeover", "resource", "shift"


def story_of(timing: Timing, job: int) -> Story:
    return PlantStory(timing, job) if isinstance(timing, PlantTiming) else Story(timing, job)


class PlantStory(Story):
    def __init__(self, timing: PlantTiming, job: int) -> None:
        self._timing, self._plant = timing, timing.tables.plant
        super().__init__(timing, job)

    def put_off_for(self, span: Span) -> Share | None:
        """What most kept the later step from starting sooner, for whose sake the job was put off in that span."""
        for machine, position, step in self._route:
            end, earliest = step.placed.start, self._timing.timed[self._number(step)].earliest
            open_time, totals = self.line.closed[machine].open_time, Counter[Share]()
            if step.task or end < span.end or (earliest and open_time(earliest) == open_time(end)):
                continue
            begin = end - (span.end - span.start)
            for since in chain(self._up_to(machine, position, 0), self._before(machine, position, own=False)):
                if since.cause != "put_off" and (start := max(begin, since.start)) < end:
                    for share in self._shares(Span(since.cause, start, end, machine, *since[2:])):
                        totals[share._replace(ticks=0)] += share.ticks * (share.cause != self._empty)
                    end = start
            return max(+totals, key=totals.__getitem__, default=None)
        return None

    def _number(self, step: Placement) -> int:
        return self._plant.jobs[step.job].first_step + step.step

    def _needed(self, machine: int, job: int, use: Use) -> tuple[int, ...]:
        return self.line.needs.of(machine, self._timing.instance.all_jobs[job].family, use)

    def _hours(self, machine: int, job: int, use: Use) -> Closures:
        return self.line.needs.closures(machine, self._timing.instance.all_jobs[job].family, use)

    def _component(self, step: Placement) -> tuple[int, int | None]:
        record = self._plant.steps[self._number(step)]
        jobs = self._plant.components[record.components_from : record.components_to]
        return max(((self._finished[job], job) for job in jobs if not step.task), default=(0, None))

    def _leading_up(self, machine: int, index: int) -> Iterator[Since]:
        queue = self._queues[machine]
        if queue[index].task:
            yield from super()._leading_up(machine, index)
        else:
            yield from self._up_to(machine, index, queue[index].arrivals[0])

    def _up_to(self, machine: int, index: int, arrival: int) -> Iterator[Since]:
        """The reasons in the reverse of the order in which a step is placed. Most of them take no time."""
        queue = self._queues[machine]
        step, placed = queue[index], queue[index].placed
        number, job = self._number(step), step.job
        there = max(placed.setup_end, arrival, self._component(step)[0])
        earliest = max(there, self._timing.timed[number].earliest)
        crews = self._needed(machine, job, "work")
        if placed.held_by == NO_PAUSE or (self._plant.steps[number].no_pause and not crews):
            yield Since("shift", earliest, job)
        elif crews:
            yield self._shortage(step, crews, machine, earliest, placed.start)
        else:
            yield Since(self._empty, earliest)
        if earliest > there:
            yield Since("put_off" if job == self.job else "put_off_ahead", there, job)
        yield Since("turn", placed.setup_end, job)
        yield Since("changeover", placed.setup_start, None, None, (job, "changeover"))
        left = self._left(queue[index - 1]) if index else 0
        free = max(left, int(self.line.ready[machine]))
        needs = self._needed(machine, job, "mounted") + self._needed(machine, job, "changeover") * bool(step.setup)
        ready = max(free, arrival * bool(step.setup and step.work.attached))
        yield self._shortage(step, needs, machine, ready, placed.setup_start) if needs else Since(self._empty, ready)
        yield Since("turn", free, job)
        yield Since(self._empty, left)
        if index:
            yield Since("held", queue[index - 1].placed.end, queue[index - 1].job)

    def _left(self, step: Placement) -> int:
        """When the step's machine is free of it."""
        following = self._steps.get((step.job, step.step + 1))
        if not (following and (holds := self._plant.steps[self._number(following)].holds)):
            return step.placed.end
        return max(step.placed.end, following.placed.end if holds == UNTIL_END else following.placed.start)

    def _shortage(self, step: Placement, resources: Sequence[int], machine: int, start: int, end: int) -> Since:
        """Of several, the one that the step's notes name, or else the one that others had longest."""

        def blame(resource: int) -> tuple[bool, int]:
            named = step.placed.held_by == RESOURCE and step.cause == resource
            return named, self._holders(resource, machine, start, end).total()

        resource = max(resources, key=blame) if resources[1:] and start < end else resources[0]
        use = self._timing.instance.resources[resource].needed_for
        return Since("resource", start, None, resource, (step.job, use))

    def _holders(self, resource: int, machine: int, start: int, end: int) -> Counter[int]:
        """For how long of that time each job had it on another machine."""
        holders = Counter[int]()
        for other, job, taken, returned in self._uses[resource]:
            if other != machine and max(start, taken) < min(end, returned):
                holders[job] += min(end, returned) - max(start, taken)
        return holders

    def _shares(self, span: Span) -> Iterator[Share]:
        """Sets apart the hours in which the machine was open, but a crew that it needed had gone home."""
        first, *others = super()._shares(span)
        machine, (job, use) = span.machine, span.doing or (span.job, "work")
        if machine is not None and job is not None and span.cause in NEED_CREWS:
            staffing = self.line.needs.staffing
            if crews := [each for each in self._needed(machine, job, use) if len(staffing[each])]:
                open_time = self._hours(machine, job, use).open_time
                staffed = int(open_time(span.end) - open_time(span.start))
                crew = span.resource if span.resource in crews else crews[0]
                others.append(Share("off_shift", first.ticks - staffed, machine, None, crew))
                first = first._replace(ticks=staffed)
            if span.resource is not None:
                holders = tuple(self._holders(span.resource, machine, span.start, span.end))
                first = first._replace(resource=span.resource, holders=holders)
        yield from (first, *others)

    @cached_property
    def _finished(self) -> list[int]:
        return self._timing.finished.tolist()

    @cached_property
    def _steps(self) -> dict[tuple[int, int], Placement]:
        return {(each.job, each.step): each for queue in self._queues for each in queue if each.job != NO_JOB}

    @cached_property
    def _uses(self) -> list[list[tuple[int, int, int, int]]]:
        """By resource: the machine and the job that had a unit, from when and until when."""
        uses: list[list[tuple[int, int, int, int]]] = [[] for _ in self._timing.instance.resources]
        for machine, queue in enumerate(self._queues):
            for before, step in zip([None, *queue], queue, strict=False):
                if step.job == NO_JOB:
                    continue
                setup_start, setup_end, start, end, *_ = step.placed
                if before and before.job == NO_JOB and not step.setup:
                    setup_start, setup_end = before.placed.start, before.placed.end
                periods = (setup_start, setup_end), (start, end), (setup_start, end)
                for use, period in zip(get_args(Use), periods, strict=True):
                    for resource in self._needed(machine, step.job, use):
                        uses[resource].append((machine, step.job, *period))
        return uses
