"""Where the user's own work is kept."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs

_KINDS = ("work", "tabs", "cases", "studies")
_OWNER_ONLY = 0o700


def data_folder() -> Path:
    return Path(os.environ.get("FMCSP_DATA_DIR") or platformdirs.user_data_dir("fmcsp", appauthor=False))


def make_private(folder: Path) -> None:
    """Makes a folder in the data folder, and closes all that is kept there to other accounts. Raises OSError.

    A data folder that was there already may hold other things, so only the program's own folders in it are changed.
    """
    data_folder().mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    for kept in map(data_folder().joinpath, _KINDS):
        with suppress(OSError):  # It is not there yet, or its file system has no permissions.
            kept.chmod(kept.stat().st_mode & _OWNER_ONLY)
