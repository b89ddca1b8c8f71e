"""Fits new tables to a line that is kept: its machines' present names, and the parts that it knows already."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmcsp.errors import listed
from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import JOB_KINDS, Table
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.machine_rows import columns_of
from fmcsp.model.instance import Instance


def former_names(keep: Instance) -> Mapping[str, str]:
    return keep.kept_reading.former_names if keep.kept_reading else {}


def fitted(
    tables: Sequence[Table], kept: Sequence[Table], keep: Instance, inquiry: Inquiry
) -> tuple[list[Table], list[Table]]:
    """The new `tables`, and those of the `kept` ones that none of them has taken in."""
    new, left = list(tables), []
    for old in kept:
        if len(heirs := [table for table in new if _same_columns(old, table)]) == 1:
            new[new.index(heirs[0])] = _with_other_parts(heirs[0], old, inquiry)
        else:
            left.append(old)
    names = {former: name for name, former in former_names(keep).items()}
    return [renamed(table, names) for table in new], [renamed(table, names) for table in left]


def renamed(table: Table, names: Mapping[str, str]) -> Table:
    """With other names for some machines and stages. A heading keeps its text, which answers refer to."""
    if not names or table.kind not in (*JOB_KINDS, "machines"):
        return table
    by_key, columns = {key(old): new for old, new in names.items()}, table.columns("machine", "step")
    if table.kind == "machines":
        columns = [column for fact, column in columns_of(table.headings).items() if fact in ("machine", "stage")]
    sheet = replace(table.sheet, rows=dict(table.sheet.rows))
    for row in table.rows:
        texts = {column: key(table.text(row, column)) for column in columns}
        sheet.rows[row] = sheet.rows[row] | {column: by_key[text] for column, text in texts.items() if text in by_key}

    def now(name: str) -> str:
        return by_key.get(key(name), name)

    headings = {
        column: replace(each, name=by_key.get(key(each.text), now(each.name)), after=now(each.after), on=now(each.on))
        for column, each in table.headings.items()
    }
    return replace(table, sheet=sheet, headings=headings)


def _meanings(table: Table) -> dict[object, int]:
    return {(key(each.text), each.unit, each.per, each.rate): column for column, each in table.headings.items()}


def _same_columns(old: Table, new: Table) -> bool:
    """Then the rows of both mean the same, in whatever order the columns stand."""
    is_alike = _meanings(old).keys() == _meanings(new).keys() and len(_meanings(old)) == len(old.headings)
    return is_alike and new.kind in JOB_KINDS


def _parts(table: Table, column: int) -> dict[int, str]:
    """Each row's. A routing may name its part on its first row alone."""
    part = ""
    return {row: (part := table.text(row, column) or part) for row in table.rows}


def _with_other_parts(new: Table, old: Table, inquiry: Inquiry) -> Table:
    """The rows of the parts that only the `old` table has go below the `new` one's."""
    columns = {column: _meanings(new)[meaning] for meaning, column in _meanings(old).items()}
    part = (old.columns("item") or [min(old.headings)])[0]
    given = set(map(key, _parts(new, columns[part]).values()))
    others = {row: name for row, name in _parts(old, part).items() if key(name) not in given}
    table = replace(new, sheet=replace(new.sheet, rows=dict(new.sheet.rows)), rows=list(new.rows))
    for number, row in enumerate(others, max(new.sheet.rows) + 1):
        table.sheet.rows[number] = {columns[at]: cell for at, cell in old.sheet.rows[row].items() if at in columns}
        table.rows.append(number)
    if others:
        inquiry.notes.append(
            f"Not in {new.sheet.place}, so kept from before: {listed(dict.fromkeys(others.values()))}."
        )
    return table
