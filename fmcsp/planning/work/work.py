"""A piece of work: an instance, and what the planner has made of it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial

from fmcsp.errors import InputError
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import LATENESS, MAKESPAN, TOTAL_TARDINESS, Axes, axes_named
from fmcsp.planning.edit.by_hand import move, without
from fmcsp.planning.edit.changes import DroppedJob
from fmcsp.planning.work.choosing import best_for, first_choice, overrun
from fmcsp.planning.work.preferences import Deadline, Preferences, with_splitting
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.results.front import Point, best_points, best_within
from fmcsp.results.result import Result

_PROBLEM = tuple(each.name for each in fields(Instance) if each.compare and each.name not in ("name", "split_families"))
_FOR_A_DEADLINE = Axes(TOTAL_TARDINESS, MAKESPAN)


@dataclass(frozen=True)
class Work:
    instance: Instance
    result: Result | None = None
    chosen: int = 0
    """An index into the result's front."""
    by_hand: Point | None = None
    """A plan of the result's jobs that was changed by hand."""
    preferences: Preferences = field(default_factory=Preferences)
    scenarios: Scenarios = field(default_factory=Scenarios)

    @property
    def point(self) -> Point | None:
        """The plan in hand, with its queues. None until there is a result."""
        return self.by_hand or (self.result.front[self.chosen] if self.result else None)

    @property
    def revision(self) -> int:
        """0 for a first plan."""
        return self.instance.past.revision if self.instance.past else 0

    @property
    def known_plans(self) -> tuple[Point, ...]:
        """For the next search to start from."""
        return (*(self.result.front if self.result else ()), *filter(None, [self.by_hand]))

    @property
    def axes(self) -> Axes:
        """Those of the next search. Unasked, the finish becomes one only for a deadline that would else be missed."""
        result, deadline = self.result, self.deadline
        if result and deadline is not None and self.instance.has_due_dates and not self.preferences.objectives:
            usual = result.front[first_choice(result, None)]
            if result.axes == _FOR_A_DEADLINE or overrun(result.instance, usual, deadline):
                return _FOR_A_DEADLINE
        return self.preferences.axes(self.instance)

    @property
    def deadline(self) -> Deadline | None:
        """As it reads on the result."""
        return self.preferences.deadline_on(self.result.instance if self.result else self.instance)

    @property
    def takes_margin(self) -> bool:
        """Whether lateness is an aim. A margin may delay the finish, so it rests while a deadline is fought for."""
        axes = self.axes
        for_a_deadline = self.deadline is not None and MAKESPAN in axes
        return self.instance.has_due_dates and not LATENESS.isdisjoint(axes) and not for_a_deadline

    @property
    def margin(self) -> float:
        """That of the next search."""
        return self.preferences.margin if self.takes_margin else 0

    @property
    def out_of_date(self) -> bool:
        """Where a search may split families unasked, a result holds whether or not it did."""
        return self._differs_from_result()

    def _differs_from_result(self, apart_from: str = "") -> bool:
        if not self.result:
            return False
        solved = self.result.instance
        if solved.split_families != self.instance.split_families and not self.preferences.may_split(self.instance):
            return True
        return not _same_but_for_splitting(self.instance, solved, apart_from)

    @property
    def shares_instance(self) -> bool:
        """Whether the result is of this very problem, so that a file need hold only one instance."""
        solved = self.result.instance if self.result else self.instance
        return solved.split_families == self.instance.split_families and not self.out_of_date

    @property
    def solved_as_preferred(self) -> bool:
        """Whether the result was searched for in the way that the next one would be."""
        if not self.result:
            return False
        splits = self.preferences.splits(self.instance)
        solved = self.result.axes, self.result.instance.split_families, self.result.margin
        return solved == (self.axes, splits, self.margin)

    @property
    def only_pins_changed(self) -> bool:
        """Whether it is out of date by its pins alone. Its plans then still have their times and scores."""
        return self.out_of_date and not self._differs_from_result(apart_from="pinned")

    def changed_by_hand(self, plan: Point) -> "Work":
        """Moves that lead back to the chosen option leave nothing changed by hand."""
        as_chosen = self.result and _same_plan(plan, self.result.front[self.chosen])
        return replace(self, by_hand=None if as_chosen else plan)

    def pinning(self, jobs: Sequence[str]) -> "Work":
        """With `jobs` as its only pins. Raises InputError if no plan can keep them.

        They move to the head of the plan in hand, unless that takes a forbidden changeover, which a search can avoid.
        """
        work = self.edited(self.preferences.changed(self.instance, partial(replace, pinned=tuple(jobs))))
        if self.result and self.point and (known := [job for job in jobs if job in self.result.instance.job_index]):
            with suppress(InputError):
                plan = move(self.result.instance, self.point, known, None)
                if not plan.queues or plan.queues != self.point.queues:
                    return work.changed_by_hand(plan)
        return work

    def dropping(self, job: str) -> "Work":
        """Without that job. The plans keep their order, unless the gap leaves a forbidden changeover for a search."""
        work = self.edited(self.preferences.changed(self.instance, DroppedJob(job).made_to))
        if not (self.result and self.point) or self._differs_from_result(apart_from="pinned"):
            return work
        plans = []
        with suppress(InputError):
            instance = DroppedJob(job).made_to(self.result.instance)
            plans.append(without(instance, self.point, job))
            for point in self.result.front:
                with suppress(InputError):
                    plans.append(without(instance, point, job))
        if not plans:
            return work
        front = best_points(plans[1:] or plans, self.result.axes)
        result = replace(self.result, instance=instance, front=front, proven=False, lower_bounds=None, history=())
        chosen = best_within([point.on(result.axes) for point in front], plans[0].on(result.axes)[0]) or 0
        result, untried = replace(result, reason="", dropped=(*result.dropped, job)), self.scenarios.changes
        return replace(work, result=result, chosen=chosen, scenarios=Scenarios(untried)).changed_by_hand(plans[0])

    def edited(self, instance: Instance) -> "Work":
        """A result that still holds takes the new name and details. To change the rule on splitting is to mean it."""
        preferences = self.preferences
        if instance.split_families != self.instance.split_families:
            preferences = replace(preferences, keep_families_whole=not instance.split_families)
        work, result = replace(self, instance=instance, preferences=preferences), self.result
        is_reworded = result and (result.instance.name, result.instance.details) != (instance.name, instance.details)
        if result and is_reworded and not work._differs_from_result(apart_from="pinned"):
            reworded = replace(instance, split_families=result.instance.split_families, pinned=result.instance.pinned)
            return replace(work, result=replace(result, instance=reworded))
        return work

    def with_floor_columns(self, headings: Sequence[str]) -> "Work":
        return replace(self, preferences=replace(self.preferences, floor_columns=tuple(headings)))

    def with_objectives(self, names: Sequence[str]) -> "Work":
        return replace(self, preferences=replace(self.preferences, objectives=axes_named(names).names))

    def with_margin(self, hours: float) -> "Work":
        return replace(self, preferences=replace(self.preferences, margin=hours))

    def with_families_whole(self, whole: bool) -> "Work":
        """Raises InputError if whole families leave no schedule."""
        preferences = replace(self.preferences, keep_families_whole=whole)
        if not whole and preferences.splits(self.instance):
            return replace(self, preferences=preferences)
        return replace(self, instance=with_splitting(self.instance, not whole), preferences=preferences)

    def with_deadline(self, deadline: Deadline | None) -> "Work":
        """Takes the best option for it. A plan changed by hand stays, as does a picked option that makes it."""
        work = replace(self, preferences=replace(self.preferences, deadline=deadline))
        if not (result := work.result) or work.deadline is None or work.by_hand:
            return work
        if self._picked and not overrun(result.instance, result.front[self.chosen], work.deadline):
            return work
        return replace(work, chosen=best_for(result, work.deadline))

    @property
    def _picked(self) -> bool:
        return self.result is not None and self.chosen != first_choice(self.result, self.deadline)

    def solved(self, result: Result) -> "Work":
        """On the same problem a plan changed by hand stays, and so does a result that a stopped search only matched.

        An option that the planner picked stays too, or gives way to one that beats it.
        """
        before = self.result
        same = before is not None and _same_problem(before.instance, result.instance)
        if before and same and result.stopped and (result.axes, result.values) == (before.axes, before.values):
            return self
        chosen = first_choice(result, self.preferences.deadline_on(result.instance))
        if before and same and result.axes == before.axes and self._picked:
            successor = best_within(result.values, before.values[self.chosen][0])
            chosen = chosen if successor is None else successor
        by_hand = self.by_hand if same else None
        untried = Scenarios(self.scenarios.changes)
        return replace(self, result=result, chosen=chosen, by_hand=by_hand, scenarios=untried).edited(self.instance)


def _same_plan(one: Point, other: Point) -> bool:
    """On a plant, many lists give the same times."""
    if one.operations and other.operations:
        return set(one.operations) == set(other.operations)
    return one == other


def _same_problem(one: Instance, other: Instance) -> bool:
    return one.split_families == other.split_families and _same_but_for_splitting(one, other)


def _same_but_for_splitting(one: Instance, other: Instance, apart_from: str = "") -> bool:
    return one is other or all(getattr(one, key) == getattr(other, key) for key in _PROBLEM if key != apart_from)
