"""The plant's rules of timing. Plain Python that the solver also compiles.

A chain is a stretch of a job's steps that a maximum wait or a held machine ties together. A schedule is a list of
chains, and each is placed as early as it can be after what its machines have so far. Crews fill the gaps in their own
time, and tools are taken in the order of the list.
"""

from typing import Any, NamedTuple

from fmcsp.model.compiled.crews import book, relief
from fmcsp.model.compiled.placing import (
    COMPONENT,
    MAX_WAIT,
    NO_PAUSE,
    NOT_FIXED,
    REOPEN,
    RESOURCE,
    SHUT,
    Arrivals,
    Closed,
    Placed,
    Work,
    before_work,
    next_closure,
    opening,
    pass_on,
    place,
)
from fmcsp.model.compiled.plant import ALWAYS_OPEN, NEVER, NONE, UNTIL_END, Floor, OptionRecord, Plant

PLACED, AWAITS, OCCUPIED, TOOL_GONE, NO_ROOM, SPOILS, FORBIDDEN, SPLITS, PASSES_PIN = range(9)
"""What became of a chain. The floor could break the last three rules, so they bind only a `strict` caller."""
UNBROKEN_ATTEMPTS, ATTEMPTS = 40, 400
"""Work that is put off is first kept out of pauses that outlast its maximum wait, and let into them if that fails."""


class Slot(NamedTuple):
    """Where work or a changeover fits. Its `start` is when it really begins."""

    start: int
    end: int
    held_by: int
    cause: int
    awaited: int


def place_chain(plant: Plant, floor: Floor, head: int, choices: Any, strict: bool) -> int:
    """Times the chain that begins with the step `head`, or leaves the floor as it was and says why it cannot.

    `choices` has, for each step, which of its options to take. With NONE it takes the machine where its end plus its
    changeover is least.
    """
    steps, timed = plant.steps, floor.timed
    job, stop = plant.jobs[steps[head].job], steps[head].chain_to
    for index in range(steps[head].components_from, steps[stop - 1].components_to):
        if floor.next_step[plant.components[index]] < plant.jobs[plant.components[index]].stop_step:
            return AWAITS
    for number in range(head, stop):
        choice = steps[number].frozen if strict and steps[number].frozen != NONE else choices[number]
        timed[number].option = NONE if choice == NONE else steps[number].options_from + choice
        timed[number].earliest = 0
    arrivals = floor.onward[: job.arrivals_to - job.arrivals_from]
    unbroken = True
    for attempt in range(ATTEMPTS):
        for index in range(len(arrivals)):
            arrivals[index] = floor.arrivals[job.arrivals_from + index]
        number, outcome, floor.moved_units[0] = head, PLACED, 0
        while number < stop and outcome == PLACED:
            outcome = _time_step(plant, floor, number, arrivals, strict)
            if outcome == PLACED:
                _occupy(plant, floor, number, arrivals)
                number += 1
        if outcome == PLACED:
            for index in range(len(arrivals)):
                floor.arrivals[job.arrivals_from + index] = arrivals[index]
            floor.next_step[steps[head].job] = stop
            return PLACED
        _take_back(plant, floor, head, number)
        if unbroken and attempt and (attempt == UNBROKEN_ATTEMPTS or outcome == NO_ROOM):
            unbroken = False
            for number in range(head, stop):
                timed[number].earliest = 0
        elif outcome != SPOILS or not _put_off(plant, floor, head, number, unbroken):
            return outcome
    return SPOILS


def work_on(plant: Plant, number: int, option: OptionRecord) -> Work:
    step, grain = plant.steps[number], plant.rules.grain
    batches = plant.jobs[step.job].batches
    return Work(option.time, option.lot, option.batch, batches, grain, step.wait, False, 0, NOT_FIXED, NOT_FIXED)


