"""Jobs in rows that the spreadsheet does not show, because they are hidden or filtered out."""

from dataclasses import replace

from fmcsp.errors import listed
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.inquiry import Inquiry


def settle(table: Table, inquiry: Inquiry) -> Table:
    """The table of the rows to plan. A filter may have been set to choose them, or only to look something up."""
    hidden = [row for row in table.rows if row in table.sheet.hidden]
    if not hidden:
        return table
    rows = listed(map(str, hidden)).replace("'", "")
    text = f"{table.sheet.place}: some rows are hidden or filtered out ({rows})."
    choices = {"plan": "Plan them too", "skip": "Leave them out"}
    if inquiry.ask(f"{text} Are they to be planned?", "hidden_rows", choices, table.preview()) == "skip":
        inquiry.notes.append(f"{text} They were left out.")
        return replace(table, rows=[row for row in table.rows if row not in table.sheet.hidden])
    inquiry.notes.append(f"{text} They are planned too.")
    return table
