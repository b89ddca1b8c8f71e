"""When everything happens on a plant, where a list of chains settles the times and queues do not."""

from collections.abc import Iterator, Sequence

import numpy as np

from fmcsp.errors import InputError, did_you_mean
from fmcsp.model.compiled.chains import work_on
from fmcsp.model.compiled.listing import Listing
from fmcsp.model.compiled.placing import Placed, opening, pass_on
from fmcsp.model.compiled.plant import NONE, TimedStep
from fmcsp.model.compiled.plant_feasibility import all_heads, wishes
from fmcsp.model.compiled.replay import NO_JOB, Placement
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import MOVED_MINUTES, Outcome
from fmcsp.model.operation import Operation
from fmcsp.model.time.ticks import Integers, from_ticks
from fmcsp.planning.schedule.queues import Queues
from fmcsp.planning.schedule.timing import Timing, Visits


class PlantTiming(Timing):
    def __init__(
        self, instance: Instance, heads: Sequence[int], timed: Sequence[TimedStep], arrivals: Sequence[int]
    ) -> None:
        """From the floor on which the chains `heads` have been placed."""
        self.instance, self.line, self.tables = instance, instance.line, instance.plant.tables
        self.heads, self.timed, plant = heads, timed, self.tables.plant
        self.last = np.array([arrivals[job.arrivals_to - 1] for job in plant.jobs[self.tables.started :]])
        self._steps = [number for head in heads for number in range(head, plant.steps[head].chain_to)]
        rows: list[list[tuple[int, ...]]] = [[] for _ in instance.machines]
        for number in self._steps:
            step, job = timed[number], plant.steps[number].job
            option, moments = plant.options[step.option], (step.setup_start, step.setup_end, step.start, step.end)
            row = job - self.tables.started, number - plant.jobs[job].first_step, option.time, step.setup, *moments
            rows[option.machine].append(row)
        self.visits, self._moments = [], {}
        for machine, stage in instance.stage_of.items():
            jobs, steps, work, setup, *self._moments[machine] = np.array(rows[machine], np.int64).reshape(-1, 8).T
            setup_start, _, start, end = self._moments[machine]
            opened = self.line.closed[machine].open_time(setup_start), self.line.closed[machine].open_time(start)
            self.visits.append(Visits(stage, machine, jobs, steps, work, setup, *opened, end))

    @classmethod
    def of(cls, instance: Instance, listing: Listing) -> "PlantTiming":
        if listing.waiting:
            raise InputError(f"in that order, {listing.obstacle()}. Choose another order.")
        return cls(instance, listing.heads, listing.floor.timed, listing.floor.arrivals)

    def moved_steps(self) -> Iterator[int]:
        for number, old in self.instance.plant.carried_on.items():
            step = self.timed[number]
            if step.option != old.option or abs(step.start - old.start) > MOVED_MINUTES * self.line.scale:
                yield number

    def outcome(self) -> Outcome:
        return super().outcome()._replace(moved=len({self.tables.plant.steps[each].job for each in self.moved_steps()}))

    def moments(self, visits: Visits) -> Iterator[Integers]:
        return iter(self._moments[visits.machine])

    def placements(self) -> list[list[Placement]]:
        plant, queues = self.tables.plant, [list(kept) for kept in self.line.past.queues]
        arrivals = [list(each) for each in self.line.past.arrivals]
        for number in self._steps:
            step, job = self.timed[number], plant.steps[number].job
            option = plant.options[step.option]
            work = work_on(plant, number, option)._replace(attached=bool(option.attached))
            placed = Placed(step.setup_start, step.setup_end, step.start, step.end, step.held_by, step.awaited)
            notes = number - plant.jobs[job].first_step, step.cause
            queues[option.machine].append(Placement(job, work, step.setup, arrivals[job].copy(), placed, None, *notes))
            pass_on(plant.hours[option.work_hours], work, placed, arrivals[job])
        return queues

    def sequence(self) -> tuple[str, ...]:
        """The jobs as they enter the line or, where all machines follow one order, that order."""
        steps, jobs = self.tables.plant.steps, self.instance.all_jobs
        heads = sorted(self.heads, key=lambda head: self.timed[head].start * self.instance.overtaking)
        return tuple(dict.fromkeys([*(jobs[steps[head].job].name for head in heads), *self.instance.current_order]))

    def operations(self) -> tuple[Operation, ...]:
        """Those that a replan kept, and then the others in the order of the list."""
        instance, plant, scale, rows = self.instance, self.tables.plant, self.line.scale, []
        last_tasks = {machine: queue[-1] for machine, queue in enumerate(self.line.past.queues) if queue}
        for machine, queue in enumerate(self.line.past.queues):
            for before, each in zip([None, *queue], queue, strict=False):
                if each.job != NO_JOB:
                    begun = _changeover_start(before)
                    start = opening(self.line.closed[machine].rows, each.placed.start, each.work.time)
                    rows.append((each.job, each.step, machine, begun, start, each.placed.end))
        rows.sort(key=lambda row: row[-2:])
        for number in self._steps:
            step, job = self.timed[number], plant.steps[number].job
            machine = plant.options[step.option].machine
            before = last_tasks.pop(machine, None)
            begun = step.setup_start if step.setup else _changeover_start(before)
            rows.append((job, number - plant.jobs[job].first_step, machine, begun, step.start, step.end))
        return tuple(
            Operation(
                instance.all_jobs[job].name,
                step + 1,
                instance.machines[machine],
                None if begun is None else from_ticks(begun, scale),
                from_ticks(start, scale),
                from_ticks(end, scale),
            )
            for job, step, machine, begun, start, end in rows
        )


