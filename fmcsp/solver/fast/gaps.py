"""The fast path for one machine, and for a line on which jobs never wait: a start follows from the job before."""

import math
from collections.abc import Iterator

import numpy as np

from fmcsp.model.instance import Instance
from fmcsp.model.objectives import LATE_JOBS, TOTAL_FLOW_TIME, TOTAL_TARDINESS, Axes
from fmcsp.model.time.ticks import Floats, Integers
from fmcsp.solver.fast.gap_annealing import NEAREST, Gaps, Order, anneal
from fmcsp.solver.fast.path import FastPath, is_one_order
from fmcsp.solver.jit.compiling import record, scratch
from fmcsp.solver.thread_state import new_thread_state
from fmcsp.solver.totals.run import CHANGEOVER, FLOW, MAKESPAN, TARDINESS

LEAST_JOBS, MAX_JOBS = 12, 1000
"""Fewer are proven before this would have compiled, and more would take too long to table."""
SLICE_MOVES = 25_000
MOVES_A_PAIR = 70
"""Of one cooling. Many of this length, whose ends are then crossed, do better than a longer one."""
HEAT, COOLING = 1.0, 0.03
"""The first temperature in usual rises, and the last over the first."""
POOL, REHEAT = 12, 0.3
"""The ends of so many coolings are kept. Later ones start from two of them, and leave out this share."""
ALIKE = 0.8
"""The share of their neighbours that two orders have in common."""
DELAYED = 1 / 3
"""The share of the late jobs that a usual move delays."""
GUIDE, GUIDED_UNTIL = 1.5, 0.75
"""What a tick lost between jobs costs at first, in ticks of lateness. Saving those is what frees time for late jobs."""


