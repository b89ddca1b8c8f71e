"""The public benchmark layouts, and the collections that publish them. docs/reference/formats.md lists them."""

import re
from itertools import pairwise

from fmcsp.errors import listed
from fmcsp.io.benchmark_text import flowshop, groups
from fmcsp.io.benchmark_text.parts import Line
from fmcsp.io.extent import check_words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.model.instance import Instance

_GROUP_MARK = re.compile(
    r"(^|[\r\n])[ \t]*(Families[ \t]+\d+[ \t]*[\r\n]|Number of Jobs in each Family)", re.IGNORECASE
)
_HEADER_LENGTH = 100_000
_TAILLARD_MARK = re.compile(r"\s*number of jobs, number of machines", re.IGNORECASE)
_PLAIN_MARK = re.compile(r"\s*\d+\s+\d+(\s|$)")
_NUMBERS = re.compile(r"\d[\d.\s]*")
_COUNTS = re.compile(r"\d+( +\d+){0,4}")
_INSTANCE = re.compile(r"instance\s+(\S+)", re.IGNORECASE)
_RULE = re.compile(r"[+=*-]{3}.*|end of data|eof", re.IGNORECASE)


def recognises(text: str) -> bool:
    if _GROUP_MARK.search(text, 0, _HEADER_LENGTH) or _TAILLARD_MARK.match(text) or _PLAIN_MARK.match(text):
        return True
    return _header(_lines(text[:_HEADER_LENGTH])) is not None


def read(text: str, name: str, inquiry: Inquiry) -> Instance:
    check_words(text)
    lines = _lines(text)
    if _GROUP_MARK.search(text, 0, _HEADER_LENGTH):
        return groups.read(lines, name)
    parts = _collection(lines)
    label = next(iter(parts))
    if "instance" in inquiry.answers or (inquiry.in_person and len(parts) > 1):
        told = inquiry.answers.get("instance", "")
        by_number = {str(number): each for number, each in enumerate(parts, 1) if told not in parts}
        choices = {each: f"From line {own[0][0]}" for each, own in parts.items()}
        label = by_number.get(told) or inquiry.ask("Which instance is to be read?", "instance", choices, ())
    if len(parts) > 1 and not inquiry.in_person:
        inquiry.notes.append(
            f"The file holds {len(parts)} instances ({listed(parts)}); '{label}' was read. Choose with --instance."
        )
    name = name if label == "1" else f"{name} {label}"
    lines = [line for line in parts[label] if not _RULE.fullmatch(line[1])]
    if _TAILLARD_MARK.match(lines[0][1]):
        return flowshop.read_taillard(lines, name, inquiry)
    titled = not _PLAIN_MARK.match(text)
    return flowshop.read(lines[_header(lines) or 0 :] if titled else lines, name, inquiry)


def _lines(text: str) -> list[Line]:
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as in text copied from a web page
    return [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]


def _header(lines: list[Line]) -> int | None:
    """Where the counts stand, below any titles. Counts with tabs between them are a row of a planner's table."""
    index = next((index for index, (_, line) in enumerate(lines) if _COUNTS.fullmatch(line)), None)
    if index is None or any("\t" in line and _NUMBERS.fullmatch(line) for _, line in lines[:index]):
        return None
    start = [line for _, line in lines[index : index + 3]]
    start = start[:2] if " " in start[0] else start
    return index if start[1:] and all(map(_NUMBERS.fullmatch, start)) and len(start[-1].split()) > 1 else None


def _collection(lines: list[Line]) -> dict[str, list[Line]]:
    """Each instance's lines, by its name as in the OR-Library, or else by its number."""
    marks = {
        index: named[1] if named else ""
        for index, (_, line) in enumerate(lines)
        if (named := _INSTANCE.fullmatch(line)) or _TAILLARD_MARK.match(line)
    }
    if not marks:
        return {"1": lines}
    found: dict[str, list[Line]] = {}
    for number, (start, end) in enumerate(pairwise([*marks, len(lines)]), 1):
        found[marks[start] if marks[start] and marks[start] not in found else str(number)] = lines[start:end]
    return found
