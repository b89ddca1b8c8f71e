"""What an order says beside its times: its quantity, its dates, how urgent it is and how it travels."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from fmcsp.errors import Question, did_you_mean
from fmcsp.io.plant_text import parse_names
from fmcsp.io.tables.cells.dates import When, as_datetime, read_moments
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank
from fmcsp.io.tables.columns import roles
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.inquiry import MAX_PROBLEMS, Inquiry
from fmcsp.io.tables.orders.job_rows import Listing, numbers_in
from fmcsp.model.job_fields import MAX_BATCHES

_URGENCY = {"lowest": 0, "low": 1, "normal": 2, "medium": 2, "standard": 2, "high": 3, "urgent": 4, "rush": 4}
_URGENCY |= {"critical": 5, "highest": 5}
_AMOUNTS = {
    **{"g": ("mass", 0.001), "kg": ("mass", 1), "lb": ("mass", 0.45359237), "lbs": ("mass", 0.45359237)},
    **dict.fromkeys(("t", "tonne", "tonnes"), ("mass", 1000)),
    **{"ml": ("volume", 0.001), "l": ("volume", 1), "hl": ("volume", 100)},
}
_THOUSANDS = re.compile(r"(?i)\b(?:x?1[,. ]?000s?|000s?|thousands?|k ?pcs)\b|\(k\)")

Column = tuple[Listing, int]


def column_for(listings: Sequence[Listing], role: str) -> Column | None:
    return next(((each, at) for each in listings for at, use in each.table.uses.items() if use == role), None)


def _numbers(column: Column, what: str, inquiry: Inquiry) -> dict[str, float]:
    return column[0].by_job(column[1], numbers_in(column[0].table, column[1], what, inquiry), inquiry)


@dataclass
class Quantities:
    """They are read only if something depends on them."""

    column: Column | None
    orders: Table
    inquiry: Inquiry

    @property
    def heading(self) -> str:
        return self.column[0].table.headings[self.column[1]].text if self.column else ""

    @property
    def place(self) -> str:
        return (self.column[0].table if self.column else self.orders).sheet.place

    def require(self, table: Table, heading: Heading) -> None:
        if self.column:
            self.inquiry.notes.append(f"Times are per piece, and were multiplied by '{self.heading}'.")
            return
        kind = "is a rate" if heading.rate else "is per piece" if heading.per else "counts pieces"
        text = f"{table.sheet.place}: '{heading.text}' {kind}, so each job needs a quantity."
        own = self.orders.headings
        if table.sheet is self.orders.sheet and (
            bare := [
                at for at in table.used_as("time") if not (own[at].per or own[at].unit or own[at].role or own[at].told)
            ]
        ):
            name, choices = table.name_of(bare[0]), {"quantity": "Yes", "time": "No, a machine's time", "ignore": "No"}
            raise Question(f"{text} Is that '{name}'?", roles.PREFIX + name, choices, table.preview())
        self.inquiry.problems.append(f"{text} Add a column headed Quantity.")

    def scale_for(self, table: Table, heading: Heading) -> float:
        """How many of what `heading` counts make one of the quantity: 0.001 where that is in kg and the rate in t/h."""
        own = next((_AMOUNTS[word] for word in words(self.heading) if word in _AMOUNTS), None)
        counted = words(heading.text.removeprefix(heading.name) or heading.text)
        other = next((_AMOUNTS[word] for word in counted if word in _AMOUNTS), None)
        scale = 1000.0 if _THOUSANDS.search(self.heading) else 1.0
        if own and other and own[0] == other[0]:
            scale *= own[1] / other[1]
        elif own and other:
            self.inquiry.problems.append(
                f"{table.sheet.place}: '{heading.text}' counts {other[0]}, but '{self.heading}' is a {own[0]}. "
                "Give both in one unit."
            )
        if scale != 1:
            self.inquiry.notes.append(f"For '{heading.text}', the numbers under '{self.heading}' count {scale:g} each.")
        return scale

    def of(self, job: str, listing: Listing, row: int) -> float:
        """Where quantities stand in the rows of the operations, each has its own: fewer after scrap, say."""
        if self.column and self.column[0] is listing:
            return self._of_rows[row]
        return self.of_jobs.get(job, 0)

    @cached_property
    def _of_rows(self) -> dict[int, float]:
        counts, so_far = {}, dict[str, float]()
        for listing, column in filter(None, [self.column]):
            table = listing.table
            numbers = numbers_in(table, column, "a quantity", self.inquiry)
            for row, name, count in zip(table.rows, listing.keys, numbers, strict=True):
                if count is None and name not in so_far:
                    self.inquiry.problems.append(f"{table.sheet.at(row, column)}: the quantity is missing. Fill it in.")
                counts[row] = so_far[name] = so_far.get(name, 0) if count is None else count
        return counts

    @cached_property
    def of_jobs(self) -> dict[str, float]:
        if not self.column:
            return {}
        listing, column = self.column
        return listing.by_job(column, list(self._of_rows.values()), self.inquiry)


def moments(listings: Sequence[Listing], role: str, exact: bool, inquiry: Inquiry) -> dict[str, When]:
    if not (column := column_for(listings, role)):
        return {}
    listing, at = column
    found = read_moments(listing.table, at, inquiry, numbers_are_minutes=exact)
    if role == "due" and any(isinstance(each, date) and not isinstance(each, datetime) for each in found):
        inquiry.notes.append("A due date without a time of day means the end of that day.")
    return dict(listing.by_job(at, found, inquiry))


def releases(listings: Sequence[Listing], exact: bool, inquiry: Inquiry) -> dict[str, When]:
    """The later of the earliest start and the material's date."""
    found = moments(listings, "release", exact, inquiry)
    for job, material in moments(listings, "material", exact, inquiry).items():
        own = found.get(job)
        if isinstance(own, date) and isinstance(material, date):
            dates = as_datetime(own), as_datetime(material)
            if bool(dates[0].tzinfo) == bool(dates[1].tzinfo):
                found[job] = max(dates)
            else:
                inquiry.problems.append(
                    f"{listings[0].table.sheet.place}: of the release and the material's date of '{job}', only one has "
                    "an offset from UTC. Write both alike."
                )
        elif isinstance(own, float) and isinstance(material, float):
            found[job] = max(own, material)
        elif not own:
            found[job] = material
        elif material:
            place = listings[0].table.sheet.place
            inquiry.problems.append(f"{place}: job '{job}' may start after a date and after minutes. Give two dates.")
    return found


