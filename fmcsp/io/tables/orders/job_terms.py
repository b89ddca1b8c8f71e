"""What an order says beside its times: its quantity, its dates, how urgent it is and how it travels."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from fmcsp.errors import InputError, Question, listed
from fmcsp.io.tables.cells.dates import When, as_datetime, read_moments
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank, read_times
from fmcsp.io.tables.columns import job_columns, roles
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.model.job_fields import MAX_BATCHES

DATES = ("release", "material", "due")
OF_AN_ORDER = ("quantity", *DATES, "priority", "weight", "transfer", "batches")
OF_A_PART = ("transfer", "batches")
"""A quantity or a date in a routing is not an order's."""
_URGENCY = {"lowest": 0, "low": 1, "normal": 2, "medium": 2, "standard": 2, "high": 3, "urgent": 4, "rush": 4}
_URGENCY |= {"critical": 5, "highest": 5}
_AMOUNTS = {
    **{"g": ("mass", 0.001), "kg": ("mass", 1), "lb": ("mass", 0.45359237), "lbs": ("mass", 0.45359237)},
    **dict.fromkeys(("t", "tonne", "tonnes"), ("mass", 1000)),
    **{"ml": ("volume", 0.001), "l": ("volume", 1), "hl": ("volume", 100)},
}
_THOUSANDS = re.compile(r"(?i)\b(?:x?1[,. ]?000s?|000s?|thousands?|k ?pcs)\b|\(k\)")

Column = tuple[Listing, int]


def mark_columns(table: Table, wanted: Sequence[str], reserved: Collection[int], inquiry: Inquiry) -> None:
    """Gives at most one column to each of the `wanted` roles."""
    for role in wanted:
        columns = [each for each in table.columns(role) if each not in {*table.uses, *reserved} and table.filled(each)]
        if role in DATES:  # 'Released' may hold yes and no, and 'Delivery' a carrier.
            columns = [each for each in columns if re.search(r"\d|#", "".join(map(str, table.filled(each)[:50])))]
            columns = [each for each in columns if role in key(table.headings[each].name)] or columns
        if role in OF_A_PART:  # 'Batches' may list their names.
            columns = [each for each in columns if table.headings[each].told or job_columns.holds_times(table, each)]
        if len(columns) > 1 and role in ("quantity", *DATES) and not _is_moot(table, role, inquiry):
            if table.headings[columns[0]].told:
                raise InputError(
                    f"{table.sheet.place}: {listed(table.texts_of(columns))} are all the {role}. Keep one."
                )
            text = table.name_of(columns[0])
            raise Question(
                f"{table.sheet.place}, row {table.top}: each of {listed(table.texts_of(columns))} could be the {role} "
                f"column. Is it '{text}'?",
                roles.PREFIX + text,
                {role: "Yes", "ignore": "No"},
                table.preview(),
            )
        table.uses |= dict.fromkeys(columns[:1], role)


def _is_moot(table: Table, role: str, inquiry: Inquiry) -> bool:
    counted = any(each.per for each in table.headings.values())
    return role == "quantity" and inquiry.answers.get("times_per") == "job" and not counted


def column_for(listings: Sequence[Listing], role: str) -> Column | None:
    return next(((each, at) for each in listings for at, use in each.table.uses.items() if use == role), None)


def _row_numbers(column: Column, what: str, inquiry: Inquiry) -> list[float | None]:
    table, at = column[0].table, column[1]
    values = read_times(table, table.down(at), table.headings[at], inquiry, units=[1] * len(table.rows), what=what)
    return [None if math.isnan(value) else value for value in values]


def _numbers(column: Column, what: str, inquiry: Inquiry) -> dict[str, float]:
    return column[0].by_job(column[1], _row_numbers(column, what, inquiry), inquiry)


