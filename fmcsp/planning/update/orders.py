"""Each order of an update, step by step: what the plan had for it, corrected by what the export says.

Moments are minutes on the clock.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from difflib import SequenceMatcher

from fmcsp.errors import InputError
from fmcsp.model.job import Job, Step
from fmcsp.model.past import FixedStep
from fmcsp.planning.update.export import Booking, Bookings, Status
from fmcsp.planning.update.hours import Hours

OVERRUN_SHARE = 0.1
"""Of its time, what is taken to be left of a step that has had all of that time and is still running."""
_SAME_TIME = 1e-3


@dataclass(eq=False)
class OrderStep:
    job: str
    family: str
    step: Step
    """With the times for all of the order's pieces."""
    machine: int
    planned: tuple[float, float] | None = None
    """Its start and end in the plan in use."""
    place: float | None = None
    """In that plan's list."""
    task: FixedStep | None = None
    """While it went just as planned. `changeover` is the one that had begun before it."""
    changeover: FixedStep | None = None
    is_old: bool = False
    """Whether it had ended at the last revision."""
    booking: Booking = Booking()  # noqa: RUF009 (a tuple)
    growth: float = 0
    """How much longer it takes than the plan had it."""

    begun: bool = False
    done: bool = False
    is_stated: bool = False
    """Whether the export says how far it has come, or that a later step has begun."""
    start: float | None = None
    end: float | None = None
    left: float = 0
    """While it runs: the work from now on."""
    keeps_lot: bool = False
    """Whether it waits on a machine that has spent its time a lot."""

    @property
    def time(self) -> float:
        return self.step.times.get(self.machine, 0)

    @property
    def is_running(self) -> bool:
        return self.begun and not self.done

    def finish(self, start: float | None = None, end: float | None = None) -> None:
        """A time that is not given stays as planned, or else is unknown."""
        times = self.start if start is None else start, self.end if end is None else end
        if not self.done or times != (self.start, self.end):
            self.task, (self.start, self.end) = None, times
        self.begun = self.done = True

    def run(self, left: float, start: float | None) -> None:
        self.task, self.begun, self.done, self.start, self.end, self.left = None, True, False, start, None, left

    def put_back(self) -> None:
        self.task, self.begun, self.done, self.start, self.end = None, False, False, None, None

    def to_plan(self) -> Step:
        """What has not begun takes only as long as its remaining pieces need."""
        left, step = self.booking.left, self.step
        if self.begun or (left is None and not self.keeps_lot):
            return step
        lots = {each: 0 if self.keeps_lot and each == self.machine else step.lot_times[each] for each in step.times}
        runs = {each: (left or {}).get(each, time - step.lot_times[each]) for each, time in step.times.items()}
        return step._replace(times={each: round(runs[each] + lots[each], 9) for each in runs}, lot_times=lots)


