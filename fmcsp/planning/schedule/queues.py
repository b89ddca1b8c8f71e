"""Each machine's queue: from a sequence or from names, and the rules that queues can break."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fmcsp.errors import InputError, did_you_mean, listed
from fmcsp.model.changeovers.matrix import START
from fmcsp.model.compiled.feasibility import LET_IT_BE_SPLIT
from fmcsp.model.compiled.line import CANNOT
from fmcsp.model.compiled.plant import NONE
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers

Queues = list[Integers]
"""By machine: its jobs in order, by number."""
NamedQueues = Mapping[str, Sequence[str]]


def job_numbers(instance: Instance, sequence: Sequence[str]) -> Integers:
    """Refuses a sequence that does not name every job once."""
    order = _numbers(instance, sequence, "the sequence")
    if len(order) < len(instance.jobs):
        named = set(sequence)
        missing = (name for name in instance.job_index if name not in named)
        raise InputError(f"the sequence lacks {listed(missing)}. Name every job once.")
    return order


def _numbers(instance: Instance, names: Sequence[str], place: str, *, once: bool = True) -> Integers:
    index = instance.job_index
    if len(index.keys() & names) < len(names):
        for name, count in Counter(names).items():
            if name not in index:
                raise InputError(f"{place} names '{name}', which is not a job.{did_you_mean(name, index)}")
            if count > 1 and once:
                raise InputError(f"{place} names '{name}' {count} times. Name every job once.")
    return np.fromiter(map(index.__getitem__, names), np.int64, len(names))


def queue_numbers(instance: Instance, named: NamedQueues) -> Queues:
    """On a plant, a job may come to a machine more than once."""
    machines, once = instance.machines, not instance.plant_rules
    for name in named:
        if name not in machines:
            raise InputError(f"queues: '{name}' is not a machine.{did_you_mean(name, machines)}")
    return [_numbers(instance, named.get(name, ()), f"the queue of '{name}'", once=once) for name in machines]


def numbered(instance: Instance, order: Integers, named: NamedQueues) -> Queues:
    """Refuses queues that are no schedule of the instance."""
    machines, names, can = instance.machines, instance.current_order, instance.line.times != CANNOT
    queues, rank = queue_numbers(instance, named), np.argsort(order)
    for machine, (name, queue) in enumerate(zip(machines, queues, strict=True)):
        if len(unable := queue[~can[queue, machine]]):
            raise InputError(f"'{name}' cannot do job '{names[unable[0]]}'. Put the job on another machine.")
        if not instance.overtaking and len(ahead := np.flatnonzero(np.diff(rank[queue]) < 0)):
            raise InputError(
                f"job '{names[queue[ahead[0]]]}' overtakes on '{name}'. Follow the sequence, or allow overtaking."
            )
    for stage, members in zip(instance.stage_names, instance.stage_machines, strict=True):
        visits = np.bincount(np.concatenate([queues[machine] for machine in members]), minlength=len(names))
        if len(wrong := np.flatnonzero(visits != can[:, members].any(axis=1))):
            raise InputError(f"job '{names[wrong[0]]}' must be in exactly one queue of the stage '{stage}'.")
    return queues


def named(instance: Instance, queues: Queues) -> dict[str, tuple[str, ...]]:
    names = np.array(instance.current_order, dtype=object)
    return {machine: tuple(names[queue]) for machine, queue in zip(instance.machines, queues, strict=True)}


def changeovers_of(instance: Instance, queue: Integers) -> tuple[Integers, Integers]:
    """For each job of a queue, the family before it and its own."""
    families = instance.line.family[queue]
    return np.concatenate([[START], families])[:-1], families


class Clash(NamedTuple):
    what: str
    """To follow "changes over"."""
    remedy: str


def forbidden_changeover(instance: Instance, queues: Queues) -> Clash | None:
    """The first, if there is any."""
    forbidden = instance.line.setups.forbidden
    for machine, queue in enumerate(queues if instance.line.has_forbidden else ()):
        before, after = changeovers_of(instance, queue)
        for place in np.flatnonzero(forbidden[before, after, machine]):
            return clash(instance, before[place], after[place], machine)
    return None


def clash(instance: Instance, before: int, after: int, machine: int) -> Clash:
    """Why the changeover between these families, by number, is forbidden."""
    name = instance.machines[machine]
    if before == START and (family := instance.must_finish[machine]):
        return Clash(f"on '{name}' before the family '{family}' is finished", LET_IT_BE_SPLIT)
    source = instance.set_up_for[machine] if before == START else instance.families[before]
    pair = f"from {_source(source)} to '{instance.families[after]}'" + f" on '{name}'" * bool(instance.rules)
    return Clash(f"{pair}, which is forbidden", "Put another family between them.")


def _source(family: str | None) -> str:
    return f"'{family}'" if family else "the start"


def families_split(instance: Instance, queues: Queues) -> list[str]:
    """The families that run more than once on some machine."""
    split: dict[int, None] = {}
    for queue in queues:
        before, after = changeovers_of(instance, queue)
        split |= {family: None for family, runs in Counter(after[before != after].tolist()).items() if runs > 1}
    return [instance.families[family] for family in split]


def rules_bent(instance: Instance, queues: Queues) -> Iterator[str]:
    """What a schedule does that the solver may not, though the floor could. Each follows "The sequence"."""
    if not instance.split_families and (split := families_split(instance, queues)):
        yield f"splits {listed(split)}"
    rank = np.full(len(instance.jobs), len(instance.pinned))
    rank[[instance.job_index[name] for name in instance.pinned]] = range(len(instance.pinned))
    # A batch that holds a tank, or cannot wait, may go before the pins.
    tables = instance.plant.tables if instance.plant_rules else None
    urgent = [tables.plant.steps[head].job - tables.started for head in instance.plant.tied] if tables else []
    if _breaks_frozen_hours(instance, queues, {*urgent, *np.flatnonzero(rank < len(instance.pinned)).tolist()}):
        yield "changes the frozen hours"
    for queue in queues if instance.pinned else ():
        if (np.diff(rank[queue[~np.isin(queue, urgent)]]) < 0).any():
            yield "does not put the pinned jobs first"
            return


def _breaks_frozen_hours(instance: Instance, queues: Queues, free: set[int]) -> bool:
    """Each machine must begin with its frozen steps. The `free` jobs may go before them."""
    if not (instance.past and instance.past.frozen):
        return False
    tables, frozen = instance.plant.tables, [list[int]() for _ in queues]
    steps = (step for step in tables.plant.steps if step.frozen != NONE)
    for step in sorted(steps, key=lambda step: step.rank):
        if (job := step.job - tables.started) not in free:
            frozen[tables.plant.options[step.options_from + step.frozen].machine].append(job)
    others = ([job for job in queue.tolist() if job not in free] for queue in queues)
    return any(queue[: len(first)] != first for queue, first in zip(others, frozen, strict=True))
