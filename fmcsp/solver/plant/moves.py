"""Draws moves in a list of chains. A move gives some chains new places, and some steps new machines."""

from typing import Any, NamedTuple

from fmcsp.model.compiled.plant import NONE, Plant
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.jit.compiling import Record, inline
from fmcsp.solver.thread_state import ThreadState, below, uniform

MAX_MOVED = 160
LOOK = 60
"""How many places of the list are looked through, per chain of a job, for one that suits a move."""

MIX = {
    "late": 0.15,  # of a job that is late
    "reassign": 0.05,  # to another machine, in the same place
    "swap": 0.25,
    "jobs": 0.4,  # with the other chains of their jobs
    "runs": 0.35,  # with its neighbours that need no changeover in between
    "part": 0.25,  # of the run up to the chain; as many are of the run from it
    "merge": 0.65,  # to beside a chain from which it needs no changeover
    "short": 0.65,
    "follow": 0.7,  # to the machines of the chain at its new place
    "dispatch": 0.1,  # to whichever machines the dispatch rule picks
}
"""The share of moves with each feature."""


class Plan(NamedTuple):
    """The schedule in hand, and the move that is being drawn."""

    row: Any
    order: Any
    """With `choices`, a view of `row`."""
    choices: Any
    steps: Any
    """A record each: see `STEP`."""
    links: Integers
    """The chains that must come before a chain, and then those that must follow it."""
    late: Integers
    """By job: whether it is."""
    moved: Integers
    changed: Integers
    """Each step whose machine the move changes, and its choice before."""
    window: Any
    """The stretch of `order` that the move changes, as it was."""
    mix: Record
    move: Record


STEP = "stage", "head", "place", "slot", "option", "keeps", "before_from", "after_from", "after_to"
"""A chain's first step has its `place` in the list, the `slot` before which it is to go or else NONE, and its `links`.

A step has the `option` that it took. If it `keeps` it, a choice is not left to the dispatch rule for long.
"""


@inline
def draw(plant: Plant, plan: Plan, thread: ThreadState) -> bool:
    """Makes a move, unless it comes to nothing. `move.low` and `move.high` then bound the places that it changes."""
    mix, move, count = plan.mix, plan.move, len(plan.order)
    move.moved, move.changed, move.low, move.high = 0, 0, count, 0
    head, is_late = plan.order[below(thread, count)], False
    for _ in range(20 if uniform(thread) < mix.late else 0):
        if not is_late:
            head = plan.order[below(thread, count)]
            is_late = plan.late[plant.steps[head].job] != 0
    step = head + below(thread, plant.steps[head].chain_to - head)
    if uniform(thread) < mix.reassign:
        _reassign(plant, plan, thread, step)
    else:
        other = _partner(plant, plan, thread, step, is_late)
        if other == NONE:
            return False
        _relocate(plant, plan, thread, step, other)
    _drag_linked(plan)
    if move.moved == MAX_MOVED or move.low >= move.high:
        _forget_slots(plan)
        take_back_choices(plan)
        return False
    _reorder(plan)
    return True


@inline
def take_back(plan: Plan) -> None:
    for place in range(plan.move.low, plan.move.high):
        plan.order[place] = plan.window[place]
    take_back_choices(plan)


@inline
def take_back_choices(plan: Plan) -> None:
    for index in range(plan.move.changed - 1, -1, -1):
        plan.choices[plan.changed[index, 0]] = plan.changed[index, 1]


@inline
def _machine(plant: Plant, plan: Plan, step: int) -> int:
    return plant.options[plan.steps[step].option].machine


@inline
def _follows_freely(plant: Plant, plan: Plan, step: int, other: int) -> bool:
    """Whether `step` needs no changeover after `other`, on the machine of that."""
    before = plant.options[plan.steps[other].option]
    return plant.setups[before.machine, before.family, plant.options[plan.steps[step].option].family] == 0


@inline
def _step_at(plant: Plant, plan: Plan, low: int, high: int, stage: int) -> int:
    for step in range(low, high):
        if plan.steps[step].stage == stage:
            return step
    return NONE


@inline
def _partner(plant: Plant, plan: Plan, thread: ThreadState, step: int, sooner: bool) -> int:
    """A step of another job at the same stage or, where chains share only a crew or a tool, at any."""
    count, place, stage = len(plan.order), plan.steps[plan.steps[step].head].place, plan.steps[step].stage
    near = 8 * plan.move.chains_a_job
    reach = near if uniform(thread) < plan.mix.short else near * 4 if below(thread, 2) else min(count, near * 20)
    direction = -1 if sooner or below(thread, 2) else 1
    room = place if direction < 0 else count - 1 - place
    merging, any_stage = uniform(thread) < plan.mix.merge, len(plant.resources) > 0 and below(thread, 16) == 0
    distance = 1 + below(thread, min(reach, room))
    for tried in range(min(room, LOOK * plan.move.chains_a_job)):
        head = plan.order[place + direction * (1 + (distance - 1 + tried) % room)]
        other = head if any_stage else _step_at(plant, plan, head, plant.steps[head].chain_to, stage)
        suits = other != NONE and plant.steps[other].job != plant.steps[step].job
        if suits and (any_stage or not merging or _follows_freely(plant, plan, step, other)):
            return other
    return NONE


@inline
def _reassign(plant: Plant, plan: Plan, thread: ThreadState, step: int) -> None:
    record = plant.steps[step]
    machine = plant.options[record.options_from + below(thread, record.options_to - record.options_from)].machine
    if machine != _machine(plant, plan, step):
        low, high = _run_of(plant, plan, thread, step)
        for place in range(low, high):
            member = _on_machine_of(plant, plan, place, step)
            if member != NONE:
                _choose(plant, plan, member, machine)
    elif plan.choices[step] != NONE:
        _choose(plant, plan, step, NONE)


