"""How far each order and operation has come, as an export says."""

import math
from dataclasses import dataclass
from typing import NamedTuple, cast

from fmcsp.errors import Question, did_you_mean
from fmcsp.io.tables.cells.dates import When, read_moments
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank
from fmcsp.io.tables.columns.doubts import is_flag
from fmcsp.io.tables.columns.headings import STATUSES, YES, words
from fmcsp.io.tables.inquiry import MAX_PROBLEMS, Inquiry
from fmcsp.io.tables.orders.job_rows import Listing, numbers_in, shares
from fmcsp.planning.update.export import Status

MEANINGS = {"open": "Open", "running": "Running", "finished": "Finished", "hold": "On hold", "cancelled": "Cancelled"}
"""Where a row has two statuses, the later of these counts."""


class Subject(NamedTuple):
    """An order or, with a machine, one of its operations."""

    order: str
    step: str = ""
    machine: str = ""


@dataclass(frozen=True)
class Progress:
    status: Status = "open"
    done: float | None = None
    remaining: float | None = None
    start: When = None
    end: When = None
    share_done: float = 0

    @property
    def is_closed(self) -> bool:
        return self.status not in ("open", "running")

    @property
    def has_quantity(self) -> bool:
        return bool(self.done or self.share_done) or self.remaining is not None

    def share_left(self, quantity: float) -> float:
        if self.is_closed:
            return 0
        left = quantity - (self.done or 0) if self.remaining is None else self.remaining
        return max(0, min(left / quantity if quantity else 1, 1 - self.share_done if self.share_done else math.inf))


def of_rows(listing: Listing, inquiry: Inquiry) -> dict[int, Progress]:
    """Empty where the table has no column about it."""
    table = listing.table
    if not table.used_as("status", "done", "remaining", "percent_done", "actual_start", "actual_end"):
        return {}
    blank = [None] * len(table.rows)
    done, remaining = (
        next((numbers_in(table, column, "a quantity", inquiry) for column in table.used_as(role)), blank)
        for role in ("done", "remaining")
    )
    starts, ends = (
        next((read_moments(table, column, inquiry) for column in table.used_as(role)), blank)
        for role in ("actual_start", "actual_end")
    )
    parts = next((shares(table, column, "percent_done", inquiry) for column in table.used_as("percent_done")), blank)
    meanings, found = _statuses(table, inquiry), {}
    for at, row in enumerate(table.rows):
        stated = [
            each for column in table.used_as("status") if (each := meanings.get((column, key(table.text(row, column)))))
        ]
        implied = "running" if starts[at] or done[at] or parts[at] else "open"
        # The end of a part of an order is booked too, so only without a status does an end say that it is finished.
        is_over = remaining[at] == 0 or (ends[at] and not stated and not remaining[at])
        status = max([*stated, "finished" if is_over else implied], key=list(MEANINGS).index)
        found[row] = Progress(cast(Status, status), done[at], remaining[at], starts[at], ends[at], parts[at] or 0)
    return found


def _statuses(table: Table, inquiry: Inquiry) -> dict[tuple[int, str], str]:
    """The meaning of each word, by its column and its key."""
    told = {key(option): key(answer) for option, answer in inquiry.answers.items()}
    meanings, unknown = dict[tuple[int, str], str](), []
    for column in table.used_as("status"):
        if is_flag(table, column):
            meanings |= {(column, yes): STATUSES[" ".join(words(table.headings[column].text))] for yes in YES}
            continue
        rows = {table.name(row, column, inquiry.problems): row for row in table.rows[::-1]}
        for word in (word for word in sorted(rows, key=rows.__getitem__) if word and not is_blank(word)):
            option, plain = f"status:{word}", STATUSES.get(" ".join(words(word)))
            text = f"{table.sheet.place}: what does '{word}' under '{table.headings[column].text}' mean?"
            answer = told.get(key(option))
            if answer or not plain:
                inquiry.asked.setdefault(option, Question(text, option, MEANINGS))
            if (meaning := STATUSES.get(answer, answer) if answer else plain) in MEANINGS:
                meanings[column, key(word)] = meaning or ""
            else:
                slip = f" '{answer}' is not a choice.{did_you_mean(answer, MEANINGS)}" if answer else ""
                unknown.append(Question(text + slip, option, MEANINGS, table.preview()))
    if unknown:
        raise Question.together(unknown[:MAX_PROBLEMS])
    return meanings
