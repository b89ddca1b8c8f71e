"""Reads tables of crews and tools, which have a row for each."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from fmcsp.errors import InputError, listed, located
from fmcsp.io import plant_text
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.cells.times import is_blank
from fmcsp.io.tables.columns.headings import Heading, words
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.machine_rows import note_left_out
from fmcsp.model.machine import Stage
from fmcsp.model.plant_checks import MAX_RESOURCES
from fmcsp.model.resource import Resource

_SPELLINGS = (
    "crewortool crewtool crewsandtools crew crews tool tools resource resources name team",
    "count number howmany quantity qty units people",
    "machines machine stage stages machinesorstages machineorstage workcentre workcenter workcentres workcenters",
    "neededfor usedfor requiredfor use for",
    "families family onlyfor",
    "shifts shift hours",
)
"""Of each of the RESOURCE_HEADINGS."""
_NAME, _COUNT, _MACHINES, _USE = range(4)
_PLACES = {word: place for place, own in enumerate(_SPELLINGS) for word in own.split()}


def columns_of(headings: Mapping[int, Heading]) -> dict[int, int]:
    """By their places among the RESOURCE_HEADINGS. Empty where these are not the headings of such a table."""
    found: dict[int, int] = {}
    for column, each in headings.items():
        if (place := _PLACES.get("".join(words(each.name)))) is not None:
            found.setdefault(place, column)
    if not found.keys() >= {_NAME, _MACHINES} or any(each.role in ("job", "time") for each in headings.values()):
        return {}
    return found if _USE in found or "crew" in key(headings[found[_NAME]].name) else {}


def read_resources(
    tables: Sequence[Table], stages: Sequence[Stage], families: Collection[str], inquiry: Inquiry
) -> tuple[Resource, ...]:
    found: dict[str, Resource] = {}
    for table in tables:
        columns = columns_of(table.headings)
        note_left_out(table, set(columns.values()), inquiry)
        if len(table.rows) > MAX_RESOURCES:
            raise InputError(f"{table.sheet.place}: the limit is {MAX_RESOURCES} crews and tools. Remove some.")
        if table.rows and _USE not in columns:
            raise InputError(f"{table.sheet.place}: add a column headed Needed for, with changeover, work or mounted.")
        for row in table.rows:
            cells = [table.name(row, columns.get(place), inquiry.problems) for place in range(len(_SPELLINGS))]
            cells[_COUNT:] = ["" if is_blank(cell) else cell for cell in cells[_COUNT:]]
            at = partial(_gathering, table, row, columns, inquiry)
            with at(_NAME):
                if not cells[_NAME] or key(cells[_NAME]) in found:
                    raise InputError("the crew or tool needs a name of its own. Give each one row.")
                found[key(cells[_NAME])] = plant_text.parse_resource(cells, stages, families, at)
    for each in found.values():
        if unknown := [family for family in each.families if family not in families]:
            inquiry.notes.append(f"'{each.name}' is for {listed(unknown)}, of which there are no jobs.")
    return tuple(found.values())


@contextmanager
def _gathering(table: Table, row: int, columns: Mapping[int, int], inquiry: Inquiry, place: int) -> Iterator[None]:
    try:
        with located(table.sheet.at(row, columns.get(place, 0))):
            yield
    except InputError as error:
        inquiry.problems.append(str(error))
