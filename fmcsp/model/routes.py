"""What holds for the routes of several jobs together, as they are entered or changed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from fmcsp.model.job import Job

OVERTAKING_NOTE = (
    "Overtaking is switched on, since a job returns to a stage or takes the stages in another order. Otherwise "
    "machines would stand idle until it came back."
)


def has_own_route(jobs: Iterable[Job]) -> bool:
    """Whether any returns to a stage, or passes the stages in another order than the line's."""
    return any(one.stage >= other.stage for job in jobs for one, other in pairwise(job.steps))


def switches_overtaking_on(jobs: Iterable[Job], before: Iterable[Job] = ()) -> bool:
    """On a line without overtaking. One that had such routes `before` was meant to go without it."""
    return has_own_route(jobs) and not has_own_route(before)


def relinked(jobs: Iterable[Job], names: Mapping[str, str], stages: Sequence[Sequence[int]]) -> tuple[Job, ...]:
    """`names` holds each job's new name by its old one. A job that is not in it is no longer waited for."""

    def linked(job: Job) -> Job:
        if all(names.get(name) == name for name in job.components):
            return job
        route = [
            step._replace(after=tuple(dict.fromkeys(names[name] for name in step.after if name in names)))
            for step in job.route(stages)
        ]
        return replace(job, steps=job.with_route(route, stages).steps)

    return tuple(map(linked, jobs))
