"""A front from this program or another: a result file, or a table with the columns makespan and total_flow_time."""

import csv
import math
import re
from dataclasses import dataclass

from fmcsp.errors import InputError, located
from fmcsp.io.extent import MAX_VALUES, check_count, count_lines
from fmcsp.io.json import result_json, shapes
from fmcsp.io.json.json_values import parse_file
from fmcsp.io.source import Source
from fmcsp.results.front import Values, nondominated

MAX_POINTS = 100_000
_MAX_TITLE_LINES = 200
COLUMNS = ("makespan", "total_flow_time")
_SPELLINGS = {"makespan": "makespan|cmax", "total_flow_time": "totalflowtime|flowtime|tft"}


@dataclass(frozen=True)
class FrontFile:
    name: str
    points: list[Values]
    notes: list[str]


def read_front(source: Source) -> FrontFile:
    text = source.text()
    with located(source.name):
        points = _from_json(text) if text.lstrip().startswith("{") else _from_table(text)
        if not points:
            raise InputError("the front has no points. Give at least one.")
    front = nondominated(points)
    dropped = len(points) - len(front)
    notes = [f"{source.name}: left out {dropped} of its points, which others in it match or beat."] if dropped else []
    return FrontFile(source.name, front, notes)


def _from_json(text: str) -> list[Values]:
    document = parse_file(text)
    check_count(len(shapes.unchecked_list(document, "front")), MAX_POINTS, "points")
    return result_json.front_values(document)


def _from_table(text: str) -> list[Values]:
    check_count(count_lines(text) - 1, MAX_POINTS, "rows")
    check_count(sum(map(text.count, ",;\t")), MAX_VALUES, "values")
    lines = text.splitlines()
    for header, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for separator in ",;\t":
            titles = [re.sub(r"\(.*\)|[^a-z]", "", cell[:200]) for cell in _cells(line.lower(), separator)]
            found = [[i for i, title in enumerate(titles) if re.fullmatch(_SPELLINGS[c], title)] for c in COLUMNS]
            if all(len(each) == 1 for each in found):
                rows = ((number, _cells(row, separator)) for number, row in enumerate(lines[header + 1 :], header + 2))
                columns = [each[0] for each in found]
                return [_point(row, number, columns, len(titles), separator) for number, row in rows if any(row)]
    raise InputError(f"expected the headings {','.join(COLUMNS)}, once each, above the points.")


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    except csv.Error as error:
        raise InputError(f"this is not a CSV table ({error}).") from None


def _point(row: list[str], number: int, columns: list[int], width: int, separator: str) -> Values:
    if any(row[width:]):
        raise InputError(f"row {number}: there are more cells than headings. Write numbers without thousands commas.")
    values = []
    for name, column in zip(COLUMNS, columns, strict=True):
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
    return values[0], values[1]
