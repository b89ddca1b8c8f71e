"""A schedule as an Excel workbook: a summary, the sequence, and a dispatch list for each machine."""

import tempfile

import pandas as pd

from fmcsp.errors import using
from fmcsp.exports import schedule_tables
from fmcsp.exports.floor_lists import Choice
from fmcsp.exports.html_page import MAX_UPRIGHT_COLUMNS
from fmcsp.exports.layout import Layout
from fmcsp.exports.schedule_summary import Summary
from fmcsp.io.workbooks.workbook_writer import SheetWriter, WorkbookWriter

LABEL_WIDTH, FIGURE_WIDTH, FIGURE_COLUMNS = 36, 24, 4


def to_workbook(layout: Layout, standing: str, choice: Choice | None) -> bytes:
    with (
        using("The folder for temporary files", "Free some space there, or export CSV."),
        tempfile.TemporaryDirectory(prefix="fmcsp-", ignore_cleanup_errors=True) as scratch,
    ):
        book = WorkbookWriter(scratch)
        if not choice:
            _write_summary(book.sheet("Summary"), layout, Summary(layout, standing))
        for name, title, table in schedule_tables.sheets(layout, choice):
            _write_list(book.sheet(name), title, table)
        return book.finish()


def _write_summary(sheet: SheetWriter, layout: Layout, summary: Summary) -> None:
    sheet.set_widths([LABEL_WIDTH, *[FIGURE_WIDTH] * FIGURE_COLUMNS])
    sheet.title(layout.title())
    sheet.row([summary.headline()])
    sheet.row()
    for label, text in summary.facts().items():
        sheet.fact(label, text, FIGURE_COLUMNS, FIGURE_COLUMNS * FIGURE_WIDTH)
    for table in (summary.gains(), summary.machines()):
        sheet.row()
        sheet.table(layout.rounded(table))


def _write_list(sheet: SheetWriter, title: str, table: pd.DataFrame) -> None:
    if table.shape[1] > MAX_UPRIGHT_COLUMNS:
        sheet.print_in_landscape()
    sheet.title(title)
    sheet.long_table(table, schedule_tables.row_styles(table))
