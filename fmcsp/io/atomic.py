"""Writes files so that a crash or a full disk leaves the old content, never half of the new."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fmcsp.errors import InputError

CLOSE_IT = "It may be open in Excel or another program. Close it there, and try again."


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Raises InputError where `path` cannot be written."""
    with _target(path) as target:
        draft = _draft_of(target)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raises now the InputError that `write_atomically` would raise after a long run. Changes nothing."""
    with _target(path) as target:
        # Not tempfile: on Windows before Python 3.13 it takes a refusal for a name in use, and tries for hours.
        draft = _draft_of(target)
        draft.open("xb").close()
        draft.unlink()
        if target.exists():
            target.open("r+b").close()


def may_be_open(path: str | os.PathLike[str], error: OSError) -> bool:
    """Windows denies access to a file that another program has open."""
    return sys.platform == "win32" and isinstance(error, PermissionError) and os.path.isfile(path)  # noqa: PTH113 (it never raises)


def _draft_of(target: Path) -> Path:
    return target.with_name(f".fmcsp-{secrets.token_hex(8)}.tmp")


@contextmanager
def _target(path: str | os.PathLike[str]) -> Iterator[Path]:
    """The file behind any links. A rename would replace a link, a device or a read-only file without asking."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is a folder or a device. Give the name of a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: the file is read-only. Choose another name.")
        yield target
    except OSError as error:
        remedy = CLOSE_IT if may_be_open(path, error) else "Choose another place."
        raise InputError(f"{path}: cannot be written ({error.strerror}). {remedy}") from None