def _time_step(plant: Plant, floor: Floor, number: int, arrivals: Arrivals, strict: bool) -> int:
    """Finds the step's machine and times. Once it has a machine it keeps it, so that naming it changes nothing."""
    step, timed = plant.steps[number], floor.timed[number]
    earliest, reason, component = timed.earliest, MAX_WAIT, NONE
    for index in range(step.components_from, step.components_to):
        complete = floor.arrivals[plant.jobs[plant.components[index]].arrivals_to - 1]
        if complete > earliest:
            earliest, reason, component = complete, COMPONENT, plant.components[index]
    low, high = (step.options_from, step.options_to) if timed.option == NONE else (timed.option, timed.option + 1)
    outcome, least, latest_free = OCCUPIED, 4 * (NEVER - 1), 0
    for index in range(low, high):
        option = plant.options[index]
        machine = floor.machines[option.machine]
        free, before = machine.free, plant.options[machine.option].family
        setup = int(plant.setups[option.machine, before, option.family])
        if step.holds and option.machine == plant.options[floor.timed[number - 1].option].machine:
            free = NEVER if step.holds == UNTIL_END else floor.timed[number - 1].end
        fault, setup = OCCUPIED if free == NEVER else _rule_broken(plant, floor, number, option, setup), max(0, setup)
        ready, tool = _tools_ready(plant, floor, option, free)
        fault = TOOL_GONE if ready == NEVER > free else fault
        if ready == NEVER or (fault and strict):
            outcome = outcome if outcome == PLACED else fault
            continue
        at_best = max(ready + setup, arrivals[0], earliest) + option.time + setup
        if at_best > least or (at_best == least and free <= latest_free):
            continue
        change = _set_up(plant, floor, option, setup, ready, arrivals)
        closed, work = plant.hours[option.work_hours], work_on(plant, number, option)
        crews = option.crews_from, option.tools_from
        slot = _fit(plant, floor, closed, work, max(change.end, earliest), arrivals, crews, step.no_pause != 0)
        cost = slot.end + setup + (NEVER if fault else 0)
        if slot.end > plant.rules.horizon:
            outcome = outcome if outcome == PLACED else NO_ROOM
        elif cost < least or (cost == least and free > latest_free):
            # Of machines that are equally quick, the one that stood idle least leaves the others' time to later chains.
            outcome, least, latest_free = PLACED, cost, free
            timed.option, timed.setup, timed.setup_start, timed.setup_end = index, setup, change.start, change.end
            timed.start, timed.end, timed.awaited = slot.start, slot.end, slot.awaited
            timed.held_by, timed.cause = slot.held_by, slot.cause
            if slot.cause == NONE and slot.held_by != NO_PAUSE:
                if earliest > max(change.end, arrivals[0]):
                    timed.held_by, timed.cause = reason, component
                elif change.end > arrivals[0] and max(change.cause, tool) != NONE:
                    timed.held_by, timed.cause = RESOURCE, tool if change.cause == NONE else change.cause
    if outcome == PLACED and step.max_gap != NONE and timed.start > floor.timed[number - 1].end + step.max_gap:
        return SPOILS
    return outcome


def _rule_broken(plant: Plant, floor: Floor, number: int, option: OptionRecord, setup: int) -> int:
    machine = floor.machines[option.machine]
    if setup == NONE:
        return FORBIDDEN
    changes = plant.rules.whole and plant.options[machine.option].family != option.family
    if changes and floor.runs[option.machine * plant.rules.families + option.family]:
        return SPLITS
    return PASSES_PIN if NONE < plant.steps[number].rank < machine.rank else PLACED


def _set_up(plant: Plant, floor: Floor, option: OptionRecord, setup: int, free: int, arrivals: Arrivals) -> Slot:
    if not setup:
        return Slot(free, free, RESOURCE, NONE, 0)
    work, awaited = Work(setup, 0, 0, 1, 1, 0, False, 0, NOT_FIXED, NOT_FIXED), arrivals[0]
    # A changeover that does not need the job takes it to be there from the start.
    arrivals[0] = awaited if option.attached else 0
    crews = option.setters_from, option.crews_from
    slot = _fit(plant, floor, plant.hours[option.setup_hours], work, free, arrivals, crews, False)
    arrivals[0] = awaited
    return slot


def _fit(
    plant: Plant,
    floor: Floor,
    closed: Closed,
    work: Work,
    free: int,
    arrivals: Arrivals,
    crews: tuple[int, int],
    unbroken: bool,
) -> Slot:
    """The first place from `free` on at which every crew has a unit throughout and, if `unbroken`, nothing closes."""
    reason, cause = NONE, NONE
    while True:
        begin = max(free, arrivals[0])
        row = next_closure(closed, begin)
        # Most work meets no closed hours, and is then spared looking them up again.
        hours = closed if work.batches > 1 or closed[row][SHUT] < begin + work.time else plant.hours[ALWAYS_OPEN]
        placed = place(hours, work, 0, free, arrivals)
        start = free = opening(hours, placed.start, work.time)
        row += start > begin
        if unbroken and work.time and closed[row][SHUT] < placed.end:
            free, reason, cause = closed[row][REOPEN], NO_PAUSE, NONE
        for index in range(crews[0], crews[1]):
            if free == start < placed.end:
                free = relief(plant, floor, plant.needed[index], start, placed.end)
                reason, cause = (reason, cause) if free == start else (RESOURCE, plant.needed[index])
        if free == start or placed.end > plant.rules.horizon:
            return Slot(start, placed.end, placed.held_by if reason == NONE else reason, cause, placed.awaited)


