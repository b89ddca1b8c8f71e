import os

import pytest

from fmcsp.errors import InputError
from fmcsp.io.atomic import check_writable, write_atomically


def test_a_folder_that_windows_protects_is_refused_at_the_first_try(tmp_path, monkeypatch):
    """There `os.access` calls it writable, which makes `tempfile` go on to the next name."""
    tries = []

    def refuse(*arguments, **_):
        tries.append(arguments)
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="Permission denied"):
        patch.setattr("tempfile._os", type("Windows", (), {**vars(os), "name": "nt", "open": refuse}))
        patch.setattr("tempfile.TMP_MAX", 5)
        patch.setattr("pathlib.Path.open", refuse)
        check_writable(tmp_path / "plan.json")
    assert len(tries) == 1


def test_checking_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_open_in_excel_is_named_as_such(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (path := tmp_path / "plan.xlsx").write_bytes(b"old")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="open in Excel"):
        patch.setattr("sys.platform", "win32")
        patch.setattr("pathlib.Path.replace", refuse)
        write_atomically(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
