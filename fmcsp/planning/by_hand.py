"""Changes that a planner makes to a sequence by hand."""

from collections.abc import Sequence
from itertools import groupby

from fmcsp.model.instance import Instance


def family_runs(instance: Instance, sequence: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Each stretch of one family, with its jobs. A family that is split has several."""
    runs = groupby(sequence, key=lambda name: instance.jobs[instance.job_index[name]].family)
    return [(family, list(jobs)) for family, jobs in runs]


def moved(sequence: Sequence[str], jobs: Sequence[str], after: str | None) -> tuple[str, ...]:
    """`sequence` with `jobs` taken out, and put back behind the job `after`, or at the start."""
    taken = set(jobs)
    rest = [name for name in sequence if name not in taken]
    cut = 0 if after is None else rest.index(after) + 1
    return (*rest[:cut], *jobs, *rest[cut:])
