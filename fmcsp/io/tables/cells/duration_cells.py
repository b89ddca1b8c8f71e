"""Duration cells under a heading that says mm:ss. A spreadsheet takes a typed 1:30 for hours, whatever the heading."""

from collections.abc import Sequence
from datetime import timedelta

from fmcsp.io.tables.cells.sheet import DurationCell
from fmcsp.io.tables.cells.table import Position, Table
from fmcsp.io.tables.inquiry import Inquiry


def taken_for_hours(table: Table, positions: Sequence[Position], inquiry: Inquiry) -> set[Position]:
    """The cells that hold hours and minutes where minutes and seconds were typed."""
    clocks = {position: cell for position in positions if isinstance(cell := table.cell(*position), DurationCell)}
    whole = {position: cell for position, cell in clocks.items() if not cell % timedelta(minutes=1)}
    # Some programs show a typed 1:30 as 1:30:00. True durations would have seconds somewhere, or stay under an hour.
    padded = len(whole) == len(clocks) and any(cell >= timedelta(hours=1) for cell in clocks.values())
    shown = ("h:mm", "h:mm:ss") if padded else ("h:mm",)
    found = [position for position, cell in whole.items() if cell.shown in shown]
    if found:
        inquiry.notes.append(
            f"{table.sheet.at(*found[0])}: this and the cells like it were read as minutes and seconds, as the heading "
            "says, though the spreadsheet holds them as hours and minutes."
        )
    return set(found)