def weights(listings: Sequence[Listing], has_due_dates: bool, inquiry: Inquiry) -> dict[str, float] | None:
    """None if no column gives them."""
    if column := column_for(listings, "weight"):
        return _numbers(column, "a weight such as 3", inquiry)
    column = column_for(listings, "priority")
    matters = column and (has_due_dates or column[0].table.headings[column[1]].told or "urgent" in inquiry.answers)
    return _ranks(column, inquiry) if column and matters else None


def _ranks(column: Column, inquiry: Inquiry) -> dict[str, float] | None:
    """Priorities give only an order, so the least urgent weighs 1, the next 2, and so on."""
    listing, at = column
    table, heading = listing.table, listing.table.headings[at].text
    texts = {job: text for job, text in listing.texts(at, inquiry).items() if not is_blank(text)}
    levels: dict[str, Any] = {text: _URGENCY.get(key(text)) for text in texts.values()}
    if len(levels) < 2 and len(texts) in (0, len(listing.key_of)):
        return None
    most_urgent = "high"
    if None in levels.values():
        numbers = {text: re.fullmatch(r"\D*?(-?\d+(?:[.,]\d+)?)\D*", text) for text in levels}
        levels = {text: float(match[1].replace(",", ".")) for text, match in numbers.items() if match}
        if len(levels) < len(numbers):
            levels = {text: key(text) for text in numbers}
            if any(len(level) > 1 for level in levels.values()):
                text = f"{table.sheet.place}: '{heading}' has no plain order. Write numbers, or Low, Normal and High."
                inquiry.ask(f"{text} Or is it not to be used?", "urgent", {"none": "Do not use it"}, table.preview())
                return None
        first, last = min(levels, key=levels.__getitem__), max(levels, key=levels.__getitem__)
        choices = {"low": f"{first} is the most urgent", "high": f"{last} is the most urgent", "none": "Do not use it"}
        text = f"{table.sheet.place}: which end of '{heading}' is urgent?"
        most_urgent = inquiry.ask(text, "urgent", choices, table.preview())
    if key(inquiry.answers.get("urgent", "")) == "none":
        return None
    order = sorted(set(levels.values()), reverse=most_urgent == "low")
    # A job without a priority weighs 1, so a lone priority must weigh more.
    ranks = {level: float(rank) for rank, level in enumerate(order, 1 + (len(order) == 1))}
    told = [f"{text} weighs {ranks[levels[text]]:g}" for text in sorted(levels, key=lambda text: -ranks[levels[text]])]
    inquiry.notes.append(f"Lateness counts by '{heading}': {', '.join(told[:8])}{'…' if told[8:] else '.'}")
    return {job: ranks[levels[text]] for job, text in texts.items()}


def batches(listings: Sequence[Listing], quantities: Quantities, inquiry: Inquiry) -> dict[str, int] | None:
    """Into how many parts each job is split on its way. None if no column says."""
    counted, sized = column_for(listings, "batches"), column_for(listings, "transfer")
    found: dict[str, float] = {}
    if sized:
        table, counts = sized[0].table, quantities.of_jobs
        if not quantities.column:
            quantities.require(table, table.headings[sized[1]])
        sizes = _numbers(sized, "a number of pieces", inquiry)
        found = {job: math.ceil(min(counts.get(job, 0) / size, MAX_BATCHES)) for job, size in sizes.items() if size}
        if any(counts.get(job, 0) % sizes[job] for job, count in found.items() if count > 1):
            inquiry.notes.append("An order that its transfer quantity does not divide moves in smaller, equal parts.")
    if counted:
        stated = _numbers(counted, "a number of batches", inquiry)
        for job, place in counted[0].places(counted[1]).items():
            if stated.get(job, 1) % 1 or stated.get(job, 1) > MAX_BATCHES:
                inquiry.problems.append(f"{place}: batches are a whole number up to {MAX_BATCHES:,}. Correct the cell.")
        found |= stated
    return {job: max(1, int(count)) for job, count in found.items()} if counted or sized else None


def predecessors(listing: Listing, known: Collection[str], inquiry: Inquiry) -> Iterator[tuple[str, str, int | None]]:
    """A job, an order that must be complete first, and the row that says so unless that is the other order's."""
    table, spellings = listing.table, {key(job): job for job in known}
    jobs = {name: job for job, name in listing.key_of.items()}
    for column in table.used_as("after", "parent"):
        for row, owner in zip(table.rows, listing.keys, strict=True):
            for name in parse_names(table.text(row, column), spellings):
                if other := spellings.get(key(name)):
                    is_after = table.uses[column] == "after"
                    if other != jobs[owner]:
                        yield (jobs[owner], other, row) if is_after else (other, jobs[owner], None)
                elif not is_blank(name) and name != "0":
                    inquiry.problems.append(
                        f"{table.sheet.at(row, column)}: '{name}' is not among the orders. If it is finished, clear "
                        f"the cell.{did_you_mean(name, known) if len(inquiry.problems) < MAX_PROBLEMS else ''}"
                    )
