"""For an update: what the tables say has become of each order and step."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fmcsp.io.tables.orders.progress import MEANINGS, Progress, Subject
from fmcsp.io.tables.orders.steps import StepReader
from fmcsp.planning.update.export import Booking, Bookings, Status


def book(
    found: Bookings,
    names: Sequence[str],
    states: Mapping[Subject, Progress],
    operations: Mapping[int, Progress],
    reader: StepReader,
) -> None:
    """`operations` holds how far each row has come, where the orders' operations have rows of their own."""
    rows = {
        job: [operations[stop.row] for visits in steps for stops in visits for stop in stops] if operations else []
        for job, steps in reader.visits_by_step.items()
    }
    # A status that is the same on all rows of every order may well be the order's.
    by_operation = any(len(set(own)) > 1 for own in rows.values())
    found.orders.clear()
    found.steps.clear()
    told = [*states.values()]
    found.tells_starts = any(each.start or (each.status == "running" and not each.has_quantity) for each in told)
    found.tells_starts &= not by_operation or any(
        each.status == "running" or each.start for each in operations.values()
    )
    for job in names:
        order, own = states.get(Subject(job)), rows.get(job, [])
        if own and not by_operation and not (order and (order.is_closed or own[0] == Progress())):
            order = own[0]
        steps = list(_steps(job, order or Progress(), operations if by_operation else {}, reader))
        stages = [stage for stage, _ in steps]
        found.steps |= {(job, at, stages[:number].count(at)): each for number, (at, each) in enumerate(steps)}
        status = _status(order, [each for _, each in steps])
        found.orders[job] = Booking(status, order.start if order else None, order.end if order else None)


def _status(order: Progress | None, steps: Sequence[Booking]) -> Status | None:
    statuses = [each.status for each in steps]
    if order and order.is_closed:
        return order.status
    if "hold" in statuses:
        return "hold"
    if steps and all(each.is_closed or (each.left is not None and not each.left) for each in steps):
        return "cancelled" if statuses[-1] == "cancelled" else "finished"
    return order.status if order else "open" if any(statuses) else None


def _steps(
    job: str, order: Progress, operations: Mapping[int, Progress], reader: StepReader
) -> Iterator[tuple[int, Booking]]:
    """Each with its stage. Operations that follow each other on the same machines are one step."""
    order = replace(order, status="open")
    for visits in reader.visits_by_step.get(job, ()):
        left, parts = dict[int, float](), list[tuple[Progress, int | None]]()
        for stops in visits:
            own = [operations[stop.row] for stop in stops] if operations else []
            for machine, (time, lot) in reader.times(job, stops, [order, *own]).items():
                left[machine] = left.get(machine, 0) + max(0, time - lot)
            if own:
                furthest = max(own, key=lambda each: list(MEANINGS).index(each.status))
                named = reader.machine_named(stops[own.index(furthest)])
                parts.append((furthest, named if furthest.status in ("running", "finished") else None))
        statuses = {each.status for each, _ in parts}
        counted = len(statuses) > 1 or any(each.has_quantity for each in (order, *(each for each, _ in parts)))
        booking = Booking(left=left if counted else None)
        if parts:
            status = (
                _joined(statuses) if left or statuses <= {"hold", "cancelled"} or "hold" in statuses else "finished"
            )
            booking = Booking(status, parts[0][0].start, parts[-1][0].end, booking.left, parts[-1][1])
        yield reader.stage_of(visits[0][0]), booking


def _joined(statuses: set[Status]) -> Status:
    if len(statuses) == 1 or "hold" in statuses:
        return "hold" if "hold" in statuses else next(iter(statuses))
    return "running" if "running" in statuses else "open"
