"""A piece of work: an instance, and what the planner has made of it."""

from dataclasses import dataclass, fields, replace

from fmcsp.model.instance import Instance
from fmcsp.results.front import Point, balanced
from fmcsp.results.result import Result

_PROBLEM = tuple(field.name for field in fields(Instance) if field.compare and field.name != "name")


@dataclass(frozen=True)
class Work:
    instance: Instance
    result: Result | None = None
    chosen: int = 0
    """An index into the result's front."""
    by_hand: Point | None = None
    """A plan of the result's jobs that was changed by hand."""

    @property
    def point(self) -> Point | None:
        """The plan in hand, with its queues. None until there is a result."""
        return self.by_hand or (self.result.front[self.chosen] if self.result else None)

    @property
    def out_of_date(self) -> bool:
        return self.result is not None and not _same_problem(self.instance, self.result.instance)

    def edited(self, instance: Instance) -> "Work":
        """A result that still holds takes the new name too."""
        result = self.result
        if result and result.instance.name != instance.name and _same_problem(instance, result.instance):
            result = replace(result, instance=instance)
        return replace(self, instance=instance, result=result)

    def solved(self, result: Result) -> "Work":
        return Work(self.instance, result, balanced(result.values)).edited(self.instance)


def _same_problem(one: Instance, other: Instance) -> bool:
    return one is other or all(getattr(one, key) == getattr(other, key) for key in _PROBLEM)
