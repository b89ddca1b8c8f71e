"""What describes an order to people: its part, its quantity, its customer. None of it affects a plan."""

from collections.abc import Iterable, Mapping

from fmcsp.errors import InputError
from fmcsp.model.names import key

Details = tuple[tuple[str, str], ...]
"""Pairs of a heading and a text."""
PART, QUANTITY = "Part", "Quantity"
MAX_DETAILS, LONGEST_HEADING, LONGEST_TEXT = 30, 100, 200
_USUAL = {key(PART): PART, key(QUANTITY): QUANTITY}


def details_of(texts: Mapping[str, str]) -> Details:
    """The part and the quantity come first. Each text is put on one line, and a blank one is left out."""
    found = {PART: "", QUANTITY: ""}
    for heading, text in texts.items():
        found[_USUAL.get(key(heading)) or " ".join(heading.split())] = " ".join(text.split())
    return tuple((heading, text) for heading, text in found.items() if text)


def headings_of(details: Iterable[Details]) -> list[str]:
    """Those that any of them has, the part and the quantity first."""
    found = dict.fromkeys(heading for own in details for heading, _ in own)
    return sorted(found, key=lambda heading: (heading != PART, heading != QUANTITY))


def check_details(details: Details) -> None:
    if len(details) > MAX_DETAILS:
        raise InputError(f"it has {len(details):,} details, and the limit is {MAX_DETAILS}. Leave some out.")
    if len({key(heading) for heading, _ in details}) < len(details):
        raise InputError("two of its details have the same heading. Rename one.")
    for heading, text in details:
        if not 0 < len(heading) <= LONGEST_HEADING:
            raise InputError(f"the heading of a detail must have 1 to {LONGEST_HEADING} characters. Rename it.")
        if len(text) > LONGEST_TEXT:
            raise InputError(f"its '{heading}' has over {LONGEST_TEXT} characters, the limit. Shorten it.")