@dataclass
class Quantities:
    """They are read only if something depends on them."""

    column: Column | None
    orders: Table
    joined: bool
    """The times are in another table, so a column of numbers in the orders is no machine's."""
    inquiry: Inquiry

    @property
    def heading(self) -> str:
        return self.column[0].table.headings[self.column[1]].text if self.column else ""

    @property
    def place(self) -> str:
        return (self.column[0].table if self.column else self.orders).sheet.place

    def look_further(self, needed: bool = False) -> None:
        """Asks about the columns of numbers that could be the quantity, under a heading that is not known."""
        table = self.orders
        for column, heading in table.headings.items():
            unexplained = column not in table.uses or (table.uses[column] == "time" and not heading.per)
            is_open = not (heading.role or heading.unit or heading.told) and unexplained
            if is_open and (self.joined or needed) and job_columns.holds_times(table, column):
                choices = {"quantity": "Yes", "ignore": "No"} | (
                    {} if self.joined else {"time": "No, a machine's time"}
                )
                text = f"{table.sheet.place}: is '{heading.text}' the quantity?"
                raise Question(text, roles.PREFIX + heading.text, choices, table.preview())

    def require(self, table: Table, heading: Heading) -> None:
        if self.column:
            self.inquiry.notes.append(f"Times are per piece, and were multiplied by '{self.heading}'.")
            return
        self.look_further(needed=True)
        kind = "is a rate" if heading.rate else "counts pieces" if heading.role == "transfer" else "is per piece"
        self.inquiry.problems.append(
            f"{table.sheet.place}: '{heading.text}' {kind}, so each job needs a quantity. Add a column headed Quantity."
        )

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

    @cached_property
    def _in_rows(self) -> list[float | None]:
        return _row_numbers(self.column, "a quantity", self.inquiry) if self.column else []

    def of_rows(self, listing: Listing) -> list[float] | None:
        """Where they stand in these very rows, each operation has its own: fewer after scrap, say."""
        if not self.column or self.column[0] is not listing:
            return None
        counts, so_far = [], dict[str, float]()
        for row, name, count in zip(listing.table.rows, listing.keys, self._in_rows, strict=True):
            if count is None and name not in so_far:
                self._miss(listing.table.sheet.at(row, self.column[1]))
            so_far[name] = so_far.get(name, 0) if count is None else count
            counts.append(so_far[name])
        return counts

    def of_jobs(self) -> dict[str, float]:
        if not self.column:
            return {}
        listing, column = self.column
        counts = listing.by_job(column, self._in_rows, self.inquiry)
        for job, place in listing.places(column).items() if len(counts) < len(listing.key_of) else ():
            if job not in counts:
                self._miss(place)
        return counts

    def _miss(self, place: str) -> None:
        self.inquiry.problems.append(f"{place}: the quantity is missing. Fill it in.")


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
    found: dict[str, float] | None = None
    for role, read in (("weight", _stated_weights), ("priority", _ranks)):
        if column := column_for(listings, role):
            table, at = column[0].table, column[1]
            matters = has_due_dates or table.headings[at].told or (role == "priority" and "urgent" in inquiry.answers)
            own = read(column, inquiry) if found is None and (matters or _is_plain(table.headings[at])) else None
            if own is None:
                del table.uses[at]
            found = found if own is None else own
    return found


def _is_plain(heading: Heading) -> bool:
    return heading.role == "weight" and bool({"lateness", "tardiness"} & set(words(heading.text)))


def _stated_weights(column: Column, inquiry: Inquiry) -> dict[str, float] | None:
    table, heading = column[0].table, column[0].table.headings[column[1]]
    if not heading.told and not _is_plain(heading):
        if not job_columns.holds_times(table, column[1]):
            return None
        text = f"{table.sheet.place}: does '{heading.text}' say how much a job's lateness counts?"
        inquiry.offer(text, roles.PREFIX + heading.text, {"weight": "Yes", "ignore": "No"}, table.preview(), "ignore")
        inquiry.notes.append(f"If '{heading.text}' weighs lateness, say so with --column \"{heading.text}=weight\".")
        return None
    return _numbers(column, "a weight such as 3", inquiry)


def _ranks(column: Column, inquiry: Inquiry) -> dict[str, float] | None:
    """Priorities give only an order, so the least urgent weighs 1, the next 2, and so on."""
    listing, at = column
    table, heading = listing.table, listing.table.headings[at].text
    aside = inquiry if table.headings[at].told or "urgent" in inquiry.answers else Inquiry({})
    texts = {job: text for job, text in listing.texts(at, aside).items() if not is_blank(text)}
    if aside is not inquiry and aside.problems:
        return None  # Nobody asked for it, so it must not stop the reading.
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
                inquiry.notes.append(f"'{heading}' has no plain order. Write numbers, or Low, Normal and High.")
                return None
        first, last = min(levels, key=levels.__getitem__), max(levels, key=levels.__getitem__)
        choices = {"low": f"{first} is the most urgent", "high": f"{last} is the most urgent", "none": "Do not use it"}
        text = f"{table.sheet.place}: which end of '{heading}' is urgent?"
        most_urgent = inquiry.offer(text, "urgent", choices, table.preview(), "")
        if not most_urgent:
            inquiry.notes.append(f"'{heading}' counts once you say which end is urgent, with --urgent low|high.")
    if not most_urgent or inquiry.answers.get("urgent") == "none":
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
        table, counts = sized[0].table, quantities.of_jobs()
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
