"""What new jobs take over from the instance whose jobs they replace. A table cannot state these rules itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmcsp.errors import listed
from fmcsp.io.tables import attributes
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.shop import Layout
from fmcsp.io.tables.slips import is_slip
from fmcsp.model.changeover_rules import ChangeoverRules
from fmcsp.model.changeovers import Changeovers
from fmcsp.model.instance import Instance, check_size
from fmcsp.model.job import Job
from fmcsp.model.names import key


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


def attribute_names(keep: Instance) -> list[str]:
    return list(keep.changeover_rules.by_attribute) if keep.changeover_rules else []


def changeovers(
    keep: Instance, families: Mapping[str, str], inquiry: Inquiry
) -> tuple[Changeovers, ChangeoverRules | None]:
    """The table for these `families`, each with its place. Those that look misspelt get no times from the rules."""
    table, rules, line = keep.changeovers, keep.changeover_rules, Layout(keep.machines, keep.stages)
    if not rules:
        return table, None
    new = [family for family in families if family not in table.index]
    slips = [family for family in new if _looks_misspelt(family, table.families, rules)]
    sound = [family for family in new if family not in slips]
    if rules.by_attribute and table == rules.table(table.families, line.machines, line.stages):
        # Nothing was edited, so nothing is lost with last week's combinations, which would pile up.
        table = table.among([])
    needed = [family for family in (*families, *filter(None, keep.set_up_for)) if family not in slips]
    check_size(0, len({*table.families, *families, *needed}), len(line.machines))
    rules = attributes.with_combine(rules, list(dict.fromkeys(needed)), line, inquiry)
    if sound:
        inquiry.notes.append(f"New families, whose changeovers follow from the rules: {listed(sound)}.")
    table = rules.completing(table, needed, line.machines, line.stages)
    return table.among([*table.families, *slips]), rules


def _looks_misspelt(family: str, known: Sequence[str], rules: ChangeoverRules) -> bool:
    if not rules.by_attribute:
        return any(is_slip(family, other) for other in known)
    for value, table in zip(rules.values_of(family) or (), rules.by_attribute.values(), strict=False):
        named = {key(name) for name in (*table.before, *table.after) if name}
        if key(value) not in named and any(is_slip(value, name) for name in named):
            return True
    return False
