"""Makes the tables of a plant, and the floor as it stands when the plan begins."""

from collections import deque
from collections.abc import Sequence
from copy import copy
from functools import cache
from typing import get_args

import numpy as np

from fmcsp.errors import InputError
from fmcsp.model.compiled.crews import book
from fmcsp.model.compiled.line import Line
from fmcsp.model.compiled.placing import batch_time
from fmcsp.model.compiled.plant import (
    ALWAYS_OPEN,
    NEVER,
    NONE,
    NOT_HELD,
    UNTIL_END,
    UNTIL_START,
    Floor,
    JobRecord,
    MachineState,
    OptionRecord,
    Plant,
    ResourceRecord,
    Rules,
    StepRecord,
    TimedStep,
    ToolState,
)
from fmcsp.model.compiled.replay import NO_JOB
from fmcsp.model.data import InstanceData
from fmcsp.model.job import Job, Step
from fmcsp.model.resource import Use
from fmcsp.model.time.periods import Closures

HOLDS = {None: NOT_HELD, "next_start": UNTIL_START, "next_end": UNTIL_END}


class PlantTables:
    """Jobs are numbered as in `all_jobs`, and each has all its steps, those that had begun at a replan too."""

    def __init__(self, instance: InstanceData, line: Line, *, remounting: bool = False) -> None:
        """With `remounting`, a run from before the replan may give up its tool, and fetch it again to go on."""
        self.instance, self.line = instance, line
        self.started = len(instance.all_jobs) - len(instance.jobs)
        self._families = {name: number for number, name in enumerate(instance.families)}
        self._pins = {name: rank for rank, name in enumerate(instance.pinned)}
        past = instance.past
        machines = {(row.job, row.step): row.machine for row in past.operations} if past else {}
        frozen = enumerate((past and past.frozen) or (), len(self._pins))
        self._frozen = {step: (rank, machines.get(step)) for rank, step in frozen}
        self._hours = {Closures(np.empty((0, 2), np.int64)): ALWAYS_OPEN}
        self._needs = cache(self._listed_needs)
        setups = np.where(line.setups.forbidden, NONE, line.setups.times).transpose(2, 0, 1)
        whole = not instance.split_families and len(self._families) > 1
        rules = Rules(line.grain, line.horizon, len(self._families), whole)
        self.plant = Plant([], [], [], [], [], [], [], [], np.ascontiguousarray(setups), rules)
        self.plant.options.extend(OptionRecord(machine, rules.families) for machine in range(len(instance.machines)))
        self._next_steps: list[int] = []
        for position, (job, route) in enumerate(zip(instance.all_jobs, instance.routes, strict=True)):
            self._add_job(position, job, route)
        self.plant.hours.extend(each.rows for each in self._hours)
        self._floor = self._empty_floor()
        self._add_past(remounting)
        self._check_hours()

    def new_floor(self) -> Floor:
        """Before the first chain."""
        floor = self._floor
        timed = [copy(each) if each.option != NONE else TimedStep() for each in floor.timed]
        records = {"machines": list(map(copy, floor.machines)), "units": list(map(copy, floor.units)), "timed": timed}
        return Floor(*map(list, floor))._replace(**records)

    def heads(self, job: int) -> list[int]:
        """The first step of each chain that it has left."""
        heads, stop = [self._next_steps[job]], self.plant.jobs[job].stop_step
        while heads[-1] < stop:
            heads.append(self.plant.steps[heads[-1]].chain_to)
        return heads[:-1]

    def is_tied(self, head: int) -> bool:
        """Whether a step from before the replan holds its machine for this chain, or may wait only so long for it."""
        return bool(self.plant.steps[head].holds or self.plant.steps[head].max_gap != NONE)

    def _whole(self, minutes: float) -> int:
        return min(NEVER, round(minutes * self.line.scale))

    def _add_job(self, position: int, job: Job, route: Sequence[Step]) -> None:
        instance, (jobs, steps, options, components, *_) = self.instance, self.plant
        first, at = len(steps), jobs[-1].arrivals_to if jobs else 0
        done = len(route) if position < self.started else instance.steps_done.get(position - self.started, 0)
        jobs.append(JobRecord(first, first + len(route), job.batches, at, at + len(self.line.past.arrivals[position])))
        self._next_steps.append(first + done)
        max_gap, holds = NONE, NOT_HELD
        for number, step in enumerate(route):
            stage, lows = instance.stage_records[step.stage], (len(options), len(components))
            options.extend(self._option(job, step, machine) for machine in step.times)
            components.extend(instance.positions[name] for name in step.after)
            rank, kept = self._frozen.get((job.name, number + 1), (len(self._pins) + len(self._frozen), None))
            rank, able = self._pins.get(job.name, rank), [instance.machines[machine] for machine in step.times]
            spans = lows[0], len(options), lows[1], len(components)
            steps.append(StepRecord(position, *spans, self._whole(step.wait), stage.no_pause, max_gap, holds, 0, rank))
            max_gap, holds = NONE if step.max_wait is None else self._whole(step.max_wait), HOLDS[stage.held_until]
            steps[-1].frozen = able.index(kept) if kept and kept in able else NONE
            may_pass = self._may_pass_pins(job) and (bool(self._pins) or not kept)
            if number == done and done and self.is_tied(len(steps) - 1) and may_pass:
                steps[-1].rank = NONE
        stop = len(steps)
        for number in reversed(range(first, stop)):
            steps[number].chain_to = stop
            # Without overtaking every machine follows one order of the jobs, so a job is placed at once.
            stop = number if instance.overtaking and not self.is_tied(number) else stop
        for number in range(first + done + 1, steps[first + done].chain_to) if done < len(route) else ():
            steps[number].rank = NONE if steps[number - 1].rank == NONE else steps[number].rank

    def _may_pass_pins(self, job: Job) -> bool:
        """Without overtaking, pins keep the order of the jobs that are under way."""
        return self.instance.overtaking or job.name not in self._pins

    def _option(self, job: Job, step: Step, machine: int) -> OptionRecord:
        time = self._whole(step.times[machine])
        lot = min(time, self._whole(step.lot_times[machine])) if job.batches > 1 else 0
        batch, attached = batch_time(time - lot, job.batches, self.line.grain), bool(self.line.attached[machine])
        family = self._families.get(job.family, len(self._families))
        return OptionRecord(machine, family, time, lot, batch, attached, *self._needs(machine, job.family))

    def _listed_needs(self, machine: int, family: str) -> tuple[int, ...]:
        needs, needed = self.line.needs, self.plant.needed
        closures = needs.closures(machine, family, "changeover"), needs.closures(machine, family, "work")
        edges = [len(needed)]
        for use in get_args(Use):
            needed.extend(needs.of(machine, family, use))
            edges.append(len(needed))
        return *(self._hours.setdefault(each, len(self._hours)) for each in closures), *edges

    def _empty_floor(self) -> Floor:
        instance, plant, line = self.instance, self.plant, self.line
        uses = [0] * len(instance.resources)
        for step in plant.steps:
            options = plant.options[step.options_from : step.options_to]
            for crew in {crew for each in options for crew in plant.needed[each.setters_from : each.tools_from]}:
                uses[crew] += 1
        units, moments = list[ToolState](), list[int]()
        for resource, count, staffing in zip(instance.resources, uses, line.needs.staffing, strict=True):
            short, is_tool = staffing[staffing[:, 2] > 0].tolist(), resource.needed_for == "mounted"
            plant.resources.append(ResourceRecord(resource.count, len(units if is_tool else moments), bool(short)))
            plant.short_shifts.append([[-1, -1, 0], *short, [2 * NEVER, 2 * NEVER, 0]])
            units += [ToolState() for _ in range(resource.count * is_tool)]
            moments += [-1] * (2 * (count + len(resource.machines)) + 3) * (not is_tool)
        tools = [each.tools_to - each.tools_from for each in plant.options]
        return Floor(
            machines=[MachineState(ready, machine) for machine, ready in enumerate(line.ready.tolist())],
            next_step=self._next_steps,
            arrivals=[moment for each in line.past.arrivals for moment in each],
            runs=[0] * len(instance.machines) * plant.rules.families * plant.rules.whole,
            units=units,
            last_moment=[each.first for each in plant.resources],
            moments=moments,
            taken=[0] * len(moments),
            timed=[TimedStep() for _ in plant.steps],
            onward=[0] * max(map(len, line.past.arrivals)),
            moved_units=[0] * (1 + 3 * max(tools) * max(map(len, instance.routes))),
        )

    def _add_past(self, remounting: bool) -> None:
        """Work that is under way keeps its crews, and what has been done keeps its tools and its held machines."""
        instance, plant, floor = self.instance, self.plant, self._floor
        now = self._whole(instance.past.clock) if instance.past else 0
        kept = [(machine, each) for machine, own in enumerate(self.line.past.queues) for each in own]
        self._to_come = self._families_to_come()
        for machine, each in sorted(kept, key=lambda each: (each[1].placed.start, each[1].placed.end)):
            assert each.task
            start, end = each.placed.start, each.placed.end
            use: Use = "work" if each.task.job else "changeover"
            for crew in self.line.needs.of(machine, each.task.family, use) if end > now else ():
                book(plant, floor, crew, start, end, 1)
            self._to_come[machine].popleft()
            self._mount(machine, each.task.family, start, end)
            if each.task.job:
                timed = floor.timed[plant.jobs[each.job].first_step + each.step]
                timed.option, timed.start, timed.end = machine, start, end
        for tool, resource in enumerate(plant.resources):
            if units := self._units(tool) * (instance.resources[tool].needed_for == "mounted"):
                # Of units that are equally soon there, the first is fetched.
                units.sort(key=lambda unit: self._stays(tool, unit))
                floor.units[resource.first : resource.first + resource.units] = units
        for machine, family in enumerate(instance.must_finish if plant.rules.whole else ()):
            if family:
                floor.runs[machine * plant.rules.families + self._families[family]] = 1
        for option in plant.options[: len(instance.machines)] if remounting else ():
            option.tools_to = option.tools_from
        self._hold_machines()

    def _hold_machines(self) -> None:
        """A machine that has gone on to something else has been left, whatever the plan says."""
        steps, floor, queues = self.plant.steps, self._floor, self.line.past.queues
        for machine, queue in enumerate(queues):
            for each in (each for each in queue if each.job != NO_JOB):
                job = self.plant.jobs[each.job]
                number, state = job.first_step + each.step + 1, floor.machines[machine]
                if number == job.stop_step or not steps[number].holds:
                    continue
                if number < self._next_steps[each.job]:
                    following = floor.timed[number]
                    state.free = max(state.free, following.end if steps[number].holds == UNTIL_END else 0)
                elif each is queue[-1]:
                    state.free = NEVER
                else:
                    steps[number].holds = NOT_HELD

    def _families_to_come(self) -> list[deque[str]]:
        """By machine: those of its tasks, and then those that the old plan still had for it."""
        instance = self.instance
        families = [deque(each.task.family for each in own if each.task) for own in self.line.past.queues]
        for row in instance.past.operations if instance.past else ():
            if row.job in instance.job_index and row.machine in instance.machines:
                families[instance.machines.index(row.machine)].append(instance.jobs[instance.job_index[row.job]].family)
        return families

    def _stays(self, tool: int, unit: ToolState) -> bool:
        """Whether it is on a machine whose run is not over."""
        families = deque[str]() if unit.option == NONE else self._to_come[unit.option]
        return bool(families) and tool in self.line.needs.of(unit.option, families[0], "mounted")

    def _units(self, tool: int) -> list[ToolState]:
        return self._floor.units[self.plant.resources[tool].first :][: self.plant.resources[tool].units]

    def _mount(self, machine: int, family: str, start: int, end: int) -> None:
        option, needed = self.plant.options[machine], self.plant.needed
        before = needed[option.tools_from : option.tools_to]
        option.tools_from, option.tools_to = self._needs(machine, family)[-2:]
        tools = needed[option.tools_from : option.tools_to]
        for unit in (unit for tool in before if tool not in tools for unit in self._units(tool)):
            unit.option = NONE if unit.option == machine else unit.option
        for tool in tools:
            unit = min(
                self._units(tool),
                key=lambda unit: (
                    unit.option != machine,
                    unit.free > start,
                    self._stays(tool, unit),
                    unit.option != NONE,
                ),
            )
            unit.option, unit.free = machine, end

    def _check_hours(self) -> None:
        plant, instance, scale = self.plant, self.instance, self.line.scale
        longest = [each.longest_opening(self.line.horizon) for each in self._hours]
        for number, step in enumerate(plant.steps):
            options = plant.options[step.options_from : step.options_to]
            fits = ((each.time if step.no_pause else min(1, each.time)) <= longest[each.work_hours] for each in options)
            if number < self._next_steps[step.job] or any(fits):
                continue
            job, room = instance.all_jobs[step.job].name, longest[options[0].work_hours]
            stage = instance.stage_names[instance.stage_of[options[0].machine]]
            if not room:
                raise InputError(
                    f"job '{job}' needs a crew at '{stage}' that is never there while the machine is open. "
                    "Correct the shifts."
                )
            raise InputError(
                f"job '{job}' takes {options[0].time / scale:g} min at '{stage}', where work cannot pause, but no "
                f"shift there lasts longer than {room / scale:g} min without a break. Give its machines longer hours "
                "of their own, or let the work pause."
            )
