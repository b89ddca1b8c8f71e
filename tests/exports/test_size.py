import io
import tempfile

import openpyxl
import psutil
import pytest

import fmcsp
from fmcsp.exports import exporting
from fmcsp.io.workbooks.workbook_writer import WorkbookWriter
from fmcsp.planning.schedule.evaluation import timetable

SHOP = fmcsp.generate("SSU", 2, 3, jobs=(2, 2))
PLAN = timetable(SHOP, SHOP.current_order)


@pytest.mark.parametrize("suffix", [".xlsx", ".html"])
def test_past_the_limit_only_csv_is_written(monkeypatch, suffix):
    monkeypatch.setattr(exporting, "MAX_OPERATIONS", 12)
    exporting.check(PLAN, suffix)
    monkeypatch.setattr(exporting, "MAX_OPERATIONS", 11)
    with pytest.raises(fmcsp.InputError, match=r"has 12 operations.*at most 11\. Export it as CSV"):
        exporting.export(PLAN, "", suffix)
    assert exporting.export(PLAN, "", ".csv").count(b",Work,") == 12


def test_finished_sheets_wait_on_disk_in_files_that_are_closed(tmp_path):
    book = WorkbookWriter(str(tmp_path))
    for name in "ABC":
        sheet = book.sheet(name)
        sheet.row([f"first of {name}"])
        sheet.row([f"last of {name}"])
    assert any(b"first of A" in file.read_bytes() for file in tmp_path.iterdir())
    assert sum(file.path.startswith(str(tmp_path)) for file in psutil.Process().open_files()) <= 1
    assert list(openpyxl.load_workbook(io.BytesIO(book.finish()))["A"].values) == [("first of A",), ("last of A",)]


def test_no_room_for_the_sheets_is_said_in_words(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(fmcsp.InputError, match="temporary files: cannot be used"):
        exporting.export(PLAN, "", ".xlsx")
