import io
import json
import re
import struct
import tracemalloc
import zipfile
from pathlib import Path

import odf.table
import pytest

import fmcsp
from fmcsp.io import extent, front_file, source
from fmcsp.io.json import json_values
from fmcsp.io.source import Source
from fmcsp.io.tables.cells import sheet, times
from fmcsp.io.workbooks import opening, xlsx
from fmcsp.model import checks, instance, job_details, job_fields, plant_checks
from fmcsp.model.changeovers import rule_table, rules
from fmcsp.model.time import calendar, ticks
from fmcsp.solver import budget, solving
from fmcsp.study import design
from fmcsp.ui.common import settings
from fmcsp.ui.session import task_queue
from tests.io.seeds import READERS
from tests.io.tables import making
from tests.io.tables.making import JOBS, rows_of

each_reader = pytest.mark.parametrize("reader", ["instance", "result", "work", "front"])
STATED = {
    "Jobs": instance.MAX_JOBS,
    "Families": instance.MAX_FAMILIES,
    "A job's weight": job_fields.MAX_WEIGHT,
    "A job's transfer batches": job_fields.MAX_BATCHES,
    "A job's details": job_details.MAX_DETAILS,
    "Periods of downtime": checks.MAX_DOWNTIME,
    "Changeover rules that are kept for new families": rules.MAX_RULES,
    "Attributes that changeovers depend on": rules.MAX_ATTRIBUTES,
    "Names with a `*` in them": rule_table.MAX_PATTERNS,
    "Machines": instance.MAX_MACHINES,
    "Families × families × machines": instance.MAX_SETUP_TIMES,
    "Steps": plant_checks.MAX_STEPS,
    "Times of steps": plant_checks.MAX_CHOICES,
    "Steps in one route": plant_checks.MAX_ROUTE,
    "Crews and tools": plant_checks.MAX_RESOURCES,
    "Units of one of them": plant_checks.MAX_UNITS,
    "A time in a table": times.MAX_MINUTES,
    "Any time": ticks.MAX_TICKS,
    "A bound on total flow time": ticks.MAX_SUM,
    "That bound": ticks.MAX_TICKS,
    "Days that a plan on a calendar could take": calendar.MAX_DAYS,
    "Shifts and breaks in a day": calendar.MAX_SPANS,
    "A file": source.MAX_BYTES // 2**20,
    "A workbook": opening.MAX_UNPACKED_BYTES // 2**20,
    "Cells": sheet.MAX_CELLS,
    "XML elements of a workbook beside its cells": opening.MAX_OTHER_ELEMENTS,
    "Columns of a workbook": opening.MAX_COLUMNS,
    "Rows of a sheet": extent.MAX_LINES,
    "Values in a JSON": extent.MAX_VALUES,
    "Lists": extent.MAX_JSON_PARTS,
    "Levels of nesting in JSON": extent.MAX_NESTING,
    "Points in a front file": front_file.MAX_POINTS,
    "Seconds a run": budget.MAX_SECONDS,
    "Seconds a run in the dashboard": settings.LONGEST_SECONDS,
    "Evaluations a run": budget.MAX_EVALUATIONS,
    "Threads a run": solving.MAX_THREADS,
    "Seeds in a study": design.MAX_RUNS,
    "Runs at once in the dashboard": 1,
    "Runs waiting for their turn": task_queue.MAX_WAITING,
}


def test_the_page_states_the_limits_that_hold():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "limits.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ([^,|]+?)(?:,[^|]*)? \| ([\d,]+)(?:<sup>(\d+)</sup>)?(?: MB)? \|$", page, re.MULTILINE)
    assert {what: int(base.replace(",", "")) ** int(power or 1) for what, base, power in rows} == STATED


def assert_refused_cheaply(reader, data, words):
    """In memory of the order of the file's own size, so before it was parsed."""
    _ = Source("start", data[:100]).encoding  # The first text may load the tables of the encodings.
    tracemalloc.start()
    try:
        with pytest.raises(fmcsp.InputError, match=f"^big.*{words}"):
            READERS[reader](Source("big", data))
        assert tracemalloc.get_traced_memory()[1] < 10 * len(data) + 2**20
    finally:
        tracemalloc.stop()


