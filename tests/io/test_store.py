import errno
import json
import os
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.io.json import work_json
from fmcsp.planning.work.work import Work
from fmcsp.resources import sample_path


@pytest.fixture(scope="module")
def work():
    instance = replace(fmcsp.read(sample_path("Teaching case")), notes=("Times were read as minutes.",))
    return Work(instance, fmcsp.solve(instance, "random", evaluations=500))


def folder_of(saved):
    return data_folder() / "work" / saved.entry.id


def with_a_job_less(work):
    return work.edited(replace(work.instance, jobs=work.instance.jobs[1:]))


def test_queues_made_by_hand_are_kept():
    instance = fmcsp.read(sample_path("Board line"))
    listed, backwards = (fmcsp.evaluate(instance, instance.current_order[::step]) for step in (1, -1))
    queues = {machine: jobs[::-1] for machine, jobs in backwards.queues.items()}
    by_hand = fmcsp.evaluate(instance, instance.current_order, queues)
    assert by_hand != listed
    for plan in None, by_hand:
        work = Work(instance, fmcsp.Result(instance, (listed,), False, 1, 0.0, "random", 0, 1), 0, plan)
        document, saved = json.loads(work_json.to_bytes(work)), store.save(work)
        assert document["version"] == json.loads((folder_of(saved) / store.ENTRY).read_text())["version"] == 4
        assert work_json.from_document(document).point == store.load(saved.entry.id).work.point == (plan or listed)


def test_saved_work_comes_back(work):
    work = replace(with_a_job_less(work), chosen=1, by_hand=fmcsp.evaluate(work.instance, work.instance.current_order))
    back = store.load(store.save(work).entry.id)
    assert (back.work.instance, back.work.instance.notes) == (work.instance, work.instance.notes)
    assert (back.work.result.instance, back.work.result.front) == (work.result.instance, work.result.front)
    assert (back.work.chosen, back.work.by_hand, back.entry.out_of_date) == (1, work.by_hand, True)


def test_choosing_writes_only_the_entry(work, monkeypatch):
    saved, written = store.load(store.save(work).entry.id), []
    monkeypatch.setattr(store, "write_atomically", lambda path, data: written.append(path.name))
    store.save(replace(saved.work, chosen=1), saved)
    assert written == [store.ENTRY]


def test_parts_that_are_no_longer_needed_are_removed(work):
    saved = store.save(with_a_job_less(Work(work.instance)), store.save(work))
    assert {file.name for file in folder_of(saved).iterdir()} == {store.ENTRY, saved.entry.parts["instance"]}


def test_a_new_name_does_not_put_a_result_out_of_date(work):
    work_id = store.save(work).entry.id
    store.rename(work_id, "Week 2")
    back = store.load(work_id).work
    assert (back.instance.name, back.result.instance.name, back.out_of_date) == ("Week 2", "Week 2", False)


def test_the_later_of_two_writers_gets_a_copy(work):
    saved = store.save(work)
    first, second = store.save(replace(work, chosen=1), saved), store.save(with_a_job_less(work), saved)
    assert [entry.id for entry in store.recent()[0]].count(saved.entry.id) == 1
    assert (store.load(first.entry.id).work.chosen, store.load(second.entry.id).work.out_of_date) == (1, True)
    assert first.entry.id == saved.entry.id != second.entry.id


def test_a_result_keeps_an_edit_made_during_its_run(work):
    began = store.save(Work(work.instance))
    edited = store.save(with_a_job_less(began.work), began)
    assert store.save_result(work, began).id == began.entry.id
    back = store.load(began.entry.id).work
    assert (back.instance, back.result.instance) == (edited.work.instance, work.instance)


@pytest.mark.parametrize("work_id", ["..", "../other", "", "a" * 12 + "\n"])
def test_only_an_id_names_saved_work(work_id):
    for action in (store.load, store.delete):
        with pytest.raises(fmcsp.InputError, match="names no saved work"):
            action(work_id)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:40], "not valid JSON"),
        (lambda text: json.dumps(json.loads(text) | {"version": 5}), "version 5 of fmcsp-saved"),
        (lambda text: json.dumps(json.loads(text) | {"parts": {"instance": "../other.json"}}), "parts: "),
    ],
)
def test_an_unreadable_entry_is_reported_and_kept(work, damage, words):
    good, bad = store.save(work), store.save(work)
    file = folder_of(bad) / store.ENTRY
    file.write_text(text := damage(file.read_text(encoding="utf-8")), encoding="utf-8")
    entries, faults = store.recent()
    assert entries == [good.entry]
    assert words in faults[bad.entry.id]
    assert store.save(replace(work, chosen=1), bad).entry.id != bad.entry.id
    assert file.read_text(encoding="utf-8") == text


def test_a_damaged_part_is_not_read_for_the_list_and_is_named_on_opening(work):
    saved = store.save(work)
    (folder_of(saved) / saved.entry.parts["result"]).write_bytes(b"{}")
    assert store.recent() == ([saved.entry], {})
    with pytest.raises(fmcsp.InputError, match=f"{saved.entry.parts['result']}: the file is damaged"):
        store.load(saved.entry.id)


def test_a_full_disk_leaves_what_was_saved(work, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    saved = store.save(work)
    monkeypatch.setattr(os, "fsync", full)
    for over in (saved, None):
        with pytest.raises(fmcsp.InputError, match="No space left"):
            store.save(with_a_job_less(work), over)
    assert store.recent() == ([saved.entry], {})
    assert store.load(saved.entry.id).work.instance == work.instance


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
def test_saved_work_is_closed_to_other_accounts(work, tmp_path, monkeypatch):
    monkeypatch.setenv("FMCSP_DATA_DIR", str(tmp_path / "new"))
    saved = store.save(work)
    assert data_folder().stat().st_mode & 0o777 == 0o700
    (data_folder() / "studies").mkdir()
    left_open = [data_folder() / "work", data_folder() / "studies"]
    for folder in left_open:
        folder.chmod(0o755)
    store.rename(saved.entry.id, "Mine")
    assert [folder.stat().st_mode & 0o777 for folder in left_open] == [0o700, 0o700]


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_work_is_saved_on_a_drive_without_locks(work, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    first = store.save(work)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    store.rename(first.entry.id, "Renamed")
    store.save(work, first, "a change")
    assert store.load(first.entry.id).entry.name == "Renamed"
