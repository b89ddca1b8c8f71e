"""A front from this program or another: a result file, or a table with a column for each objective."""

import csv
import math
import re
from dataclasses import dataclass

from fmcsp.errors import InputError, located
from fmcsp.io.extent import MAX_VALUES, check_count, count_lines
from fmcsp.io.json import result_json, shapes
from fmcsp.io.json.json_values import parse_file
from fmcsp.io.source import Source
from fmcsp.model.objectives import DEFAULT_AXES, OBJECTIVES, Axes
from fmcsp.results.front import Values, nondominated

MAX_POINTS = 100_000
_MAX_TITLE_LINES = 200
_STATED_COUNT = re.compile(r"# *(?:NumberOf)?(Variables|Objectives) *= *(\d{1,9})", re.IGNORECASE)
_SPELLINGS = {name: name.replace("_", "") for name in OBJECTIVES} | {
    "makespan": "makespan|cmax",
    "total_flow_time": "totalflowtime|flowtime|tft",
    "total_tardiness": "totaltardiness|tardiness",
}


@dataclass(frozen=True)
class FrontFile:
    name: str
    points: list[Values]
    notes: list[str]


def read_front(source: Source, axes: Axes = DEFAULT_AXES) -> FrontFile:
    text = source.text()
    with located(source.name):
        points, notes = _from_json(text, axes) if text.lstrip().startswith("{") else _from_table(text, axes)
        if not points:
            raise InputError("the front has no points. Give at least one.")
    front = nondominated(points)
    if dropped := len(points) - len(front):
        notes.append(f"left out {dropped} of its points, which others in it match or beat.")
    return FrontFile(source.name, front, [f"{source.name}: {note}" for note in notes])


def _from_json(text: str, axes: Axes) -> tuple[list[Values], list[str]]:
    document = parse_file(text)
    check_count(len(shapes.unchecked_list(document, "front")), MAX_POINTS, "points")
    searched = [name for name in OBJECTIVES if name in shapes.unchecked_list(document, "objectives")]
    note = f"it was searched for {' and '.join(searched)}, but is scored on {' and '.join(axes.names)}."
    return result_json.front_values(document, axes), [note] if searched and set(searched) != set(axes.names) else []


def _from_table(text: str, axes: Axes) -> tuple[list[Values], list[str]]:
    check_count(count_lines(text) - 1, MAX_POINTS, "rows")
    check_count(sum(map(text.count, ",;\t")), MAX_VALUES, "values")
    lines = text.splitlines()
    for header, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for separator in ",;\t":
            titles = [re.sub(r"\(.*\)|[^a-z]", "", cell[:200]) for cell in _cells(line.lower(), separator)]
            found = [[i for i, title in enumerate(titles) if re.fullmatch(_SPELLINGS[c], title)] for c in axes.names]
            if all(len(each) == 1 for each in found):
                rows = ((number, _cells(row, separator)) for number, row in enumerate(lines[header + 1 :], header + 2))
                columns = {name: each[0] for name, each in zip(axes.names, found, strict=True)}
                return [_point(row, number, columns, len(titles), separator) for number, row in rows if any(row)], []
    return _without_headings(lines, axes)


def _without_headings(lines: list[str], axes: Axes) -> tuple[list[Values], list[str]]:
    """As jMetal and MOEA Framework write them: a point a line, perhaps between comments and after its variables."""
    numbered = [(number, line.strip()) for number, line in enumerate(lines, 1)]
    rows = [(number, line) for number, line in numbered if line and not line.startswith(("#", "//"))]
    refusal = f"expected the headings {','.join(axes.names)}, once each, above the points"
    if not rows or not re.match(r'"?[-+.]?\d', rows[0][1]):
        raise InputError(f"{refusal}.")
    stated = {name.lower(): int(count) for name, count in _STATED_COUNT.findall("\n".join(lines[: rows[0][0]]))}
    count, variables = len(axes.names), stated.get("variables", 0)
    separator = ";" if ";" in rows[0][1] else "," if re.fullmatch(r"[^\s,]*(,\s*[^\s,]*)+", rows[0][1]) else " "
    points = []
    for number, line in rows:
        cells = line.split() if separator == " " else _cells(line.rstrip(separator), separator)
        if variables and len(cells) >= variables + count and stated.get("objectives") == count:
            cells = cells[variables : variables + count]
        if len(cells) != count:
            raise InputError(f"row {number}: {refusal}, or else {count} numbers a row, but found {len(cells)}.")
        points.append(_point(cells, number, {name: index for index, name in enumerate(axes.names)}, count, separator))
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