@each_reader
@pytest.mark.parametrize("start", [b"{", b"PK\x03\x04"])
def test_an_upload_that_is_too_large_is_refused(reader, start, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    assert_refused_cheaply(reader, start + bytes(2**20), "limit of 1 MB")


def test_a_file_that_is_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    (tmp_path / "big.csv").write_text(JOBS + " " * 2**20, encoding="utf-8")
    with pytest.raises(fmcsp.InputError, match=r"big\.csv: .*limit of 1 MB"):
        fmcsp.read(tmp_path / "big.csv")


@each_reader
@pytest.mark.parametrize(
    ("piece", "limit"),
    [(b"[],", extent.MAX_JSON_PARTS), (b"1,", extent.MAX_VALUES), (b"[", extent.MAX_NESTING)],
)
def test_json_that_holds_too_much_is_refused_before_it_is_parsed(reader, piece, limit):
    assert_refused_cheaply(reader, b'{"front": [' + piece * limit, f"limit is {limit:,}")


def test_brackets_in_names_are_not_nesting():
    document = ["\\", "[" * 99, '"' + "{" * 99]
    for _ in range(extent.MAX_NESTING - 1):
        document = [document]
    assert json_values.parse_file(json.dumps(document)) == document
    with pytest.raises(fmcsp.InputError, match="nested too deeply"):
        json_values.parse(json.dumps([document]))


@pytest.mark.parametrize(
    ("reader", "start", "piece", "count", "words"),
    [
        ("instance", "999999999999 5\n", "1 ", 5, "jobs, and the limit is 20,000"),
        ("instance", "5 999999999999\n", "1 ", 5, "machines, and the limit is 200"),
        ("instance", "number of jobs, number of machines\n999999999 5\n", "1 ", 5, "limit is 20,000"),
        ("instance", "Families 999999999\nMachines 2\n", "", 0, "families, and the limit is 1,000"),
        ("instance", "Families 1000\nMachines 200\n", "", 0, "limit is 6,000,000"),
        ("instance", "Families 1\nMachines 2\nNumber of Jobs in each Family\n", "9", 12, "limit is 20,000"),
        ("instance", "3 2\n", "1\n", extent.MAX_LINES, "limit is 1,048,576"),
        ("instance", "3 2\n", "1 ", extent.MAX_VALUES, "limit is 12,000,000"),
        ("instance", JOBS, "a\n", extent.MAX_LINES, "1,048,576 rows, the limit"),
        ("instance", JOBS, ",", sheet.MAX_CELLS, "7,000,000 cells, the limit"),
        ("instance", JOBS, "a,Red,1,2e12\n", 1, r"cell D5: .*limit is 1e\+12"),
        ("front", "makespan,total_flow_time\n", "1,2\n", front_file.MAX_POINTS + 1, "limit is 100,000"),
    ],
)
def test_a_text_past_a_limit_is_refused_before_it_is_parsed(reader, start, piece, count, words):
    assert_refused_cheaply(reader, (start + piece * count).encode(), words)


def test_jobs_in_json_are_counted_before_any_is_read():
    families = [{"name": "Red", "jobs": [0] * (instance.MAX_JOBS + 1)}]
    document = {"format": "fmcsp-instance", "version": 1, "machines": ["Saw"], "families": families}
    assert_refused_cheaply("instance", json.dumps(document).encode(), "20,001 jobs, and the limit is 20,000")


def test_the_cells_of_a_workbook_are_counted_before_any_is_read(monkeypatch):
    book = making.xlsx(Jobs=rows_of(JOBS))
    monkeypatch.setattr(sheet, "MAX_CELLS", 15)
    monkeypatch.delattr(xlsx, "read")
    with pytest.raises(fmcsp.InputError, match="over 15 cells"):
        fmcsp.read(book)


@pytest.mark.parametrize(
    ("make", "part", "after", "piece", "count", "words"),
    [
        (making.xlsx, "styles.xml", b"</fonts>", b"<xf/>", 2 * opening.MAX_OTHER_ELEMENTS, "1,000,000 styles"),
        (making.xlsx, "sheet2.xml", b"</row>", b"<a/>", 2 * opening.MAX_OTHER_ELEMENTS, "1,000,000 styles"),
        (making.ods, "content.xml", b"</table:table-row>", b"<a/>", 2 * opening.MAX_OTHER_ELEMENTS, "1,000,000 styles"),
        (making.xlsx, "sheet2.xml", b"</c>", b"<c/>", opening.MAX_COLUMNS, "a row has over 16,384 cells"),
    ],
)
def test_a_workbook_that_is_bloated_with_markup_is_refused_by_its_limit(make, part, after, piece, count, words):
    bloated = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(make(Jobs=rows_of(JOBS)).data)) as book, zipfile.ZipFile(bloated, "w") as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(after, after + piece * count, name.endswith(part)))
    assert_refused_cheaply("instance", bloated.getvalue(), words)


def test_the_cells_of_several_files_count_together(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_CELLS", 30)
    with pytest.raises(fmcsp.InputError, match=r"table0\.csv, table1\.csv: there are over 30 cells"):
        making.read(JOBS, making.RULES)


def test_a_stray_far_cell_in_an_old_excel_file_is_named_before_the_sheet_is_allocated():
    rows = [*rows_of(JOBS), *[[]] * (2**16 - 5), [*[None] * 255, "oops"]]
    with pytest.raises(fmcsp.InputError, match=r"sheet 1, .* cell IV65536: there are over 7,000,000"):
        fmcsp.read(making.xls(Jobs=rows))


def test_an_old_excel_file_that_claims_a_huge_size_is_refused():
    data = making.xls(Jobs=rows_of(JOBS)).data
    claim = struct.pack("<IIHH", 0, 4, 0, 4)
    with pytest.raises(fmcsp.InputError, match="may be damaged"):
        fmcsp.read(Source("big.xls", data.replace(claim, struct.pack("<IIHH", 0, 2**31, 0, 2**15))))


def test_a_row_that_is_repeated_past_the_limit_is_refused():
    def repeat(table):
        odf.table.TableRow(numberrowsrepeated=5 * 10**6, parent=table).addElement(making.ods_cell(1))

    with pytest.raises(fmcsp.InputError, match="row 5: there are over 1,048,576 rows"):
        fmcsp.read(making.ods(repeat, Jobs=rows_of(JOBS)))
