import io
import random
import zipfile
from datetime import datetime, time, timedelta

import odf.table
import pytest
import xlwt

from fmcsp.errors import InputError, Question
from fmcsp.io.source import Source
from fmcsp.io.workbooks import opening
from fmcsp.model.time.calendar import Calendar
from fmcsp.model.time.zones import computer_zone
from tests.io.tables.making import (
    JOB_VALUES,
    JOBS,
    RULES,
    SETUPS,
    jobs_of,
    ods,
    ods_cell,
    read,
    rows_of,
    saved,
    setups_of,
    xls,
    xlsx,
)

each_kind = pytest.mark.parametrize("make", [xlsx, xls, ods])


@each_kind
def test_sheets_are_recognised_by_content(make):
    instance = read(make(Notes=[["Ask the fitter"]], One=rows_of(RULES), Two=rows_of(JOBS)))
    assert (jobs_of(instance), setups_of(instance)) == (JOB_VALUES, SETUPS)
    assert "sheet 'Notes'" in " ".join(instance.notes)


@each_kind
def test_duration_and_date_cells_keep_their_values(make):
    due = datetime(2027, 1, 8, 14)
    rows = [["Job", "Family", "Saw", "Paint", "Due"], ["a", "Red", timedelta(minutes=80), timedelta(hours=26.5), due]]
    job = read(make(Jobs=rows)).jobs[0]
    assert (job.times, job.due_date) == ((80, 1590), due)


@each_kind
def test_an_error_cell_is_refused_by_name(make):
    with pytest.raises(InputError, match=r"sheet 'Jobs', cell D3: .*#DIV/0!"):
        read(make(Rules=rows_of(RULES), Jobs=rows_of(JOBS.replace(",6", ",#DIV/0!"))))


def test_a_formula_without_a_stored_value_is_refused():
    with pytest.raises(InputError, match="cell D3: the formula has no stored value"):
        read(xlsx(Jobs=rows_of(JOBS.replace(",6", ",=2*3"))))


def test_cells_are_read_as_their_format_shows_them():
    def change(book):
        book["Jobs"]["A2"].number_format, book["Jobs"]["C2"].number_format = "000", "h:mm"

    instance = read(xlsx(change, Jobs=[["Job", "Family", "Saw"], [7, "Red", 26.5 / 24]]))
    assert jobs_of(instance) == [("007", "Red", (1590,))]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm", "[h]"])
def test_durations_in_an_old_excel_file_may_pass_a_day(shown, from_1904):
    book = xlwt.Workbook()
    book.dates_1904, sheet = from_1904, book.add_sheet("Jobs")
    sheet.write(0, 0, 26.5 / 24, xlwt.easyxf(num_format_str=shown))
    sheet.write(2**16 - 1, 255, None, xlwt.easyxf("font: bold on"))
    assert opening.read(saved(book, "shop.xls"))[0].rows == {1: {0: timedelta(hours=26.5)}}


def test_a_stray_far_cell_is_left_out():
    instance = read(xlsx(lambda book: book["Jobs"].cell(2**20, 2**14, "oops"), Jobs=rows_of(JOBS)))
    assert jobs_of(instance) == JOB_VALUES
    assert "column XFD" in " ".join(instance.notes)


def test_huge_repeat_counts_cost_nothing_if_blank_and_are_refused_if_not():
    def repeating(value):
        def change(sheet):
            row = odf.table.TableRow(numberrowsrepeated=10**6, parent=sheet)
            row.addElement(ods_cell(value, numbercolumnsrepeated=16_000))

        return ods(change, Jobs=rows_of(JOBS))

    assert jobs_of(read(repeating(None))) == JOB_VALUES
    with pytest.raises(InputError, match=r"row 5: there are over"):
        read(repeating(1))


def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 2**20)
    file = io.BytesIO(xlsx(Jobs=rows_of(JOBS)).data)
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", bytes(2**20))
    with pytest.raises(InputError, match=r"big\.xlsx: unpacked"):
        read(Source("big.xlsx", file.getvalue()))


def test_of_two_jobs_sheets_one_must_be_chosen():
    book = xlsx(Old=rows_of(JOBS)[:2], New=rows_of(JOBS))
    with pytest.raises(Question, match=r"--jobs-sheet Old\|New"):
        read(book)
    assert jobs_of(read(book, jobs_sheet="new")) == JOB_VALUES


def test_the_machines_and_plan_sheets_describe_the_shop():
    start = datetime(2027, 1, 4, 6)
    instance = read(
        xlsx(
            Jobs=rows_of(JOBS.replace("Paint", "Price")),
            Machines=[
                ["Machine", "Set up for", "Free from (min)"],  # Beside a date, a bare 15 could be a day.
                ["Saw", "green", 15],
                ["Price", None, start.replace(hour=8)],
            ],
            Plan=[["Setting", "Value"], ["Name", "Week 1"], ["Start", start], ["Shifts", "06:00-14:00"]],
        )
    )
    assert (instance.name, instance.machines) == ("Week 1", ("Saw", "Price"))
    assert (instance.set_up_for, instance.machine_ready) == (("Green", None), (15, 120))
    assert instance.calendar == Calendar(start, shifts=((time(6), time(14)),), time_zone=computer_zone())


@pytest.mark.parametrize("make", [xlsx, ods])
def test_a_damaged_workbook_is_read_or_refused(make):
    source, data, refused = random.Random(3), make(Jobs=rows_of(JOBS)).data, 0
    for _ in range(40):
        place = source.randrange(4, len(data))
        try:
            assert jobs_of(read(Source("shop", data[:place] + b"?" + data[place + 1 :]))) == JOB_VALUES
        except InputError:
            refused += 1
    assert refused
