"""A job in the instance format."""

from typing import Any

from fmcsp.io.json.instance_shape import JobShape
from fmcsp.io.json.json_values import plain, when_text
from fmcsp.model.job import Job
from fmcsp.model.job_fields import JOB_FIELDS
from fmcsp.model.time.calendar import Calendar


def from_entry(found: JobShape, family: str) -> Job:
    return Job(family=family, **{key: value for key, value in vars(found).items() if value is not None})


def to_entry(job: Job, calendar: Calendar | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": job.name, "times": plain(job.times)}
    if job.release:
        entry["release"] = plain([job.release])[0]
    if job.due is not None:
        entry["due"] = plain([job.due])[0]
    for field in JOB_FIELDS:
        if values := field.values(job):
            entry[field.key] = plain(values)[0] if field.per == "job" else plain(values)
    return entry | {
        key: when_text(when, calendar) for key in ("release_date", "due_date") if (when := getattr(job, key))
    }