@inline
def _on_machine_of(plant: Plant, plan: Plan, place: int, step: int) -> int:
    head = plan.order[place]
    found = _step_at(plant, plan, head, plant.steps[head].chain_to, plan.steps[step].stage)
    return found if found != NONE and _machine(plant, plan, found) == _machine(plant, plan, step) else NONE


@inline
def _run_of(plant: Plant, plan: Plan, thread: ThreadState, step: int) -> tuple[int, int]:
    """The places within which its machine's steps move with it: its own alone, or its run, or a part of that."""
    low = high = plan.steps[plan.steps[step].head].place
    if uniform(thread) < plan.mix.runs:
        odds, most = uniform(thread), plan.move.longest_run if plan.steps[step].keeps else 1 + below(thread, 3)
        for side in range(2):
            direction, members = 2 * side - 1, 0
            place = (high if side else low) + direction
            while 0 <= place < len(plan.order) and members < most and not side <= odds / plan.mix.part < side + 1:
                member = _on_machine_of(plant, plan, place, step)
                if member != NONE:
                    if not _follows_freely(plant, plan, member, step):
                        break
                    low, high, members = min(low, place), max(high, place), members + 1
                place += direction
    return low, high + 1


@inline
def _relocate(plant: Plant, plan: Plan, thread: ThreadState, step: int, other: int) -> None:
    """Puts the step, or its run, beside the `other`; or lets the two change places."""
    mix = plan.mix
    swaps, whole_jobs, behind = uniform(thread) < mix.swap, uniform(thread) < mix.jobs, below(thread, 2)
    odds = uniform(thread)
    follows, dispatched = swaps or odds < mix.follow, odds > 1 - mix.dispatch
    for _ in range(1 + swaps):
        low, high = _run_of(plant, plan, thread, step)
        for place in range(low, high):
            member = _on_machine_of(plant, plan, place, step)
            if member in (NONE, other):
                continue
            job, model = plant.jobs[plant.steps[member].job], plant.jobs[plant.steps[other].job]
            first, stop = plan.steps[member].head, plant.steps[member].chain_to
            if whole_jobs:
                first, stop = job.first_step, job.stop_step
            for each in range(first, stop):
                match = (
                    other
                    if each == member
                    else _step_at(plant, plan, model.first_step, model.stop_step, plan.steps[each].stage)
                )
                if match == NONE or plan.steps[each].head == NONE or plan.steps[match].head == NONE:
                    continue
                if plan.steps[plan.steps[each].head].slot == NONE:
                    _give_slot(plan, plan.steps[each].head, plan.steps[plan.steps[match].head].place + behind)
                if dispatched or (follows and plan.steps[each].keeps):
                    _choose(plant, plan, each, NONE if dispatched else _machine(plant, plan, match))
        step, other = other, step


@inline
def _choose(plant: Plant, plan: Plan, step: int, machine: int) -> None:
    """A step that the machine cannot do keeps its own."""
    record, move, choice = plant.steps[step], plan.move, NONE if machine == NONE else plan.choices[step]
    for option in range(record.options_from, record.options_to):
        if plant.options[option].machine == machine:
            choice = option - record.options_from
    if choice != plan.choices[step] and move.changed < len(plan.changed):
        plan.changed[move.changed, 0], plan.changed[move.changed, 1] = step, plan.choices[step]
        plan.choices[step], move.changed = choice, move.changed + 1
        place = plan.steps[plan.steps[step].head].place
        move.low, move.high = min(move.low, place), max(move.high, place + 1)


@inline
def _give_slot(plan: Plan, head: int, slot: int) -> None:
    chain, move = plan.steps[head], plan.move
    if move.moved < MAX_MOVED:
        if chain.slot == NONE:
            plan.moved[move.moved], move.moved = head, move.moved + 1
        chain.slot = slot
        move.low, move.high = min(move.low, chain.place, slot), max(move.high, chain.place + 1, slot)


@inline
def _drag_linked(plan: Plan) -> None:
    """A chain takes along those that would else end up on its wrong side."""
    index = 0
    while index < plan.move.moved:
        chain = plan.steps[plan.moved[index]]
        for link in range(chain.before_from, chain.after_to):
            linked = plan.steps[plan.links[link]]
            slot = linked.place + (link < chain.after_from) if linked.slot == NONE else linked.slot
            if slot > chain.slot if link < chain.after_from else slot < chain.slot:
                _give_slot(plan, plan.links[link], chain.slot)
        index += 1


@inline
def _reorder(plan: Plan) -> None:
    move, steps, moved = plan.move, plan.steps, plan.moved
    for index in range(1, move.moved):
        head = moved[index]
        key = steps[head].slot * len(plan.order) + steps[head].place
        while index and steps[moved[index - 1]].slot * len(plan.order) + steps[moved[index - 1]].place > key:
            moved[index], index = moved[index - 1], index - 1
        moved[index] = head
    for place in range(move.low, move.high):
        plan.window[place] = plan.order[place]
    written, index = move.low, 0
    for place in range(move.low, move.high + 1):
        while index < move.moved and steps[moved[index]].slot == place:
            plan.order[written], written, index = moved[index], written + 1, index + 1
        if place < move.high and steps[plan.window[place]].slot == NONE:
            plan.order[written], written = plan.window[place], written + 1
    _forget_slots(plan)


@inline
def _forget_slots(plan: Plan) -> None:
    for index in range(plan.move.moved):
        plan.steps[plan.moved[index]].slot = NONE
