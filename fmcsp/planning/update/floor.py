"""How the machines stand, once each order has been corrected by the export. Moments are minutes on the clock."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf

from fmcsp.model.instance import Instance
from fmcsp.model.operation import Operation
from fmcsp.model.past import FixedStep
from fmcsp.planning.replan.floor_state import FloorState
from fmcsp.planning.schedule.operations import Schedule
from fmcsp.planning.update.hours import Hours
from fmcsp.planning.update.orders import Order, OrderStep


def as_planned(schedule: Schedule, state: FloorState, hours: Hours) -> dict[str, Order]:
    """The orders of the plan in use, in its order, if all went as planned until now."""
    instance, rows = schedule.instance, schedule.operations.by_job()
    since = instance.past.clock if instance.past else -inf
    places = {(row.job, row.step - 1): (place, row.start) for place, row in enumerate(state.listed())}
    begun: dict[tuple[str, int, int], tuple[FixedStep, FixedStep | None]] = {}
    for before, task in zip([None, *state.tasks], state.tasks, strict=False):
        if task.job:
            changeover = before if before and not before.job and before.machine == task.machine else None
            begun[task.job, instance.stage_of[task.machine], task.visit] = task, changeover
    orders = {
        job.name: Order(job, [], job, end) for job, end in zip(schedule.jobs, schedule.finished.tolist(), strict=True)
    }
    routes = {job.name: job.route(instance.stage_machines) for job in schedule.jobs}
    for position, machine, end in zip(rows.job.tolist(), rows.machine.tolist(), rows.ended.tolist(), strict=True):
        job, stage = schedule.jobs[position], instance.stage_of[machine]
        steps = orders[job.name].steps
        visit = sum(each.step.stage == stage for each in steps)
        # An edit may have taken away the times of a step that had begun.
        if not (own := [each for each in routes[job.name] if each.stage == stage][visit:]):
            continue
        each = OrderStep(job.name, job.family, own[0], machine)
        each.task, each.changeover = begun.get((job.name, stage, visit), (None, None))
        if each.task:
            each.begun, each.done, each.start, each.end = (
                True,
                each.task.end is not None,
                each.task.start,
                each.task.end,
            )
            each.planned, each.is_old = (each.start or 0, end), each.done and end <= since
            each.left = 0 if each.done else hours.worked(machine, job.family, hours.now, end)
        else:
            each.place, start = places.get((job.name, len(steps)), (None, end))
            each.planned = start, end
        steps.append(each)
    return orders


class Floor:
    """What `Remainder` needs to know. Orders that are not open leave only the machines' setups behind."""

    def __init__(self, old: Instance, planned: FloorState, orders: Mapping[str, Order], hours: Hours) -> None:
        self._orders, self._hours, self._old = orders, hours, old
        self._steps = [each for order in orders.values() for each in order.steps]
        self._one_at_a_time()
        self._follow_routes()
        queues = self._queues()
        self._first_families = list(planned.set_up_for)
        self.tasks = [task for machine in old.stage_of for task in self._tasks(machine, queues[machine], planned.tasks)]
        self.set_up_for, self.rows_left = tuple(self._first_families), self._rows()
        self.waiting: list[list[str]] = [[] for _ in old.machines]
        for row in self.rows_left:
            self.waiting[old.machines.index(row.machine)].append(row.job)
        self.overtaken = set() if old.overtaking else self._overtaken()

    def listed(self) -> list[Operation]:
        return self.rows_left

    def _by_machine(self, steps: Iterable[OrderStep]) -> list[list[OrderStep]]:
        queues: list[list[OrderStep]] = [[] for _ in self._old.machines]
        for each in steps:
            queues[each.machine].append(each)
        return queues

    def _one_at_a_time(self) -> None:
        """A machine runs the order that the export has on it, unless it has gone on to another since."""

        def since(each: OrderStep) -> float:
            return self._hours.now if each.start is None else each.start

        for queue in self._by_machine(each for each in self._steps if each.begun):
            running = [each for each in queue if each.is_running and self._orders[each.job].is_open]
            if all(each.task for each in queue) or not running:
                continue
            latest = max(running, key=lambda each: (each.is_stated, since(each)))
            later = [each for each in queue if each.done and each.start is not None and each.start > since(latest)]
            if any(each.is_stated or each.is_old for each in later):
                latest = next((each for each in running if each.task and each is not latest), latest)
                later = [each for each in later if each.start is not None and each.start > since(latest)]
            has_gone_on = any(each.is_stated or each.is_old for each in later)
            for each in running if has_gone_on else [*later, *(each for each in running if each is not latest)]:
                each.put_back()

    def _follow_routes(self) -> None:
        """A step was only taken to have begun. It has not, if one before it or a component is not done."""
        changed = True
        while changed:
            changed = False
            for order in (order for order in self._orders.values() if order.is_open):
                for before, each in zip([None, *order.steps], order.steps, strict=False):
                    parts = (self._orders[name] for name in each.step.after if name in self._orders)
                    lacks = any(part.is_open and not all(own.done for own in part.steps) for part in parts)
                    is_early = (before and not before.begun) or (lacks and not (each.is_stated or each.is_old))
                    if each.begun and is_early:
                        each.put_back()
                        changed = True

    def _queues(self) -> list[list[OrderStep]]:
        """What each machine has run, in order, with estimates for the times that the export does not give."""
        hours, ranks = self._hours, dict[OrderStep, tuple[float, ...]]()
        busy_from = {each.machine: each.start for each in self._steps if each.is_running and each.start is not None}
        for order in self._orders.values():
            begun, limit = [each for each in order.steps if each.begun], hours.now
            for each in reversed(begun):
                if each.done and (each.end is None or (each.end > limit and not each.is_old)):
                    stated = each.booking.end is not None and each.end is not None
                    room = limit if each.start is not None else min(limit, busy_from.get(each.machine, inf))
                    each.finish(end=each.end if stated else room)
                if each.start is not None and each.end is not None and each.start > each.end:
                    each.start = None
                known = each.start if each.start is not None and order.job.batches == 1 else each.end
                limit = limit if known is None else known
            rank: tuple[float, ...] = ()
            for each in begun:
                own = hours.now if each.end is None else each.end, (each.planned or (inf,))[0], len(ranks)
                rank = ranks[each] = max((each.is_running, *own), (*rank, 0))
        last: dict[int | str, float] = {}
        for each in (in_turn := sorted(ranks, key=ranks.__getitem__)):
            end = hours.now if each.end is None else each.end
            if each.start is None:
                usual = hours.after(each.machine, each.family, end, -max(0, each.time - each.left * each.is_running))
                each.start = min(end, max(usual, last.get(each.machine, 0), last.get(each.job, 0)))
            last[each.machine] = last[each.job] = end
        return self._by_machine(in_turn)

    def _tasks(self, machine: int, queue: Sequence[OrderStep], planned: Sequence[FixedStep]) -> list[FixedStep]:
        hours, tasks, family = self._hours, list[FixedStep](), None
        for each in queue:
            order, start = self._orders[each.job], each.start or 0
            if not order.is_open:
                family = each.family
                self._first_families[machine] = self._first_families[machine] if tasks else family
                continue
            if each.changeover and each.changeover.machine == machine and each.planned and start == each.planned[0]:
                tasks.append(each.changeover)
            earlier = order.steps[: order.steps.index(each)]
            worked = hours.worked(machine, each.family, start, hours.now if each.end is None else each.end)
            task = FixedStep(
                machine, each.family, each.job, round(worked + each.left * each.is_running, 6), start, each.end
            )
            tasks.append((each.task or task)._replace(visit=sum(own.step.stage == each.step.stage for own in earlier)))
            family = None
        own = [task for task in planned if task.machine == machine]
        if own and not own[-1].job and self._went_as_planned(queue, own):
            changeover, since = own[-1], self._old.past.clock if self._old.past else -inf
            if changeover.end is None or changeover.end > since or self._is_awaited(changeover):
                return [*tasks, changeover]
            family = changeover.family
            self._first_families[machine] = self._first_families[machine] if tasks else family
        if family and tasks:
            # It takes no time, and stands for the orders that were put away.
            end = max(hours.now if each.end is None else each.end for each in queue)
            tasks += [FixedStep(machine, family, None, 0, end, end)] * (tasks[-1].end is not None)
        return tasks

    def _went_as_planned(self, queue: Sequence[OrderStep], planned: Sequence[FixedStep]) -> bool:
        """Whether the machine came to the changeover that the plan has at the end of its tasks."""
        work = next((task for task in reversed(planned) if task.job), None)
        if not queue or not work:
            return not queue and not work
        return queue[-1].job == work.job and queue[-1].end is not None and queue[-1].end <= (planned[-1].start or 0)

    def _is_awaited(self, changeover: FixedStep) -> bool:
        waiting = (each for each in self._steps if not each.begun and self._orders[each.job].is_open)
        return bool(changeover.time) and any((each.machine, each.family) == changeover[:2] for each in waiting)

    def _rows(self) -> list[Operation]:
        """The old list, after the steps that should have begun. A new order has no rows, unless it is under way."""
        rows, now = list[tuple[tuple[float, float], Operation]](), self._hours.now
        for position, order in enumerate(self._orders.values()):
            if not order.is_open or not (order.known or any(each.begun for each in order.steps)):
                continue
            left = [each for each in order.steps if not each.begun]
            listed = next((each.place for each in left if each.place is not None), None)
            rank = (-inf, 0.0)
            for number, each in enumerate(left, len(order.steps) - len(left) + 1):
                start, end = each.planned or (now, now)
                if each.place is not None:
                    rank = max(rank, (each.place, 0))
                elif listed is not None and not (self._old.overtaking and each.planned):
                    rank = max(rank, (listed, 0))
                else:
                    rank = max(rank, (-1, start if self._old.overtaking else position))
                rows.append((rank, Operation(each.job, number, self._old.machines[each.machine], None, start, end)))
        return [row for _, row in sorted(rows, key=lambda each: each[0])]

    def _overtaken(self) -> set[str]:
        """The orders that a machine has passed over, for one that is still open."""
        found = set[str]()
        for queue in self._by_machine(each for each in self._steps if self._orders[each.job].is_open):
            reached = max(((each.planned or (inf,))[0] for each in queue if each.begun), default=-inf)
            found.update(each.job for each in queue if not each.begun and each.planned and each.planned[0] < reached)
        return found
