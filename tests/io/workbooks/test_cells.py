"""What a cell holds, beyond its bare value: its format, the cells merged with it, and whether it is shown."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import odf.text
import pytest
import xlwt
from openpyxl.utils.cell import range_boundaries

from fmcsp.errors import InputError
from fmcsp.io.source import Source
from tests.io.tables.making import JOB_VALUES, JOBS, jobs_of, ods, read, rows_of, saved, setups_of, xls, xlsx


def new_excel(rows, formats=(), merged=(), hidden=()):
    def change(book):
        sheet = book["Jobs"]
        for cell, code in dict(formats).items():
            sheet[cell].number_format = code
        for area in merged:
            sheet.merge_cells(area)
        for row in hidden:
            sheet.row_dimensions[row].hidden = True

    return xlsx(change, Jobs=rows)


def old_excel(rows, formats=(), merged=(), hidden=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Jobs", cell_overwrite_ok=True)
    for area in merged:
        left, top, right, bottom = range_boundaries(area)
        sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
    for row, cells in enumerate(rows):
        sheet.row(row).hidden = row + 1 in hidden
        for column, cell in enumerate(cells):
            code = dict(formats).get(f"{'ABCDEFG'[column]}{row + 1}", "General")
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str=code))
    return saved(book, "shop.xls")


def open_document(rows, shown=(), merged=(), hidden=()):
    def change(sheet):
        def cell(column, row):
            return sheet.childNodes[row - 1].childNodes[column - 1]

        for name, text in dict(shown).items():
            cell(*range_boundaries(name)[:2]).addElement(odf.text.P(text=text))
        for left, top, right, bottom in map(range_boundaries, merged):
            cell(left, top).setAttribute("numberrowsspanned", bottom - top + 1)
            cell(left, top).setAttribute("numbercolumnsspanned", right - left + 1)
        for row in hidden:
            sheet.childNodes[row - 1].setAttribute("visibility", "filter")

    return ods(change, Jobs=rows)


def rewritten(source, change):
    with zipfile.ZipFile(io.BytesIO(source.data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return Source(source.name, file.getvalue())


def one_job(paint, heading="Paint"):
    return [["Job", "Family", "Saw", heading], ["a", "Red", 10, paint]]


each_excel = pytest.mark.parametrize("make", [new_excel, old_excel])
each_kind = pytest.mark.parametrize("make", [new_excel, old_excel, open_document])


@each_excel
@pytest.mark.parametrize(
    ("number", "code", "minutes"),
    [
        (1.5, '0.0 "h"', 90),
        (1.125, r"0.0\ \h", 67.5),
        (1.5, '#,##0.00" Std.";[Red]-0.00', 90),
        (90, 'General" sec"', 1.5),
        (1.5, '0.0"時間"', 90),
        (130, r"0\:00", 90),
        (1.5 / 24, 'h"时"mm"分"', 90),
        (7, '0 "pcs"', 7),
        (7, "#,##0.00_);(#,##0.00)", 7),
    ],
)
def test_a_unit_in_the_format_counts(make, number, code, minutes):
    assert read(make(one_job(number), {"D2": code})).jobs[0].times == (10, minutes)


def test_a_unit_in_the_format_counts_in_open_document_and_beats_the_heading():
    assert read(open_document(one_job(1.54, "Paint (s)"), {"D2": "1,5 h"})).jobs[0].times == (10, 92.4)


@pytest.mark.parametrize("unit", ["pcs/h", "days", "min per 100"])
def test_a_format_that_shows_no_plain_duration_is_refused(unit):
    with pytest.raises(InputError, match=f"cell D2: the cell's format shows it as '3 {unit}'"):
        read(new_excel(one_job(3), {"D2": f'0 "{unit}"'}))


@pytest.mark.parametrize("number", [32, 33, 34, 55])
def test_the_built_in_east_asian_formats_show_clocks_and_dates(number):
    rows = [["Job", "Family", "Saw", "Due"], ["a", "Red", 1.5 / 24, 46_399]]
    book = new_excel(rows, {"C2": "0.00", "D2": "#,##0"})
    book = rewritten(book, lambda part: part.replace(b'Id="2"', b'Id="%d"' % number).replace(b'tId="3"', b'tId="31"'))
    job = read(book).jobs[0]
    assert (job.times, job.due_date) == ((90,), datetime(2027, 1, 12, 23, 59))


@each_excel
@pytest.mark.parametrize(
    ("seconds", "code", "minutes"),
    [(5400, "h:mm", 1.5), (91_800, "[h]:mm:ss", 25.5), (90, "mm:ss", 1.5), (120, "mm:ss", 2), (120, "h:mm:ss", 2)],
)
def test_a_heading_in_minutes_and_seconds_holds_for_clock_cells(make, seconds, code, minutes):
    assert read(make(one_job(seconds / 86_400, "Paint (mm:ss)"), {"D2": code})).jobs[0].times == (10, minutes)


@pytest.mark.parametrize(("held", "shown", "minutes"), [(45, "00:45", 0.75), (90, "01:30:00", 1.5), (2, "02:00", 2)])
def test_the_same_in_open_document(held, shown, minutes):
    book = open_document(one_job(timedelta(minutes=held), "Paint (mm:ss)"), {"D2": shown})
    assert read(book).jobs[0].times == (10, minutes)


@each_kind
def test_a_merged_cell_counts_for_all_its_rows_but_a_title_stays_one(make):
    rows = rows_of("Week 2,,,,\nJob,Family,Saw,Paint,Due\na,Red,4,,90\nb,,3,6,\nc,Blue,1,2,\n,,,,")
    instance = read(make(rows, merged=["A1:E1", "C3:D3", "B3:B4", "E3:E4", "A5:A6"]))
    assert jobs_of(instance) == [("a", "Red", (4, 4)), ("b", "Red", (3, 6)), ("c", "Blue", (1, 2))]
    assert [job.due for job in instance.jobs] == [90, 90, None]
    assert any("merged" in note and "E3:E4" in note for note in instance.notes)


@each_kind
@pytest.mark.parametrize(
    ("headings", "merged", "machines"),
    [
        ("Job,Family,Time (h),\n,,Saw,Paint", ["A1:A2", "B1:B2", "C1:D1"], ("Saw", "Paint")),
        ("Job,Family,Times in hours,\n,,Saw,Paint", ["C1:D1"], ("Saw", "Paint")),
        ("Job,Family,Saw,Paint\n,,h,(h)", ["A1:A2", "B1:B2"], ("Saw", "Paint")),
        ("Job,Family,Press (h),\n,,1,2", ["A1:A2", "B1:B2", "C1:D1"], ("Press 1", "Press 2")),
    ],
)
def test_headings_in_two_rows_are_joined(make, headings, merged, machines):
    instance = read(make(rows_of(f"{headings}\na,Red,1,2"), merged=merged))
    assert (instance.machines, jobs_of(instance)) == (machines, [("a", "Red", (60, 120))])


@each_kind
def test_hidden_rows_are_asked_about(make):
    book = make(rows_of(JOBS), hidden=[3])
    with pytest.raises(InputError, match=r"filtered out \(3\).*--hidden-rows plan\|skip"):
        read(book)
    assert jobs_of(read(book, hidden_rows="plan")) == JOB_VALUES
    assert jobs_of(read(book, hidden_rows="skip")) == JOB_VALUES[::2]


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_a_due_date_at_midnight_is_the_whole_day_and_a_release_is_not(make):
    day = datetime(2027, 1, 12)
    instance = read(make(Jobs=[["Job", "Family", "Saw", "Release", "Due"], ["a", "Red", 1, day, day]]))
    assert (instance.jobs[0].release_date, instance.jobs[0].due_date) == (day, datetime.combine(day, time(23, 59)))
    assert any("00:00" in note for note in instance.notes)


def test_an_instance_saved_in_format_1_keeps_its_midnight_but_its_template_does_not():
    sheets = {
        "Jobs": [["Job", "Family", "Saw", "Due"], ["a", "Red", 1, datetime(2027, 1, 12)]],
        "Plan": [["Setting", "Value"], ["Format", "fmcsp-workbook 1"]],
    }
    assert read(xlsx(**sheets)).jobs[0].due_date == datetime(2027, 1, 12)
    assert read(xlsx(**sheets, Help=[["How"]])).jobs[0].due_date == datetime(2027, 1, 12, 23, 59)


def test_a_stored_carriage_return_makes_no_new_family():
    text = JOBS.replace("7,Red,80", "7,Red_x000D_,80")
    assert jobs_of(read(xlsx(Jobs=rows_of(text)))) == jobs_of(read(text)) == JOB_VALUES


def test_old_excel_keeps_leading_zeros_and_refuses_a_formula_without_a_value():
    rows = [["Job", "Family", "Saw", "Paint"], [7, "Red", 4, 2], ["b", "Red", 1, xlwt.Formula('IF(C3=1;"";2)')]]
    assert jobs_of(read(old_excel(rows, {"A2": "000"}))) == [("007", "Red", (4, 2)), ("b", "Red", (1, None))]
    with pytest.raises(InputError, match="cell D2: the formula has no stored value"):
        read(old_excel(one_job(xlwt.Formula("C2*2"))))


def test_strict_open_xml_is_read():
    def strict(part):
        usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
        return re.sub(usual, rb"purl.oclc.org/ooxml/\1", part)

    rows = [["Job", "Family", "Saw", "Due"], ["a", "Red", time(1, 30), date(2027, 1, 12)]]
    job = read(rewritten(xlsx(lambda book: setattr(book, "iso_dates", True), Jobs=rows), strict)).jobs[0]
    assert (job.times, job.due_date) == ((90,), datetime(2027, 1, 12, 23, 59))


@pytest.mark.parametrize(
    ("matrix", "merged"),
    [
        ("Changeovers,,\nFrom \\ To,Red,Green\nRed,0,10\nGreen,20,0", ["A1:C1"]),
        ("From,To,\n,Red,Green\nRed,0,10\nGreen,20,0", ["A1:A2", "B1:C1"]),
        (",,To,\n,,Red,Green\nFrom,Red,0,10\n,Green,20,0", ["C1:D1", "A3:A4"]),
        (",,From,\n,,Red,Green\nTo,Red,0,20\n,Green,10,0", ["C1:D1", "A3:A4"]),
        ("To,From,\n,Red,Green\nRed,0,20\nGreen,10,0", ["A1:A2", "B1:C1"]),
        ("From,To,Time (min),\n,,Saw,Paint\nRed,Green,10,\nGreen,Red,20,20", ["A1:A2", "B1:B2", "C1:D1", "C3:D3"]),
    ],
)
def test_changeovers_may_have_merged_labels(matrix, merged):
    def change(book):
        for area in merged:
            book["Setups"].merge_cells(area)

    setups = setups_of(read(xlsx(change, Jobs=rows_of(JOBS), Setups=rows_of(matrix))))
    assert (setups["Red", "Green"], setups["Green", "Red"]) == ([10, 10], [20, 20])


@each_excel
@pytest.mark.parametrize(
    ("number", "code", "minutes"),
    [
        (1.5, '0.0"\N{NO-BREAK SPACE}h"', 90),
        (1.5, '# ?/? "h"', 90),
        (1.5, '# ??/16 "h"', 90),
        (1.5, "0.0 [$h]", 90),
        (2, '00 "h"', 120),
        (90, '[>=60]0 "min";0 "s"', 90),
        (30, '[>=60]0 "min";0 "s"', 0.5),
        (7.5, "00", 7.5),
    ],
)
def test_the_unit_is_found_beside_any_way_of_showing_the_number(make, number, code, minutes):
    assert read(make(one_job(number), {"D2": code})).jobs[0].times == (10, minutes)


@pytest.mark.parametrize(("number", "shown", "minutes"), [(7.5, "08", 7.5), (1.5, "1 1/2 h", 90), (7, "###", 7)])
def test_open_document_gives_the_number_that_is_held(number, shown, minutes):
    assert read(open_document(one_job(number), {"D2": shown})).jobs[0].times == (10, minutes)


@pytest.mark.parametrize(("code", "shown"), [('"S"000', "S012"), ('"D"0', "D12"), ('"PO-"0000', "PO-0012")])
def test_a_number_shown_as_a_code_is_that_code(code, shown):
    rows = [["Job", "Family", "Saw"], [12, "Red", 1]]
    for book in new_excel(rows, {"A2": code}), old_excel(rows, {"A2": code}), open_document(rows, {"A2": shown}):
        assert read(book).current_order == (shown,)


@pytest.mark.parametrize("shown", ["#NV", "Fehler:502"])
def test_an_error_is_known_by_its_mark_in_any_language(shown):
    rows = [["Job", "Family", "Saw"], ["a", shown, 1]]
    mark = b'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" c:value-type="error"'
    text = b"><text:p>" + shown.encode()
    book = rewritten(open_document(rows), lambda part: part.replace(text, b" " + mark + text))
    with pytest.raises(InputError, match=f"cell B2: the cell shows the error {shown}"):
        read(book)


def test_the_hidden_copy_of_a_linked_file_is_no_sheet():
    copy = {"'file:///plans/old.xlsx'#Changeovers": rows_of("From,To,Time\nRed,Green,10\nGreen,Red,20")}
    assert setups_of(read(ods(Jobs=rows_of(JOBS), **copy))) == setups_of(read(JOBS))


def test_a_time_stored_a_moment_early_is_rounded_to_the_second():
    rows = [["Job", "Family", "Saw", "Due"], ["a", "Red", 1, datetime(2027, 1, 12, 14)]]
    for book in xlsx(lambda book: setattr(book, "iso_dates", True), Jobs=rows), ods(Jobs=rows):
        early = rewritten(book, lambda part: part.replace(b"T14:00:00", b"T13:59:59.99999979"))
        assert read(early).jobs[0].due_date == datetime(2027, 1, 12, 14)


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        (b'<family val="2"', b'<family val="34"'),
        (b"</sheetData>", b'</sheetData><autoFilter ref="1:4"/>'),
        (b"</sheetData>", b'</sheetData><pageSetup orientation="sideways"/>'),
        (b'patternType="gray125"', b'patternType="plaid"'),
        (b"<workbookView ", b'<workbookView unheardOf="1" '),
    ],
)
def test_what_has_no_bearing_on_the_cells_cannot_spoil_a_workbook(usual, odd):
    book = xlsx(Jobs=rows_of(JOBS))
    changed = rewritten(book, lambda part: part.replace(usual, odd))
    assert odd in changed.data
    assert jobs_of(read(changed)) == JOB_VALUES


@pytest.mark.parametrize(("code", "shown", "word"), [('0.0 "godz"', "1,5 godz", "godz"), ('"h" 0.0', "h 1.5", "h")])
def test_a_format_that_is_not_plainly_a_unit_is_asked_about(code, shown, word):
    for book in new_excel(one_job(1.5), {"D2": code}), open_document(one_job(1.5), {"D2": shown}):
        with pytest.raises(InputError, match=f"cell D2: .*'{word}' beside 1.5.*--format-unit"):
            read(book)
        assert read(book, **{f"format_unit:{word}": "h"}).jobs[0].times == (10, 90)
        assert read(book, **{f"format_unit:{word}": "none"}).jobs[0].times == (10, 1.5)


def test_a_word_beside_a_quantity_is_not_asked_about():
    rows = [["Job", "Family", "Quantity", "Saw min/pc"], ["a", "Red", 4, 2]]
    assert read(new_excel(rows, {"C2": '0 "Stk"'})).jobs[0].times == (8,)


def test_the_padding_of_a_fixed_width_export_makes_no_new_family():
    rows = "".join(f"j{number},Red,1\n" for number in range(20))
    assert read(f"Job,Family,Saw\n{rows}x,Red\0,1\n").families == ("Red",)
