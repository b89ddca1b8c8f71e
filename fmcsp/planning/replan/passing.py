"""On a line without overtaking: which jobs can go past those that wait for a repair.

A job overtakes another only if it follows it on one machine and precedes it on the next. One that never comes to the
machines where the other has been is free to go first.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fmcsp.model.job import Job
from fmcsp.model.past import FixedStep


def passing_orders(
    jobs: Sequence[Job],
    tasks: Sequence[FixedStep],
    machines_left: Mapping[str, Sequence[int]],
    ahead: Sequence[str],
    urgent: Sequence[str],
    stopped: Mapping[int, float],
) -> Iterator[list[str]]:
    """Other orders for the jobs that are `ahead`, each with more of the `jobs` before those that are held up."""
    been_on: dict[str | None, set[int]] = {}
    for task in tasks:
        been_on.setdefault(task.job, set()).add(task.machine)
    in_hand = {task.job for task in tasks if task.end is None and task.machine in stopped}
    free, held, barred = list[str](), list[str](), set[int]()

    def can_pass(name: str) -> bool:
        left = machines_left.get(name, ())
        is_stopped = name in in_hand or not stopped.keys().isdisjoint(left)
        return not is_stopped and barred.isdisjoint([*been_on.get(name, ()), *left])

    for name in ahead:
        if can_pass(name):
            free.append(name)
        else:
            held.append(name)
            barred |= been_on.get(name, set())
    if not held:
        return

    # Those that go first are no longer the solver's to order, so they are only as many as can begin before the repair.
    by_name, others, load = {job.name: job for job in jobs}, list[str](), defaultdict[int, float](float)
    until, placed = max(stopped.values()), set(ahead)
    for name in dict.fromkeys([*urgent, *by_name]):
        if name in placed or name not in by_name or (name in been_on and name not in machines_left):
            continue
        job = by_name[name]
        route = machines_left.get(name) or [machine for machine, time in enumerate(job.times) if time is not None]
        if barred.isdisjoint(route) and stopped.keys().isdisjoint(route) and all(load[each] < until for each in route):
            others.append(name)
            load |= {each: load[each] + (job.times[each] or 0) for each in route}
        elif name in urgent:
            break
    for count in sorted({0, min(1, len(others)), len(others) // 2, len(others)}):
        if (order := [*free, *others[:count], *held]) != ahead:
            yield order
