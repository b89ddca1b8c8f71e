"""A front from this program or another: a result file, or a table with a column for each objective."""

import csv
import hashlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

from fmcsp.errors import InputError, Question, listed, located
from fmcsp.io.extent import MAX_VALUES, check_count, count_lines
from fmcsp.io.json import instance_json, result_json, shapes
from fmcsp.io.json.json_values import parse_file
from fmcsp.io.source import Source
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import DEFAULT_AXES, OBJECTIVES, Axes
from fmcsp.results.front import Values, nondominated

MAX_POINTS = 100_000
MAX_FRONTS = 100
_MAX_TITLE_LINES = 200
_STATED_COUNT = re.compile(r"# *(?:NumberOf)?(Variables|Objectives) *= *(\d{1,9})", re.IGNORECASE)
_SPELLINGS = {name: name.replace("_", "") for name in OBJECTIVES} | {
    "makespan": "makespan|cmax",
    "total_flow_time": "totalflowtime|flowtime|tft",
    "total_tardiness": "totaltardiness|tardiness",
}
_NAMING = re.compile(
    "(front|algorithm|algo?|solver|method|variant|config|configuration|instance|problem|run|seed|trial|set|replication"
    "|repetition|execution)(name|id|no|nr|number)?"
)
"""Headings of the columns that say which front a row belongs to."""
FRONTS_BY = "fronts_by"
_PREVIEW_ROWS = 4

_Rows = list[tuple[str, Values]]
"""Each point, after the name of its front: "" in a file that names none."""


@dataclass(frozen=True)
class FrontFile:
    name: str
    points: list[Values]
    notes: list[str]
    instance: Instance | None = None
    """What it is a front of, where the file says."""

    def could_be_of(self, instance: Instance) -> bool:
        return self.instance is None or problem_digest(self.instance) == problem_digest(instance)


def read_fronts(source: Source, axes: Axes = DEFAULT_AXES, answers: Mapping[str, str] | None = None) -> list[FrontFile]:
    """One for each algorithm and run that the file holds. Raises Question where it is unclear which those are."""
    answers = answers or {}
    text, instance = (source.recoded(answers["encoding"]) if "encoding" in answers else source).text(), None
    with located(source.name):
        if text.lstrip().startswith("{"):
            document = parse_file(text)
            rows, notes = _from_json(document, axes)
            with suppress(InputError):  # Another program's file may hold anything under that key.
                instance = instance_json.from_document(document.get("instance"), source.name)
        else:
            rows, notes = _from_table(text, axes, answers.get(FRONTS_BY))
        if not rows:
            raise InputError("the front has no points. Give at least one.")
        parts: dict[str, list[Values]] = {}
        for part, point in rows:
            parts.setdefault(part, []).append(point)
        check_count(len(parts), MAX_FRONTS, "fronts")
    fronts = []
    for part, points in parts.items():
        name, front = f"{source.name}: {part}" if len(parts) > 1 else source.name, nondominated(points)
        if dropped := len(points) - len(front):
            notes.append(f"left out {dropped} of its points, which others in it match or beat.")
        fronts.append(FrontFile(name, front, [f"{name}: {note}" for note in notes], instance))
        notes = []
    return fronts


def problem_digest(instance: Instance) -> str:
    """The same for instances that differ only in their name and their current order, and so have the same fronts."""
    document = instance_json.to_document(instance) | {"name": "", "current_order": None}
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:16]


def _from_json(document: Any, axes: Axes) -> tuple[_Rows, list[str]]:
    check_count(len(shapes.unchecked_list(document, "front")), MAX_POINTS, "points")
    searched = [name for name in OBJECTIVES if name in shapes.unchecked_list(document, "objectives")]
    note = f"it was searched for {' and '.join(searched)}, but is scored on {' and '.join(axes.names)}."
    rows = [("", point) for point in result_json.front_values(document, axes)]
    notes = [note] if searched and set(searched) != set(axes.names) else []
    with suppress(InputError):  # Another program's file need not be a whole result.
        if document.get("version") != result_json.VERSION and (result := result_json.from_document(document)).rescored:
            rows = [("", point.on(axes)) for point in result.front]
            notes.append("its plans were scored afresh, since the timing has been corrected.")
    if document.get("continued") is True:
        notes.append("its search went on from an earlier front, so its points may be another algorithm's.")
    return rows, notes


def _from_table(text: str, axes: Axes, fronts_by: str | None) -> tuple[_Rows, list[str]]:
    check_count(count_lines(text) - 1, MAX_POINTS, "rows")
    check_count(sum(map(text.count, ",;\t")), MAX_VALUES, "values")
    lines = text.splitlines()
    for header, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for separator in ",;\t":
            titles = [re.sub(r"\(.*\)|[^a-z]", "", cell[:200]) for cell in _cells(line.lower(), separator)]
            found = [[i for i, title in enumerate(titles) if re.fullmatch(_SPELLINGS[c], title)] for c in axes.names]
            if all(len(each) == 1 for each in found):
                cut = ((number, _cells(row, separator)) for number, row in enumerate(lines[header + 1 :], header + 2))
                rows = {number: row + [""] * (len(titles) - len(row)) for number, row in cut if any(row)}
                columns = {name: each[0] for name, each in zip(axes.names, found, strict=True)}
                points = {number: _point(row, number, columns, len(titles), separator) for number, row in rows.items()}
                names = _front_names(_cells(line, separator), titles, list(rows.values()), fronts_by)
                return list(zip(names if any(names) else _sets(points), points.values(), strict=True)), []
    points, notes = _without_headings(lines, axes)
    return list(zip(_sets(points), points.values(), strict=True)), notes