@dataclass(eq=False)
class Order:
    job: Job
    steps: list[OrderStep]
    known: Job | None = None
    """As the plan in use has it, and `planned_end` when it had it complete."""
    planned_end: float | None = None
    booking: Booking = Booking()  # noqa: RUF009 (a tuple)
    status: Status = "open"
    ended: float | None = None
    """When the export says that it was finished."""
    is_overdue: bool = False
    """Whether the plan had it complete, and the export says only that it is not."""
    has_other_times: bool = False
    behind: int = 0
    """How many of its steps an earlier update found done."""

    @property
    def is_open(self) -> bool:
        return self.status in ("open", "running")

    def take_route(self, job: Job, route: Sequence[Step], bookings: Bookings) -> None:
        """Joins the export's steps to the plan's. Those that were done before a hold stay out."""
        stages, steps = [step.stage for step in route], list[OrderStep]()
        found = [bookings.steps.get((job.name, at, stages[:n].count(at)), Booking()) for n, at in enumerate(stages)]
        last_begun = max((number for number, each in enumerate(self.steps) if each.begun), default=-1)
        passed = 0
        for old, new in _pairs([each.step.stage for each in self.steps], stages):
            if old is not None:
                passed, own = old + 1, self.steps[old]
                if new is not None:
                    self._renew(own, route[new], found[new], bookings)
                elif bookings.lists_operations and len(steps) == old and all(each.booking.is_closed for each in steps):
                    # An export of open operations drops those at the head of a route as they are finished.
                    own.booking = Booking("finished")
                if (new is not None or own.begun or bookings.lists_operations) and own.booking.status != "cancelled":
                    steps.append(own)
            elif new is not None and passed > last_begun and (passed or new >= self.behind):
                booking = found[new]
                if booking.status != "cancelled" and not (self.known and booking.is_closed):
                    steps.append(OrderStep(job.name, job.family, route[new], min(route[new].times), booking=booking))
        self.job, self.steps = job, steps
        for each in steps:
            each.family = each.family if each.begun else job.family

    def _renew(self, own: OrderStep, step: Step, booking: Booking, bookings: Bookings) -> None:
        shared = [step.times[each] - time for each, time in own.step.times.items() if each in step.times]
        growth = step.times[own.machine] - own.time if own.machine in step.times else max(shared, default=0)
        if bookings.counts_down and growth < -_SAME_TIME and booking.left is None:
            booking = booking._replace(left={each: time - step.lot_times[each] for each, time in step.times.items()})
        elif abs(growth) > _SAME_TIME and not own.done and (booking.left is None or growth < 0):
            # The plan holds only what was left of a step that is part done, so there a longer time proves nothing.
            own.growth, self.has_other_times = growth, True
        own.booking = booking
        if own.begun and (own.done or own.machine not in step.times) and booking.status is None:
            own.step = step if own.machine in step.times and booking.left is not None else own.step
            return
        own.step, machine = step, own.machine if own.machine in step.times else min(step.times)
        machine = booking.machine if booking.machine is not None and booking.machine in step.times else machine
        if machine != own.machine:
            own.machine, own.task = machine, None

    def follow_export(self, hours: Hours, tells_starts: bool) -> None:
        """Corrects the steps, which stand as planned until now."""
        steps, order = self.steps, self.booking
        if order.end is not None and self.status == "finished":
            self.ended = self._stated(hours, order.end, self.planned_end, ending=True)
        for each in steps:
            booking = each.booking
            if each is steps[0] and booking.start is None and not each.is_old:
                booking = booking._replace(start=order.start)
            self._book(each, booking, hours, tells_starts)
        if self.status == "finished":
            for each in steps:
                ended = each is steps[-1] and self.ended is not None and not each.step.wait
                each.finish(end=self.ended if ended else None)
                each.is_stated = True
        elif self.is_open and steps:
            self._keep_open(hours, tells_starts)
        self._keep_route(hours)

    def _stated(self, hours: Hours, moment: date | float, planned: float | None, *, ending: bool) -> float:
        minutes = hours.stated(moment, planned, ending=ending)
        if minutes > hours.now:
            raise InputError(
                f"order '{self.job.name}' has an actual {'end' if ending else 'start'} after the moment of the update. "
                "Update as of when the export was made, or correct that time."
            )
        return minutes

    def _book(self, each: OrderStep, booking: Booking, hours: Hours, tells_starts: bool) -> None:
        planned, where = each.planned or (None, None), (each.machine, each.family)
        start = None if booking.start is None else self._stated(hours, booking.start, planned[0], ending=False)
        if booking.status == "finished":
            end = None if booking.end is None else self._stated(hours, booking.end, planned[1], ending=True)
            if end is None and start not in (None, each.start) and start is not None:
                end = min(hours.now, hours.after(*where, start, each.time))
            each.finish(start, end)
        elif booking.status == "running":
            self._set_running(each, start, hours)
        elif booking.status == "open":
            if each.done or tells_starts:
                each.put_back()
        elif start is not None and start != each.start:
            _time_from(each, start, hours)
        if each.is_running and each.task and each.growth:
            each.run(max(0, each.left + each.growth), each.start)
        each.is_stated = each.begun and (booking.status in ("running", "finished") or start is not None)

    def _set_running(self, each: OrderStep, start: float | None, hours: Hours) -> None:
        since = each.start if start is None else start
        if (left := (each.booking.left or {}).get(each.machine)) is None:
            if each.is_running and each.task and since == each.start:
                return
            if start is None:
                left = each.time - each.step.lot_times[each.machine]
            else:
                left = each.time - hours.worked(each.machine, each.family, start, hours.now)
                left = left if left > 0 else each.time * OVERRUN_SHARE
        each.run(left, since)

    def _keep_open(self, hours: Hours, tells_starts: bool) -> None:
        """By what is said of the order as a whole. Its quantity done counts pieces that have passed all steps."""
        steps, last = self.steps, self.steps[-1]
        if any(each.booking.status for each in steps):
            return
        for each in steps:
            if (left := (each.booking.left or {}).get(each.machine)) is None:
                continue
            if each is last and each.begun:
                each.run(left, each.start)
                each.is_stated = True
            elif each.is_running and left < each.left:
                each.run(left, each.start)
        if self.booking.status == "open" and tells_starts:
            for each in steps[self.behind :]:
                each.put_back()
        elif self.booking.status and last.done and (last.end or 0) + last.step.wait <= hours.now:
            last.put_back()
            self.is_overdue = True
        elif self.booking.status == "running" and not steps[0].begun and steps[0].booking.left is None:
            steps[0].run(steps[0].time, None)
            steps[0].is_stated = True

    def _keep_route(self, hours: Hours) -> None:
        """What comes before a step that has begun is done, and what comes after one that has not, is not."""
        reached, finished = False, False
        for each in reversed(self.steps):
            if finished or (reached and not (each.is_running and (each.is_stated or self.job.batches > 1))):
                each.finish()
            each.is_stated |= reached
            reached, finished = each.is_stated, finished or (each.is_stated and each.done)
        for before, each in zip(self.steps, self.steps[1:], strict=False):
            if each.begun and not before.done and not (before.begun and self.job.batches > 1 and each.is_running):
                each.keeps_lot = each.is_stated
                each.put_back()
            elif each.task and not (each.is_stated or each.is_old or before.task) and self.job.batches == 1:
                arrival = (before.end or 0) + before.step.wait
                if arrival > (each.start or 0):
                    _time_from(each, arrival, hours)


