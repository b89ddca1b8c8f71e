"""A plant's rules in sentences, for the read-back."""

from fmcsp.io import plant_text
from fmcsp.model.instance import Instance
from fmcsp.model.resource import Resource
from fmcsp.model.routes import has_own_route
from fmcsp.text import wording

MAX_RULES, MAX_NAMED = 12, 4
_NEEDED = {
    "changeover": "Each changeover on {machines}{to} needs one",
    "work": "Each job{of} on {machines} needs one while it runs",
    "mounted": "One stays mounted on {machines} through each run of jobs{of}",
}


def plant_facts(instance: Instance) -> dict[str, str]:
    """By topic."""
    facts = {f"{each.name} (shared)": _resource(instance, each) for each in instance.resources[:MAX_RULES]}
    if instance.resources[MAX_RULES:]:
        facts["Also shared"] = f"{_named([each.name for each in instance.resources[MAX_RULES:]], 'and')}."
    facts |= {f"At {stage.name}": _stage(instance, number) for number, stage in enumerate(instance.stage_records)}
    linked = [f"{job.name} waits for {_named(list(job.components), 'and')}" for job in instance.jobs if job.components]
    more = f" There are {len(linked):,} such orders." * (len(linked) > MAX_NAMED)
    facts["Linked orders"] = f"{'; '.join(linked[:MAX_NAMED])}.{more}" * bool(linked)
    facts["Routes"] = _routes(instance)
    return facts


def _resource(instance: Instance, resource: Resource) -> str:
    machines = plant_text.with_stage_names(resource.machines, instance.stage_records)
    families = _named(list(resource.families), "or")
    of, to = (f" {word} {families}" * bool(families) for word in ("of", "to"))
    needed = _NEEDED[resource.needed_for].format(machines=_named(machines, "or"), of=of, to=to)
    shifts = f" They are there {plant_text.shifts_text(resource.shifts)}." * bool(resource.shifts)
    absent = [family for family in resource.families if family not in instance.families]
    idle = f" There are no jobs of {_named(absent, 'or')}." * bool(absent)
    return f"there {'is' if resource.count == 1 else 'are'} {resource.count:,}. {needed}.{shifts}{idle}"


def _stage(instance: Instance, number: int) -> str:
    stage = instance.stage_records[number]
    steps = [step for route in instance.routes for step in route[:-1] if step.stage == number]
    limits = [step.max_wait for step in steps if step.max_wait is not None]
    rules = ["work starts only if it can end without a pause"] * stage.no_pause
    if stage.held_until:
        rules.append(f"a job stays on its machine until its {plant_text.HELD_UNTIL[stage.held_until]}")
    if limits:
        ends = " to ".join(wording.difference(each, instance.unit) for each in sorted({min(limits), max(limits)}))
        who = "a job" if len(limits) == len(steps) else wording.count(len(limits), "job")
        rules.append(f"{who} must go on to the next step {f'within {ends}' if max(limits) else 'at once'}")
    return f"{'; '.join(rules)}." * bool(rules)


def _routes(instance: Instance) -> str:
    if not (own := [job for job in instance.jobs if has_own_route([job])]):
        return ""
    path = " → ".join(instance.stage_names[step.stage] for step in own[0].route(instance.stage_machines))
    others = f" In all, {len(own):,} jobs return to a stage or take the stages in another order." * (len(own) > 1)
    idle = " Without overtaking, a machine stands idle until such a job is back." * (not instance.overtaking)
    return f"{own[0].name} goes {path}.{others}{idle}"


def _named(names: list[str], word: str) -> str:
    *first, last = [*names[:MAX_NAMED], f"{len(names) - MAX_NAMED:,} more"] if names[MAX_NAMED:] else names or [""]
    return f"{', '.join(first)} {word} {last}" if first else last