def _tools_ready(plant: Plant, floor: Floor, option: OptionRecord, free: int) -> tuple[int, int]:
    """When the machine, which is `free` then, has all its tools; and the last to come, if it must wait for one."""
    last = NONE
    for index in range(option.tools_from, option.tools_to):
        unit = _unit_for(plant, floor, option, plant.needed[index])
        there = NEVER if unit == NONE else floor.units[unit].free
        if there > free:
            free, last = there, plant.needed[index]
    return free, last


def _unit_for(plant: Plant, floor: Floor, option: OptionRecord, tool: int) -> int:
    """A tool is taken for a whole run of jobs, so a run cannot go on once another machine has fetched its unit."""
    machine, first = floor.machines[option.machine], plant.resources[tool].first
    chosen, least = NONE, 4 * (NEVER - 1)
    for unit in range(first, first + plant.resources[tool].units):
        last = floor.units[unit].option
        if last == machine.option:
            return unit
        mounted = last != NONE and floor.machines[plant.options[last].machine].option == last
        cost = 2 * max(floor.units[unit].free, min(machine.free, NEVER - 1)) + mounted
        if cost < least:
            chosen, least = unit, cost
    for index in range(plant.options[machine.option].tools_from, plant.options[machine.option].tools_to):
        if plant.needed[index] == tool:
            return NONE
    return chosen


def _occupy(plant: Plant, floor: Floor, number: int, arrivals: Arrivals) -> None:
    step, timed, moved = plant.steps[number], floor.timed[number], floor.moved_units
    option = plant.options[timed.option]
    for index in range(option.tools_from, option.tools_to):
        unit = _unit_for(plant, floor, option, plant.needed[index])
        top, moved[0] = moved[0], moved[0] + 3
        moved[top + 1], moved[top + 2], moved[top + 3] = unit, floor.units[unit].option, floor.units[unit].free
        floor.units[unit].option, floor.units[unit].free = timed.option, timed.end
    if step.holds:
        previous = floor.timed[number - 1]
        held = floor.machines[plant.options[previous.option].machine]
        timed.held_before = held.free
        held.free = max(previous.end, timed.end if step.holds == UNTIL_END else timed.start)
    machine = floor.machines[option.machine]
    timed.free_before, timed.option_before, timed.rank_before = machine.free, machine.option, machine.rank
    machine.free, machine.option, machine.rank = timed.end, timed.option, max(machine.rank, step.rank)
    _count(plant, floor, number, 1)
    placed = Placed(timed.setup_start, timed.setup_end, timed.start, timed.end, timed.held_by, timed.awaited)
    pass_on(plant.hours[option.work_hours], work_on(plant, number, option), placed, arrivals)


def _take_back(plant: Plant, floor: Floor, head: int, stop: int) -> None:
    for number in range(stop - 1, head - 1, -1):
        timed = floor.timed[number]
        machine = floor.machines[plant.options[timed.option].machine]
        machine.free, machine.option, machine.rank = timed.free_before, timed.option_before, timed.rank_before
        if plant.steps[number].holds:
            floor.machines[plant.options[floor.timed[number - 1].option].machine].free = timed.held_before
        _count(plant, floor, number, -1)
    moved = floor.moved_units
    for top in range(moved[0], 0, -3):
        floor.units[moved[top - 2]].option, floor.units[moved[top - 2]].free = moved[top - 1], moved[top]


def _count(plant: Plant, floor: Floor, number: int, units: int) -> None:
    """Books the step's crews and notes its family's run; or, with -1, takes that back."""
    timed = floor.timed[number]
    option = plant.options[timed.option]
    for index in range(option.setters_from, option.tools_from):
        start, end = (timed.setup_start, timed.setup_end) if index < option.crews_from else (timed.start, timed.end)
        book(plant, floor, plant.needed[index], start, end, units)
    if plant.rules.whole:
        floor.runs[option.machine * plant.rules.families + option.family] += units


def _put_off(plant: Plant, floor: Floor, head: int, number: int, unbroken: bool) -> bool:
    """Lets the steps before this one end within their maximum waits. False if one of them has already begun."""
    start = floor.timed[number].start
    while plant.steps[number].max_gap != NONE and start > floor.timed[number - 1].end + plant.steps[number].max_gap:
        if number == head:
            return False
        gap, number = plant.steps[number].max_gap, number - 1
        option = plant.options[floor.timed[number].option]
        closed, end = plant.hours[option.work_hours], start - gap
        start, row = before_work(closed, end, option.time), next_closure(closed, end - 1)
        row -= closed[row][SHUT] >= end
        pauses = option.time and start < closed[row][SHUT] and closed[row][REOPEN] - closed[row][SHUT] > gap
        if unbroken and pauses and closed[row][REOPEN] + option.time <= closed[row + 1][SHUT]:
            start = closed[row][REOPEN]
        floor.timed[number].earliest = start
    return True
