"""A small instance with every one of its schedules."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, permutations, product

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.evaluation import clash_in, evaluate
from fmcsp.results.front import Point, Values, nondominated

MAX_SCHEDULES = 2000
"""More would take too long to list again while a slider moves."""


@dataclass(frozen=True)
class Case:
    instance: Instance
    schedules: tuple[Point, ...] = field(compare=False, repr=False)
    """Every allowed sequence, by makespan and then flow time. Several may score the same."""
    front: tuple[Point, ...] = field(compare=False, repr=False)
    """One schedule for each best trade-off, by rising makespan."""


@functools.lru_cache(maxsize=64)
def list_case(instance: Instance) -> Case:
    """Raises InputError for an instance that is too large to list, already under way, or no plain flow line."""
    if instance.past:
        raise InputError(f"'{instance.name}' is a replan, and the lessons need a plan from its start. Use another.")
    if instance.rules:
        raise InputError(
            f"the lessons are about a plain flow line, and '{instance.name}' has {', '.join(instance.rules)}. "
            "Use another."
        )
    members = jobs_by_family(instance)
    if math.prod(map(math.factorial, (len(members), *map(len, members.values())))) > MAX_SCHEDULES:
        raise InputError(
            f"'{instance.name}' is too large for the lessons, which list every schedule: its {len(instance.jobs):,} "
            f"jobs can be ordered in more than {MAX_SCHEDULES:,} ways. "
            "Use at most three families of three jobs, or four families of two."
        )
    points = (evaluate(instance, sequence) for sequence in _sequences(instance))
    schedules = tuple(sorted(points, key=lambda point: point.objectives))
    first_with = {point.objectives: point for point in reversed(schedules)}
    return Case(instance, schedules, tuple(first_with[objectives] for objectives in nondominated(first_with)))


def jobs_by_family(instance: Instance) -> dict[str, list[str]]:
    return {family: [job.name for job in instance.jobs if job.family == family] for family in instance.families}


def beats(one: Values, other: Values) -> bool:
    """No worse on either count, and better on at least one."""
    return one != other and one[0] <= other[0] and one[1] <= other[1]


def _sequences(instance: Instance) -> Iterator[tuple[str, ...]]:
    for families in permutations(jobs_by_family(instance).values()):
        if not clash_in(instance, list(chain(*families))):
            yield from (tuple(chain(*parts)) for parts in product(*map(permutations, families)))
