"""A mutated file is read, or refused with our own error. test_reading.py does the same for plain instances."""

import io
import json
import random
import re
import zipfile
from datetime import datetime, timedelta

import pytest

from tests.io.seeds import FRONT_TABLE, READERS, is_read, json_seeds
from tests.io.tables.making import JOBS, RULES, ods, rows_of, xls, xlsx

ODD_VALUES = (None, True, -1, 0, 2.5, 1e300, 10**400, float("nan"), "", "Red", "\ud800", [], [[]], {}, {"name": {}})
ODD_WORDS = ("", "0", "-1", "1e999", "nan", "9" * 30, "x", "\n", "٣", '"', ";", ",", "XFD9", "s", "d", "b")


def places(document, skipping):
    holders = [document]
    for holder in holders:
        for key, value in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
            yield holder, key
            if isinstance(value, dict | list) and key not in skipping:
                holders.append(value)


def mutated(text, source):
    words = re.findall(r"\w+|\W", text)
    words[source.choice([place for place, word in enumerate(words) if word.isalnum()])] = source.choice(ODD_WORDS)
    return "".join(words)


@pytest.mark.parametrize("reader", READERS)
def test_an_odd_value_anywhere_in_a_stored_format_is_read_or_refused(reader):
    document, source, outcomes = json_seeds()[reader], random.Random(reader), set()
    assert is_read(reader, json.dumps(document).encode())
    for holder, key in places(document, skipping=("instance", "instances", "families", "setups")):
        value = holder[key]
        for holder[key] in source.sample(ODD_VALUES, 8):
            outcomes.add(is_read(reader, json.dumps(document).encode()))
        holder[key] = value
    assert outcomes == {True, False}


def test_a_damaged_front_table_is_read_or_refused():
    source = random.Random(1)
    texts = (mutated(mutated(FRONT_TABLE, source), source) for _ in range(300))
    assert {is_read("front", text.encode()) for text in texts} == {True, False}


def workbook(make):
    jobs = rows_of(JOBS.replace("Paint", "Paint,Due"))
    jobs[1][2:] = timedelta(minutes=80), 2, datetime(2027, 1, 8, 14)
    return make(Jobs=jobs, Rules=rows_of(RULES)).data


@pytest.mark.parametrize(("make", "part"), [(xlsx, "xl/worksheets/sheet2.xml"), (ods, "content.xml")])
def test_damaged_cells_in_a_sound_archive_are_read_or_refused(make, part):
    source, outcomes = random.Random(part), set()
    with zipfile.ZipFile(io.BytesIO(workbook(make))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    text = parts[part].decode()
    values = list(re.finditer(r'(?<=[">])[\w.:-]+(?=["<])', text))
    for _ in range(80):
        value, file = source.choice(values), io.BytesIO()
        damaged = text[: value.start()] + source.choice(ODD_WORDS) + text[value.end() :]
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in (parts | {part: damaged}).items():
                archive.writestr(name, content)
        outcomes.add(is_read("instance", file.getvalue()))
    assert outcomes == {True, False}


def test_damaged_sheets_in_an_old_excel_file_are_read_or_refused():
    source, data, outcomes = random.Random(1), workbook(xls), set()
    first, last = data.index(b"\x09\x08\x10\x00\x00\x06\x10\x00"), data.rindex(b"\x3e\x02\x12\x00")
    for _ in range(300):
        damaged = bytearray(data)
        damaged[source.randrange(first, last)] = source.choice((0, 1, 127, 255))
        outcomes.add(is_read("instance", bytes(damaged)))
    assert outcomes == {True, False}