def _front_names(
    headings: Sequence[str], titles: Sequence[str], rows: Sequence[Sequence[str]], fronts_by: str | None
) -> list[str]:
    """For each row, as in "NSGA-II, run 2". `titles` are the `headings`' bare letters."""

    def groups(columns: Sequence[int]) -> int:
        return len({tuple(row[column] for column in columns) for row in rows})

    measures = "|".join([*_SPELLINGS.values(), "finish"])
    others = [column for column, title in enumerate(titles) if not re.fullmatch(measures, title)]
    naming = [column for column in others if _NAMING.fullmatch(titles[column]) and groups([column]) > 1]
    # A column that differs in every row of a front, such as a sequence, describes the points.
    named = groups(naming)
    doubtful = {
        headings[column] or f"column {column + 1}": column
        for column in others
        if named < groups([*naming, column]) < len(rows)
    }
    if doubtful:
        choices = {heading: f"A front for each value of '{heading}'" for heading in doubtful}
        if len(doubtful) > 1:
            choices["all"] = "A front for each combination of those"
        choices["none"] = "No: such rows belong to one front"
        if fronts_by not in choices:
            text = f"Some rows share a value under {listed(doubtful)}. Does that tell algorithms or runs apart?"
            raise Question(text, FRONTS_BY, choices, [headings, *rows[:_PREVIEW_ROWS]])
        naming += [column for heading, column in doubtful.items() if fronts_by in (heading, "all")]
    names, above = [], dict.fromkeys(naming, "")
    for row in rows:
        # In a spreadsheet, a name often stands only beside the first of its rows.
        above = {column: row[column] or cell for column, cell in above.items()}
        names.append(", ".join(f"{headings[at]} {cell}" if cell.isdigit() else cell for at, cell in above.items()))
    return names


def _sets(points: Mapping[int, Values]) -> list[str]:
    """For each point, by its line's number. An empty line or a comment ends a run, unless a front is double-spaced."""
    numbers = list(accumulate((after > before + 1 for before, after in pairwise(points)), initial=1))
    if numbers[-1] == len(points) and len(nondominated(points.values())) == len(points):
        return [""] * len(points)
    return [f"set {number}" for number in numbers[: len(points)]]


def _without_headings(lines: list[str], axes: Axes) -> tuple[dict[int, Values], list[str]]:
    """As jMetal and MOEA Framework write them: a point a line, perhaps between comments and after its variables."""
    numbered = [(number, line.strip()) for number, line in enumerate(lines, 1)]
    rows = [(number, line) for number, line in numbered if line and not line.startswith(("#", "//"))]
    refusal = f"expected the headings {','.join(axes.names)}, once each, above the points"
    if not rows or not re.match(r'"?[-+.]?\d', rows[0][1]):
        raise InputError(f"{refusal}.")
    stated = {name.lower(): int(count) for name, count in _STATED_COUNT.findall("\n".join(lines[: rows[0][0]]))}
    count, variables = len(axes.names), stated.get("variables", 0)
    separator = ";" if ";" in rows[0][1] else "," if re.fullmatch(r"[^\s,]*(,\s*[^\s,]*)+", rows[0][1]) else " "
    points = {}
    for number, line in rows:
        cells = line.split() if separator == " " else _cells(line.rstrip(separator), separator)
        if variables and len(cells) >= variables + count and stated.get("objectives") == count:
            cells = cells[variables : variables + count]
        if len(cells) != count:
            raise InputError(f"row {number}: {refusal}, or else {count} numbers a row, but found {len(cells)}.")
        points[number] = _point(cells, number, {name: at for at, name in enumerate(axes.names)}, count, separator)
    return points, [f"it has no headings, so its columns were taken as {' and '.join(axes.names)}, in that order."]


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    except csv.Error as error:
        raise InputError(f"this is not a CSV table ({error}).") from None


def _point(row: list[str], number: int, columns: dict[str, int], width: int, separator: str) -> Values:
    if any(row[width:]):
        raise InputError(f"row {number}: there are more cells than headings. Write numbers without thousands commas.")
    values = []
    for name, column in columns.items():
        cell = row[column] if column < len(row) else ""
        place = f"row {number}, {name}"
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
            raise InputError(f"{place}: '{cell}' could hold a decimal or a thousands comma. Write it without a comma.")
        try:
            values.append(float(cell if separator == "," else cell.replace(",", ".")))
        except ValueError:
            values.append(math.nan)
        if not 0 <= values[-1] < 2**64:
            raise InputError(f"{place}: expected a number, 0 or more, but found '{cell[:30]}'.")
    return values[0], values[-1]
