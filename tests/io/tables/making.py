"""Made-up planners' files, built in memory."""

import io
from datetime import date, timedelta

import odf.opendocument
import odf.table
import odf.text
import openpyxl
import xlwt

import fmcsp
from fmcsp.io.source import Source

JOBS = "Job,Family,Saw,Paint\n007,Red,4,2.5\nNA,Green,3,6\n7,Red,80,1\n"
RULES = "Machine,From,To,Time\n*,Start,*,1\n*,Red,Green,10\nSaw,Green,Red,20\nPaint,Green,Red,30\n"
JOB_VALUES = [("007", "Red", (4, 2.5)), ("NA", "Green", (3, 6)), ("7", "Red", (80, 1))]
SETUPS = {("Start", "Red"): [1, 1], ("Start", "Green"): [1, 1], ("Red", "Green"): [10, 10], ("Green", "Red"): [20, 30]}


def read(*files, calendar=None, keep=None, **answers):
    sources = [
        Source(f"table{n}.csv", each.encode()) if isinstance(each, str) else each for n, each in enumerate(files)
    ]
    return fmcsp.read(*sources, answers=answers, calendar=calendar, keep=keep)


def jobs_of(instance):
    return [(job.name, job.family, job.times) for job in instance.jobs]


def setups_of(instance):
    table = instance.changeovers
    return {
        (before, after): "X" if table.forbidden[row, column] else table.times[row, column].tolist()
        for row, before in enumerate((*table.families, "Start"))
        for column, after in enumerate(table.families)
        if before != after
    }


def rows_of(text):
    def value(cell):
        return float(cell) if cell.replace(".", "").isdigit() and not cell.startswith("00") else cell or None

    return [[value(cell) for cell in line.split(",")] for line in text.splitlines()]


def saved(book, name):
    file = io.BytesIO()
    book.save(file)
    return Source(name, file.getvalue())


def xlsx(change=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    return saved(book, "shop.xlsx")


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell == "#DIV/0!":
                    sheet.row(row).set_cell_error(column, cell)
                elif isinstance(cell, timedelta):
                    sheet.write(row, column, cell / timedelta(1), xlwt.easyxf(num_format_str="h:mm"))
                elif isinstance(cell, date):
                    sheet.write(row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
                elif cell is not None:
                    sheet.write(row, column, cell)
    return saved(book, "shop.xls")


def ods(change=None, **sheets):
    book = odf.opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = odf.table.Table(name=name)
        for cells in rows:
            row = odf.table.TableRow(parent=sheet)
            for cell in cells:
                row.addElement(ods_cell(cell))
        if change:
            change(sheet)
        book.spreadsheet.addElement(sheet)
    return saved(book, "shop.ods")


def ods_cell(value, **attributes):
    if isinstance(value, int | float):
        attributes |= {"valuetype": "float", "value": value}
    elif isinstance(value, timedelta):
        attributes |= {"valuetype": "time", "timevalue": f"PT{value // timedelta(minutes=1)}M"}
    elif isinstance(value, date):
        attributes |= {"valuetype": "date", "datevalue": value.isoformat()}
    cell = odf.table.TableCell(**attributes)
    if isinstance(value, str):
        cell.addElement(odf.text.P(text=value))
    return cell
