"""Simulated annealing on a list of chains.

What a move may cost is drawn before it is tried. So most moves are refused on their changeovers alone, or a little way
past the places that they change, and timing begins at the last saved state before those.
"""

from typing import NamedTuple

import numpy as np

from fmcsp.model.compiled.plant import NONE, Plant
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.archive import Archive, offer
from fmcsp.solver.arrays import copy
from fmcsp.solver.jit.compiling import Record, inline, kernel
from fmcsp.solver.plant.moves import Plan, draw, take_back
from fmcsp.solver.plant.scoring import add_chain, is_within_limits
from fmcsp.solver.plant.tables import Sheet, Terms
from fmcsp.solver.thread_state import ThreadState, exhausted, uniform
from fmcsp.solver.totals.run import CHANGEOVER, PLANT_TOTALS

MOVE_WORK = 6
"""What drawing a move costs, in steps placed."""
REFUSED = -1


class Annealer(NamedTuple):
    plan: Plan
    sheet: Sheet
    saved: Integers
    """`[segment, bank]`: the state before the segment. One bank is the plan's, and the other the trial's."""
    banks: Integers
    history: Integers
    """By place: the plan's totals after it, and `trial` those of the move that is being tried."""
    trial: Integers
    families: Integers
    """Room for one a machine."""
    weights: Floats
    penalties: Floats
    hopes: Floats
    """By total: the share of what the rest of the plan adds that a move may still save."""
    state: Record


@kernel
def anneal(plant: Plant, terms: Terms, annealer: Annealer, archive: Archive, thread: ThreadState, work: int) -> bool:
    """Times the plan afresh, and goes on for about `work` steps placed. False if the plan breaks a rule."""
    plan, state, count = annealer.plan, annealer.state, len(annealer.plan.order)
    state.work, fresh = 0, True
    copy(annealer.sheet.first_state, annealer.saved[0, annealer.banks[0]], len(annealer.sheet.state))
    while fresh or (count and state.work < work and not exhausted(thread)):
        most = np.inf
        if fresh:
            plan.move.low, plan.move.high = 0, count
        else:
            thread.evaluations, state.work = thread.evaluations + 1, state.work + MOVE_WORK
            if not draw(plant, plan, thread):
                continue
            most = _cost(
                terms, annealer, annealer.history[count], annealer.history[count]
            ) - state.temperature * np.log(uniform(thread))
        stop = _try(plant, terms, annealer, most) if fresh or _may_pay(plant, terms, annealer, most) else REFUSED
        if stop != REFUSED:
            _adopt(plant, terms, annealer, stop)
            totals = annealer.history[count]
            if is_within_limits(terms, totals):
                offer(archive, totals[terms.aims.first], totals[terms.aims.second], plan.row)
        elif fresh:
            return False
        else:
            take_back(plan)
        fresh = False
    thread.work += state.work
    return True


@inline
def _cost(terms: Terms, annealer: Annealer, totals: Integers, planned: Integers) -> float:
    """The least that a trial is likely to cost, which has `totals` at the place where the plan has those `planned`."""
    final, cost = annealer.history[len(annealer.history) - 1], 0.0
    for total in range(PLANT_TOTALS):
        likely = totals[total] + (1 - annealer.hopes[total]) * (final[total] - planned[total])
        cost += annealer.weights[total] * likely + annealer.penalties[total] * max(0.0, likely - terms.limits[total])
    return cost


@inline
def _may_pay(plant: Plant, terms: Terms, annealer: Annealer, most: float) -> bool:
    """Adds up the move's changeovers, without timing anything. Steps that await the dispatch rule pass unchecked."""
    plan, families, totals = annealer.plan, annealer.families, annealer.trial[0]
    if not annealer.weights[CHANGEOVER] + annealer.penalties[CHANGEOVER]:
        return True
    segment = plan.move.low // annealer.state.span
    low, changeovers = segment * annealer.state.span, 0
    copy(annealer.saved[segment, annealer.banks[segment]], annealer.sheet.state, annealer.state.machine_words)
    for machine in range(len(families)):
        families[machine] = plant.options[annealer.sheet.floor.machines[machine].option].family
    for head in plan.order[low:]:
        for step in range(head, plant.steps[head].chain_to):
            if plan.steps[step].keeps:
                if plan.choices[step] == NONE:
                    return True
                option = plant.options[plant.steps[step].options_from + plan.choices[step]]
                changeovers += plant.setups[option.machine, families[option.machine], option.family]
                families[option.machine] = option.family
    annealer.state.work += (len(plan.order) - low) >> 4
    final, before = annealer.history[len(plan.order)], annealer.history[low]
    copy(before, totals, PLANT_TOTALS)
    totals[CHANGEOVER] += changeovers - int((1 - annealer.hopes[CHANGEOVER]) * (final[CHANGEOVER] - before[CHANGEOVER]))
    return _cost(terms, annealer, totals, before) <= most


@inline
def _try(plant: Plant, terms: Terms, annealer: Annealer, most: float) -> int:
    """Returns the place from which the plan's times hold as they are, or REFUSED."""
    plan, sheet, state, span = annealer.plan, annealer.sheet, annealer.state, annealer.state.span
    segment, totals = plan.move.low // span, sheet.totals
    copy(annealer.saved[segment, annealer.banks[segment]], sheet.state, len(sheet.state))
    copy(totals, annealer.trial[segment * span], PLANT_TOTALS)
    for place in range(segment * span, len(plan.order)):
        if place == (segment + 1) * span:
            segment += 1
            if place >= plan.move.high and _same(sheet.state, annealer.saved[segment, annealer.banks[segment]]):
                return place
            copy(sheet.state, annealer.saved[segment, 1 - annealer.banks[segment]], len(sheet.state))
        head = plan.order[place]
        if not add_chain(plant, terms, sheet, head, plan.choices, state.counts_flow != 0):
            return REFUSED
        state.work += plant.steps[head].chain_to - head
        copy(totals, annealer.trial[place + 1], PLANT_TOTALS)
        if place + 1 >= plan.move.high and _cost(terms, annealer, totals, annealer.history[place + 1]) > most:
            return REFUSED
    return len(plan.order)


@inline
def _same(state: Integers, other: Integers) -> bool:
    index = 0
    while index < len(state) and state[index] == other[index]:
        index += 1
    return index == len(state)


@inline
def _adopt(plant: Plant, terms: Terms, annealer: Annealer, stop: int) -> None:
    plan, floor, span = annealer.plan, annealer.sheet.floor, annealer.state.span
    low = plan.move.low // span * span
    copy(annealer.trial[low], annealer.history[low], PLANT_TOTALS)
    for segment in range(low // span + 1, (stop + span - 1) // span):
        annealer.banks[segment] = 1 - annealer.banks[segment]
    for place in range(low, stop):
        head = plan.order[place]
        plan.steps[head].place, job = place, plant.steps[head].job
        copy(annealer.trial[place + 1], annealer.history[place + 1], PLANT_TOTALS)
        for step in range(head, plant.steps[head].chain_to):
            plan.steps[step].option = floor.timed[step].option
            if plan.steps[step].keeps:
                plan.choices[step] = floor.timed[step].option - plant.steps[step].options_from
        if plant.steps[head].chain_to == plant.jobs[job].stop_step:
            plan.late[job] = floor.arrivals[plant.jobs[job].arrivals_to - 1] > terms.dues[job]