def _changeover_start(task: Placement | None) -> int | None:
    """One that takes no time only records what the machine is set up for."""
    return task.placed.start if task and task.job == NO_JOB and task.work.time else None


def by_sequence(instance: Instance, order: Integers) -> PlantTiming:
    """Every machine follows `order`, but for what is under way and cannot wait, or what must wait for another job."""
    tables = instance.plant.tables
    return PlantTiming.of(
        instance, Listing(tables).add(instance.plant.tied).add_jobs((tables.started + order).tolist())
    )


def by_operations(instance: Instance, order: Integers, operations: Sequence[Operation]) -> PlantTiming:
    """Their order and machines count, and their times do not. A job without rows follows its neighbour in `order`."""
    tables = instance.plant.tables
    for name in {row.job for row in operations} - instance.positions.keys():
        raise InputError(f"operations: '{name}' is not a job.{did_you_mean(name, instance.positions)}")
    heads, choices = wishes(tables, operations)
    listed, rank = {head: place for place, head in enumerate(heads)}, -1
    for job in (tables.started + order).tolist():
        for head in tables.heads(job):
            rank = listed.setdefault(head, rank)
    return PlantTiming.of(instance, Listing(tables, choices).add(sorted(listed, key=listed.__getitem__)))


def by_queues(instance: Instance, order: Integers, queues: Queues) -> PlantTiming:
    """Where machines want the same crew or tool, the job that is earlier in `order` has it first."""
    tables, plant = instance.plant.tables, instance.plant.tables.plant
    choices, ahead, open_steps = [NONE] * len(plant.steps), dict[int, int | None](), {}
    for job in range(tables.started, len(plant.jobs)):
        steps = range(min(tables.heads(job), default=plant.jobs[job].stop_step), plant.jobs[job].stop_step)
        open_steps[job] = [(each, instance.routes[job][each - plant.jobs[job].first_step]) for each in steps]
    for machine, queue in enumerate(queues):
        previous = None
        for job in (tables.started + queue).tolist():
            if not (able := [each for each in open_steps[job] if machine in each[1].times]):
                name = instance.all_jobs[job].name
                raise InputError(
                    f"job '{name}' has no step left for '{instance.machines[machine]}'. Correct its queue."
                )
            open_steps[job].remove(able[0])
            number, step = able[0]
            choices[number], ahead[number], previous = list(step.times).index(machine), previous, number
    for job in (job for job, steps in open_steps.items() if steps):
        stage = instance.stage_names[open_steps[job][0][1].stage]
        raise InputError(f"job '{instance.all_jobs[job].name}' is missing from the queues of the stage '{stage}'.")
    listing = Listing(tables, choices)

    def has_its_turn(head: int) -> bool:
        chain = range(head, plant.steps[head].chain_to)
        others = (ahead[number] for number in chain if ahead[number] not in (None, *chain))
        return all(listing.floor.next_step[plant.steps[each].job] > each for each in others if each is not None)

    listing.may_go = has_its_turn
    return PlantTiming.of(instance, listing.add(all_heads(tables, (tables.started + order).tolist())))
