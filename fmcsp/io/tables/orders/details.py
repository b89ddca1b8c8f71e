"""What the orders say to people: the part, the quantity, and the columns that planning has no use for."""

import re
from collections.abc import Sequence
from datetime import datetime, time

from fmcsp.errors import listed
from fmcsp.io.tables.cells.sheet import ODD_UNIT, Cell, fault_in, key, text_of
from fmcsp.io.tables.columns.headings import DETAIL, words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.job_terms import Column, column_for
from fmcsp.model.job_details import LONGEST_HEADING, LONGEST_TEXT, MAX_DETAILS, PART, QUANTITY, Details, details_of

_WORTH_SHOWING = ("ignore", "detail", "priority", "done", "remaining")
"""The uses of a column after which a job does not hold what the column said."""
_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")
_MANY_DECIMALS = re.compile(r"-?[1-9]\d*\.\d{6,}")


def read_details(listings: Sequence[Listing], inquiry: Inquiry) -> tuple[dict[str, Details], list[str]]:
    """Each job's, and the headings that have a column. `listings` begins with the orders."""
    orders, table = listings[0], listings[0].table
    usual = {PART: _part_column(listings), QUANTITY: column_for(listings, "quantity")}
    texts = {name: _texts(column, name) for name, column in usual.items() if column}
    if part := usual[PART]:
        part[0].table.uses.setdefault(part[1], "item")
    taken, beyond = {key(name) for name in texts}, []
    for at, heading in table.headings.items():
        if not heading.text or (orders, at) in usual.values() or table.uses.get(at, "ignore") not in _WORTH_SHOWING:
            continue
        name = heading.text.removeprefix(DETAIL) if heading.role == "detail" else heading.text
        name = _cut(table.name_of(at) if key(name) in taken else name, LONGEST_HEADING)
        if key(name) in taken or not (own := _texts((orders, at), name)):
            continue
        if len(texts.keys() | usual.keys() | {name}) > MAX_DETAILS:
            beyond.append(name)
        else:
            texts[name] = own
            taken.add(key(name))
    if beyond:
        inquiry.notes.append(f"Only {MAX_DETAILS} columns are kept for the floor's lists, so not {listed(beyond)}.")
    found = {job: details_of({name: own.get(job, "") for name, own in texts.items()}) for job in orders.key_of}
    return found, list(texts)


def _part_column(listings: Sequence[Listing]) -> Column | None:
    """Of several, the one that joins the routings, and else a part's number rather than its material or its name."""
    for listing in listings:
        table = listing.table
        free = [at for at in table.columns("item") if table.uses.get(at, "family") == "family" and table.filled(at)]
        ranks = {}
        for at in free if table.used_as("job") or not listing.is_joined else ():
            said = set(words(table.headings[at].text))
            ranks[at] = not table.headings[at].told, bool(said & {"description", "desc", "name"}), "material" in said
        if columns := table.used_as("item") or sorted(ranks, key=ranks.__getitem__):
            return listing, columns[0]
    return None


def _texts(column: Column, name: str) -> dict[str, str]:
    """By job. A column in which the rows of one order differ is about operations, and gives none."""
    listing, at = column
    table, found = listing.table, dict[str, str]()
    unit = _UNIT.search(table.headings[at].text) if name == QUANTITY else None
    for row, owner in zip(table.rows, listing.keys, strict=True):
        if text := _as_shown(table.cell(row, at), is_name=name == PART):
            text = _cut(f"{text} {unit[1]}" if unit else text, LONGEST_TEXT)
            if found.setdefault(owner, text) != text and name not in (PART, QUANTITY):
                return {}
    return {job: found[owner] for job, owner in listing.key_of.items() if owner in found}


def _as_shown(cell: Cell, is_name: bool) -> str:
    """A spreadsheet shows neither the midnight of a date nor all the decimals of a formula."""
    if isinstance(cell, datetime) and cell.time() == time.min:
        return f"{cell:%Y-%m-%d}"
    if isinstance(cell, float) and not is_name and _MANY_DECIMALS.fullmatch(text_of(cell)):
        return text_of(round(cell, 2))
    text = text_of(cell).removeprefix(ODD_UNIT)
    return "" if fault_in(text) else text


def _cut(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else f"{text[: length - 1]}…"
