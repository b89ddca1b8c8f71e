import json
import random
import re

import pytest

import fmcsp
from fmcsp.io.source import Source
from tests import oracle
from tests.building import instance_of, read_text
from tests.io.samples import LAYOUTS, PLAIN

DOCUMENT = {**oracle.awkward("everything"), "name": "Crème"}
TEXTS = {**LAYOUTS, "json": json.dumps(DOCUMENT, ensure_ascii=False)}
ODD_WORDS = ("", "0", "-1", "2.5", "1e999", "9" * 30, "x", "\n", "٣", "\0", "null", "[]", "{}", "true", '"F1"', "M0")


def reads(text):
    """Whether `text` is an instance. Any answer but that, or a refusal that names the file, fails the test."""
    try:
        return bool(read_text(text).jobs)
    except fmcsp.InputError as error:
        assert "shop.txt" in str(error)
        return False


@pytest.mark.parametrize("layout", TEXTS)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(layout):
    source, outcomes = random.Random(layout), set()
    for _ in range(400):
        words = re.findall(r'"[^"]*"|\w+|\W', TEXTS[layout])
        for _ in range(source.randint(1, 2)):
            place = source.randrange(len(words))
            words[place : place + source.choice((0, 1, 1, 1, 5, 1000))] = [source.choice((*ODD_WORDS, *words[:20]))]
        outcomes.add(reads("".join(words)))
    assert outcomes == {True, False}


def test_any_json_value_in_any_place_is_read_or_refused():
    document, outcomes = oracle.awkward("two lone jobs"), set()
    holders = [document]
    for holder in holders:
        for key, value in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
            for odd in (None, True, -1, 1e300, "", "F1", "\ud800", [], [[]], [None], {}, {"name": {}}):
                holder[key] = odd
                outcomes.add(reads(json.dumps(document)))
            holder[key] = value
            if isinstance(value, dict | list):
                holders.append(value)
    assert outcomes == {True, False}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_the_usual_encodings_are_recognised(encoding, tmp_path):
    (tmp_path / "shop").write_bytes(TEXTS["json"].encode(encoding))
    assert fmcsp.read(tmp_path / "shop") == instance_of(DOCUMENT)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", ['{"name":"20€"}\n', "Job\tM1\nÉ\t1", "Job\tM1\nÄÖÜ\t1\n", "M1\tÉ", "coding: cp1252 °C"]
)
def test_short_unicode_files_keep_their_letters(text, encoding):
    assert Source("shop", text.encode(encoding)).text() == text


def test_stray_bytes_are_not_taken_for_utf_16():
    with pytest.raises(fmcsp.InputError, match="Save it as CSV"):
        Source("shop", b"Job,M1\nA,1\0\n").text()


@pytest.mark.parametrize("data", [b"", b" \n", bytes(range(256))], ids=["empty", "blank", "binary"])
def test_a_file_without_text_is_refused_by_name(data):
    with pytest.raises(fmcsp.InputError, match=r"shop\.txt"):
        fmcsp.read(Source("shop.txt", data))


def test_a_missing_file_is_refused_by_name(tmp_path):
    with pytest.raises(fmcsp.InputError, match=r"absent\.json: cannot be read"):
        fmcsp.read(tmp_path / "absent.json")


def test_a_whole_instance_must_come_alone():
    with pytest.raises(fmcsp.InputError, match=r"a\.txt: .*alone"):
        fmcsp.read(Source("a.txt", PLAIN.encode()), Source("b.txt", PLAIN.encode()))


def test_a_jobs_table_and_a_changeover_table_make_one_instance_in_either_order(shared):
    folder = shared / "planner" / "wide"
    expected, files = fmcsp.read(folder / "expected.json"), (folder / "jobs.csv", folder / "changeovers.csv")
    for instance in (fmcsp.read(*files), fmcsp.read(*reversed(files))):
        assert (instance.machines, set(instance.jobs)) == (expected.machines, set(expected.jobs))
        assert instance.changeovers == expected.changeovers
