"""A date that can be promised, with the plan that keeps it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fmcsp.errors import listed
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import Axes
from fmcsp.planning.schedule.evaluation import bent_rules, queues_of
from fmcsp.planning.schedule.queues import families_split
from fmcsp.planning.work.scenarios import Found
from fmcsp.results.front import Point
from fmcsp.text import scores, wording

MOST_NAMED = 5


@dataclass(frozen=True)
class Offer:
    """A date for the order, with the plan that keeps it. Times are on the clock, from the plan's start."""

    completion: float
    hurt: Mapping[str, float]
    """The jobs that would end after both their due date and their planned end, and by how much. The worst is first."""
    cost: float
    """Those times by the jobs' weights, summed."""
    moved: int
    """How many other jobs would end at another time than planned, with or without harm."""
    instance: Instance = field(repr=False)
    """With the order as its last job, due at `completion`."""
    point: Point = field(repr=False)
    found: Found = field(repr=False, compare=False)
    whole_families: bool = field(default=False, repr=False)
    """Whether the present plan was to keep families whole, which pins can rule out once the order is there."""
    unmoved: "Offer | None" = field(default=None, repr=False)
    """On the first offer, if that moves jobs: the later date that leaves the present plan alone."""

    @property
    def text(self) -> str:
        instance, unit = self.instance, self.instance.unit
        done = f"{instance.jobs[-1].name} can be complete {wording.at(instance, self.completion)}"
        delays = [f"{job} by {wording.difference(delay, unit)}" for job, delay in self.hurt.items()]
        harm = f", if you delay {wording.names(delays, MOST_NAMED)}."
        bent = bent_rules(instance, self.point)
        if self.whole_families and instance.split_families:
            split = families_split(instance, queues_of(instance, self.point))
            bent += [f"splits {listed(split)}"] if split else []
        bends = " and ".join(bent)
        # On a steady revision, "moved" is a measure of its own, which passes over small shifts.
        moving = f"if {self.moved:,} of them may shift" if instance.is_steady else f"if you move {self.moved:,} of them"
        harmless = f", with no other order later than it is due or already planned, {moving}."
        outcome = harm if delays else harmless if self.moved else ", with every other order left as it is planned."
        return done + outcome + f" That plan {bends}." * bool(bends)

    def against(self, plan: Point, axes: Axes) -> str:
        """How it compares with the present plan, from which its moves count."""
        return scores.comparison(self.point, replace(plan, moved_jobs=0), "the present plan", self.instance, axes)


def latest_first(offers: Sequence[Offer]) -> list[Offer]:
    """All that there is to choose from."""
    return [*filter(None, [offers[0].unmoved]), *offers]
