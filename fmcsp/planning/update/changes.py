"""What an export has changed, order by order."""

from collections.abc import Iterable
from typing import NamedTuple

from fmcsp.planning.update.orders import Order
from fmcsp.text import wording


class Changes(NamedTuple):
    """Each holds the names of orders.

    Example:
        >>> from fmcsp.planning.update.changes import Changes
        >>> Changes(finished=("A", "B"), new=("C",), dates=("D",)).in_words()
        '2 finished, 1 new, 1 date changed'
    """

    finished: tuple[str, ...] = ()
    part_done: tuple[str, ...] = ()
    """Those that are open, and of which some work has begun."""
    cancelled: tuple[str, ...] = ()
    on_hold: tuple[str, ...] = ()
    new: tuple[str, ...] = ()
    """With those that are back from being on hold."""
    quantities: tuple[str, ...] = ()
    """Those whose work takes another time than it did."""
    dates: tuple[str, ...] = ()
    priorities: tuple[str, ...] = ()

    def in_words(self) -> str:
        states = zip(self, ("finished", "part done", "cancelled", "on hold", "new"), strict=False)
        parts = [f"{len(names):,} {what}" for names, what in states if names]
        nouns = ("quantity", "quantities"), ("date", "dates"), ("priority", "priorities")
        edits = [wording.count(len(names), *noun) for names, noun in zip(self[-3:], nouns, strict=True) if names]
        if edits:
            parts.append(" and ".join(filter(None, [", ".join(edits[:-1]), edits[-1]])) + " changed")
        return ", ".join(parts) or "Nothing has changed"


def changes_of(orders: Iterable[Order], now: float) -> Changes:
    """`now` is in working time. A release that was before it, and still is, changes nothing."""
    found: dict[str, list[str]] = {name: [] for name in Changes._fields}
    for order in orders:
        job, known, is_open = order.job, order.known, order.is_open
        has_begun = any(each.begun or each.booking.left is not None for each in order.steps)
        kinds = {"new": is_open}
        if known:
            is_due = (job.due_date or job.due) == (known.due_date or known.due)
            kinds = {
                "finished": order.status == "finished",
                "part_done": is_open and has_begun,
                "cancelled": order.status == "cancelled",
                "on_hold": order.status == "hold",
                "quantities": is_open and order.has_other_times,
                "dates": is_open and not (is_due and max(job.release, now) == max(known.release, now)),
                "priorities": is_open and job.weight != known.weight,
            }
        for kind in filter(kinds.__getitem__, kinds):
            found[kind].append(job.name)
    return Changes(*(tuple(sorted(names)) for names in found.values()))