def _time_from(each: OrderStep, start: float, hours: Hours) -> None:
    """It began then, and has taken as long as it should."""
    if start > hours.now:
        each.put_back()
    elif (end := hours.after(each.machine, each.family, start, each.time)) <= hours.now:
        each.finish(start, end)
    else:
        each.run(each.time - hours.worked(each.machine, each.family, start, hours.now), start)


def _pairs(old: Sequence[int], new: Sequence[int]) -> Iterator[tuple[int | None, int | None]]:
    """The places of the same step in two routes. They are matched from the end, as routes lose their heads."""
    if old == new:
        return iter([(place, place) for place in range(len(old))])
    found: list[tuple[int | None, int | None]] = []
    for kind, old_from, old_to, new_from, new_to in SequenceMatcher(None, old[::-1], new[::-1], False).get_opcodes():
        olds = [len(old) - 1 - place for place in range(old_from, old_to)]
        news = [len(new) - 1 - place for place in range(new_from, new_to)]
        if kind == "equal":
            found += zip(olds, news, strict=True)
        else:
            found += [*((None, place) for place in news), *((place, None) for place in olds)]
    return reversed(found)


def with_dates(job: Job, known: Job | None, stated: set[str], now: Job) -> Job:
    """It keeps the dates that the export does not give. `now` is the same job, released at the update."""
    if known and "due" not in stated:
        job = replace(job, due=known.due, due_date=known.due_date)
    if job.release or job.release_date:
        return job
    source = known if known and ("release" not in stated or known.release <= now.release) else now
    return replace(job, release=source.release, release_date=source.release_date)