class GapSearch(FastPath):
    @staticmethod
    def applies(instance: Instance, axes: Axes) -> bool:
        line = instance.line
        if LATE_JOBS in axes or {TOTAL_FLOW_TIME, TOTAL_TARDINESS} <= {*axes} or not is_one_order(instance):
            return False
        steps = (step for route in instance.routes for step in route[:-1])
        in_step = len(line.stages) == 1 or (not instance.calendar and all(each.max_wait == each.wait for each in steps))
        held = any(stage.held_until for stage in instance.stages) or line.attached[1:].any()
        return in_step and not held and LEAST_JOBS <= len(instance.jobs) <= MAX_JOBS

    @staticmethod
    def rehearse() -> None:
        gaps = Gaps(scratch((2, 2)), scratch((2, 2), float), scratch((2, NEAREST)), scratch(2), scratch(2, float))
        anneal(gaps, _new_order(np.arange(1)), new_thread_state(0, 0), 0)

    def slices(self, order: Integers, weights: Floats, progress: Iterator[float]) -> Iterator[None]:
        (gaps, losses), own, worker = _new_gaps(self.run.instance, weights), _new_order(order), self.worker
        state, costs, on_lateness = own.state, gaps.costs.copy(), gaps.per_tick_late.mean()
        state["has_dues"] = on_lateness > 0
        usual_loss = np.quantile(losses, 1 / 3) or gaps.times.mean() / len(order)
        pool, least, delay = dict[float, Integers](), _cost(gaps, costs, own.jobs), 0.0
        found = least, own.jobs.copy()
        for turn, done in self.coolings(progress, MOVES_A_PAIR * len(order) ** 2):
            if turn and not done:
                _keep(pool, *found)
                own.jobs[:], found = self._crossed(pool) if turn > POOL else own.jobs, (math.inf, own.jobs)
            done = REHEAT + (1 - REHEAT) * done if turn > POOL else done
            gaps.costs[:] = costs + GUIDE * on_lateness * max(0, 1 - done / GUIDED_UNTIL) * losses
            delay += 0.1 * (DELAYED * own.slopes[-1] - delay)
            rise = usual_loss * (weights[MAKESPAN] + weights[CHANGEOVER] + on_lateness + delay)
            state["temperature"], state["least"] = HEAT * rise * COOLING**done, math.inf
            anneal(gaps, own, worker.thread, SLICE_MOVES)
            if (cost := _cost(gaps, costs, own.best)) < found[0] and state["least"] < math.inf:
                found = cost, own.best.copy()
            if cost < least:
                least = cost
                self.offer(own.best[1:-1] - 1)
            yield

    def _crossed(self, pool: dict[float, Integers]) -> Integers:
        """One order, with a stretch of its places filled in the order of another."""
        random, orders = self.worker.random, list(pool.values())
        one, other = (orders[each].copy() for each in random.choice(len(orders), 2, replace=len(orders) < 2))
        length = random.integers(len(one) // 4, 3 * len(one) // 4)
        middle = random.integers(1, len(one) - 1)
        stretch = one[max(1, middle - length // 2) : min(len(one) - 1, middle + length // 2)]
        stretch[:] = other[np.isin(other, stretch)]
        return one


def _keep(pool: dict[float, Integers], cost: float, jobs: Integers) -> None:
    """An order competes with the one most like it, if they are very alike, so that the pool stays varied."""
    pairs = jobs[:-1] * len(jobs) + jobs[1:]
    shared = {each: np.isin(pairs, other[:-1] * len(jobs) + other[1:]).mean() for each, other in pool.items()}
    rivals = [each for each, share in shared.items() if share > ALIKE] or list(pool) * (len(pool) >= POOL)
    if not rivals or cost < max(rivals):
        pool.pop(max(rivals, default=cost), None)
        pool[cost] = jobs


def _cost(gaps: Gaps, costs: Floats, jobs: Integers) -> float:
    pairs = jobs[:-1], jobs[1:]
    late = (np.cumsum(gaps.times[pairs]) - gaps.latest[jobs[1:]]).clip(0)
    return float(costs[pairs].sum() + late @ gaps.per_tick_late[jobs[1:]])


def _new_gaps(instance: Instance, weights: Floats) -> tuple[Gaps, Floats]:
    """In working time. Also the time that each pair loses, against the best that either job could have."""
    line, machines = instance.line, [own[0] for own in instance.stage_machines]
    times, jobs = line.times[:, machines], len(line.family)
    ends = np.cumsum(times + line.waits, axis=1) - line.waits
    begins, lengths = ends - times, ends[:, -1] + line.waits[:, -1]
    frees = np.vstack([line.plant.open_time(line.ready[machines]), ends])
    gaps, setups = np.zeros((jobs + 1, jobs + 1), np.int64), np.zeros((jobs + 1, jobs + 1))
    for stage, machine in enumerate(machines):
        own = line.setups.times[np.append(-1, line.family)[:, None], line.family, machine]
        gaps[:, 1:] = np.maximum(gaps[:, 1:], frees[:, stage, None] + own - begins[:, stage])
        setups[:, 1:] += own
    gaps[1:, 0] = lengths
    # A job's flow time is its lateness against a due date of 0.
    latest = line.plant.open_time(line.terms.due.clip(0, line.horizon)) * (not weights[FLOW]) - lengths
    per_tick = weights[FLOW] + weights[TARDINESS] * line.terms.weight
    losses = np.where(np.eye(jobs + 1, dtype=bool), np.inf, gaps)[:, 1:]
    losses -= losses.min(axis=1, keepdims=True)
    losses = np.pad(losses - losses[1:].min(axis=0), ((0, 0), (1, 0))).clip(0)
    nearest = np.ascontiguousarray(np.argsort(losses, axis=1, kind="stable")[:, :NEAREST])
    costs = weights[CHANGEOVER] * setups + weights[MAKESPAN] * gaps
    return Gaps(gaps, costs, nearest, np.append(0, latest), np.append(0, per_tick)), np.nan_to_num(losses, posinf=0)


def _new_order(order: Integers) -> Order:
    jobs, count = np.concatenate([[0], order + 1, [0]]).astype(np.int64), len(order) + 2
    state = record(temperature=np.float64, cost=np.float64, least=np.float64, has_dues=np.bool_)
    sums = scratch(count + 1, float), scratch(count + 1, float)
    return Order(jobs, scratch(count), scratch(count), *sums, scratch(count), jobs.copy(), state)
