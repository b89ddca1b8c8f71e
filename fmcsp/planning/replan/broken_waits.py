"""Names the batches whose maximum wait a revision cannot keep."""

from fmcsp.model.compiled.replay import NO_JOB
from fmcsp.model.instance import Instance
from fmcsp.model.time.clock import moment_at
from fmcsp.text import wording


def broken_waits(instance: Instance) -> list[str]:
    """A sentence for each."""
    return list(overdue_steps(instance).values())


def overdue_steps(instance: Instance) -> dict[tuple[str, int], str]:
    """The sentences by job and by the step that starts too late, counted from 0."""
    if not (instance.past and instance.plant_rules):
        return {}
    scale, sentences = instance.line.scale, {}
    queues = instance.line.past.queues
    kept = {(each.job, each.step): each.placed for queue in queues for each in queue if each.job != NO_JOB}
    for (position, number), placed in sorted(kept.items()):
        name, route = instance.all_jobs[position].name, instance.routes[position]
        if number + 1 >= len(route) or (most := route[number].max_wait) is None:
            continue
        limit, following = placed.end + round(most * scale), kept.get((position, number + 1))
        if following:
            if following.start <= limit:
                continue
            verb, outcome = "has waited", "Check the batch."
        elif name in instance.plant.spoiled:
            verb = "has waited" if limit < instance.past.clock * scale else "will wait"
            outcome = "It is planned without that limit. Check the batch."
        else:
            continue
        stage, after = (instance.stage_names[step.stage] for step in route[number : number + 2])
        moment = wording.moment(instance, moment_at(instance.calendar, limit / scale))
        sentences[name, number + 1] = (
            f"Job '{name}' {verb} too long after '{stage}': it had to start at '{after}' by {moment}. {outcome}"
        )
    return sentences
