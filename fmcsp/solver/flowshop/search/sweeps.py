"""Annealing of the jobs within their families: a sweep tries to insert, and often to swap, every job in turn."""

from typing import NamedTuple

import numpy as np

from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive, last_within, offer
from fmcsp.solver.arrays import copy, rotate
from fmcsp.solver.flowshop.search.job_moves import INSERT, SWAP, JobMove, MoveScores, new_move_scores, score_move
from fmcsp.solver.flowshop.search.job_sequence import (
    JobSequence,
    extend_heads,
    new_job_sequence,
    next_stop,
    renew_tails,
)
from fmcsp.solver.flowshop.search.weighted_sum import LOOK_ONLY, Weights, cost_of
from fmcsp.solver.flowshop.shop import FLOW, MAKESPAN, Shop
from fmcsp.solver.jit.compiling import Record, inline, kernel, record, scratch
from fmcsp.solver.jit.lanes import WIDTH
from fmcsp.solver.thread_state import CALL_WORK, ThreadState, below, exhausted, new_draw, noise, window

NEAR, FAR = 12, 128
"""At how many places a job is tried: usually, and in one sweep of FAR_SWEEPS."""
FAR_SWEEPS = 8
LOOKAHEAD = 2
"""So many jobs past a move are scheduled before the probes take over."""
LONGEST_RESCORE = 64
"""While annealing, an estimate is only made exact if so few jobs follow. Each sweep's outcome is offered too."""


class Sweeper(NamedTuple):
    shop: Shop
    sequence: JobSequence
    scores: MoveScores
    archive: Archive
    thread: ThreadState
    weights: Weights
    candidate: Integers
    plan: Record
    """How many `sweeps` are left; the `temperature`, which each multiplies by `cooling`; and `_harvest`'s `point`."""


def new_sweeper(shop: Shop, horizon: int, archive: Archive, thread: ThreadState, weights: Weights) -> Sweeper:
    plan = record(sweeps=np.int64, temperature=np.float64, cooling=np.float64, point=np.int64)
    sequence, candidate = new_job_sequence(shop, horizon), scratch(len(shop.times))
    return Sweeper(shop, sequence, new_move_scores(shop), archive, thread, weights, candidate, plan)


@kernel
def anneal(sweeper: Sweeper, work: int) -> None:
    """Sweeps for about `work`, or to the end of the plan. The sequence's order of the families must be allowed."""
    shop, sequence, thread, plan = sweeper.shop, sweeper.sequence, sweeper.thread, sweeper.plan
    jobs, machines = shop.times.shape
    limit, spacing = thread.work + work, 1 + jobs // (WIDTH - 1)
    while True:
        extend_heads(shop, sequence, jobs)
        offer(
            sweeper.archive,
            int(sequence.heads[jobs, machines - 1]),
            int(sequence.heads[jobs, machines]),
            sequence.order,
        )
        if not plan.sweeps or thread.work >= limit or exhausted(thread):
            return
        renew_tails(shop, sequence, spacing, 1 + below(thread, spacing))
        thread.work += 5 * jobs * machines
        thorough = plan.temperature == LOOK_ONLY
        _sweep(sweeper, FAR if thorough or not below(thread, FAR_SWEEPS) else NEAR, thorough or not below(thread, 2))
        plan.sweeps -= 1
        plan.temperature *= plan.cooling


@inline
def _sweep(sweeper: Sweeper, reach: int, swaps: bool) -> None:
    """Tails only hold past the last job that has moved, so the sweep goes from left to right."""
    shop, sequence, thread = sweeper.shop, sweeper.sequence, sweeper.thread
    order, first, last, tails_from = sequence.order, 0, 0, 0
    for at in range(len(order)):
        if at == last:
            first = last
            while last < len(order) and shop.family[order[last]] == shop.family[order[first]]:
                last += 1
        for kind in range(1 + swaps):
            low, high = window(thread, at, first, last, reach) if kind == INSERT else (at, min(last, at + reach))
            if high - low > 1 + kind and not exhausted(thread):  # swapping neighbours is also an insertion
                move = JobMove(kind, at, low, high)
                target = _try(sweeper, move, next_stop(sequence, max(high + LOOKAHEAD, tails_from)))
                if target != at:
                    _apply(move, target, order)
                    sequence.state.heads_to = min(sequence.state.heads_to, min(at, target))
                    tails_from = max(tails_from, max(at, target) + 1)


@inline
def _try(sweeper: Sweeper, move: JobMove, stop: int) -> int:
    """Scores every target, offers them to the archive, and draws one by cost. `stop` is as for `score_move`."""
    shop, sequence, scores, thread = sweeper.shop, sweeper.sequence, sweeper.scores, sweeper.thread
    jobs, temperature = len(sequence.order), sweeper.plan.temperature
    high = min(move.high, move.low + thread.allowance - thread.evaluations)
    thread.evaluations += high - move.low
    may_rescore = temperature == LOOK_ONLY or jobs - stop <= LONGEST_RESCORE
    chosen, least, draw = move.at, np.inf, new_draw(thread)
    for low in range(move.low, high, WIDTH):
        batch, start, horizon = JobMove(move.kind, move.at, low, min(low + WIDTH, high)), min(move.at, low), stop
        extend_heads(shop, sequence, start)
        while True:
            score_move(shop, sequence, scores, batch, horizon)
            thread.work += (horizon - start + WIDTH) * len(shop.ready) + CALL_WORK
            for target in range(low, batch.high if horizon == stop else low):
                cost = cost_of(sweeper.weights, scores.makespans[target - low], scores.flows[target - low])
                cost += temperature * noise(draw, target)
                chosen, least = target if cost < least else chosen, min(cost, least)
            if not (may_rescore and _harvest(sweeper, batch, horizon == jobs)):
                break
            horizon = jobs
    return move.at if temperature == LOOK_ONLY else chosen


@inline
def _harvest(sweeper: Sweeper, move: JobMove, exact: bool) -> bool:
    """Offers exact scores to the archive. Of estimates, it only says whether one deserves to be made exact."""
    archive, scores, plan = sweeper.archive, sweeper.scores, sweeper.plan
    for target in range(move.low, move.high):
        makespan, flow = scores.makespans[target - move.low], scores.flows[target - move.low]
        # Most candidates fall to the same point as the one before, so that is tried before the archive is searched.
        point = archive.entries[min(plan.point, archive.state["count"] - 1)]
        if (makespan >= point[MAKESPAN]) & (flow >= point[FLOW]) | (target == move.at):
            continue
        index = last_within(archive, makespan)
        if index >= 0 and archive.entries[index, FLOW] <= flow:
            plan.point = index
        elif not exact:
            return True
        else:
            copy(sweeper.sequence.order, sweeper.candidate, len(sweeper.candidate))
            _apply(move, target, sweeper.candidate)
            offer(archive, makespan, flow, sweeper.candidate)
    return False


@inline
def _apply(move: JobMove, target: int, order: Integers) -> None:
    if move.kind == SWAP:
        order[move.at], order[target] = order[target], order[move.at]
    else:
        rotate(order, min(move.at, target), move.at + (move.at < target), max(move.at, target) + 1)
