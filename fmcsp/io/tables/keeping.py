"""What new jobs take over from the instance whose jobs they replace. A table cannot state these rules itself."""

from collections.abc import Sequence
from dataclasses import replace

from fmcsp.errors import listed
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job


def blank_time(keep: Instance) -> float | None:
    """Where jobs choose or skip machines, a time of 0 would send a job to the very machine that cannot do it."""
    chooses = len(keep.stage_machines) < len(keep.machines)
    return None if chooses or any(None in job.times for job in keep.all_jobs) else 0.0


def with_their_rules(keep: Instance, jobs: Sequence[Job], notes: list[str]) -> tuple[Job, ...]:
    """A job with the name and family of an earlier one is that job, and keeps its weight, waits and batches."""
    earlier = {(job.name, job.family): job for job in keep.all_jobs}
    found = {
        "weights": any(job.weight != 1 for job in keep.all_jobs),
        "waits": any(any(job.waits) for job in keep.all_jobs),
        "transfer batches": any(job.batches > 1 for job in keep.all_jobs),
    }
    if rules := ", ".join(rule for rule, used in found.items() if used):
        if again := [job.name for job in jobs if (job.name, job.family) in earlier]:
            notes.append(f"Kept from before, for {listed(again)}: {rules}.")
        if new := [job.name for job in jobs if (job.name, job.family) not in earlier]:
            notes.append(f"Not set for the new jobs {listed(new)}: {rules}. A table cannot hold these; JSON can.")
    sources = (earlier.get((job.name, job.family), job) for job in jobs)
    return tuple(
        replace(job, weight=source.weight, waits=source.waits, batches=source.batches)
        for job, source in zip(jobs, sources, strict=True)
    )


def pins(keep: Instance, jobs: Sequence[Job], notes: list[str]) -> tuple[str, ...]:
    families = {job.name: job.family for job in jobs}
    kept = tuple(name for name in keep.pinned if families.get(name) == keep.jobs[keep.job_index[name]].family)
    if kept:
        notes.append(f"Still pinned to go first: {listed(kept)}.")
    if gone := [name for name in keep.pinned if name not in kept]:
        notes.append(f"No longer pinned, as the table does not have the same job: {listed(gone)}.")
    return kept
