"""What was typed, chosen or uploaded: a folder for a browser tab or a piece of work, and a file for each draft."""

import base64
import hashlib
import json
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fmcsp.errors import InputError, using
from fmcsp.folders import data_folder, make_private
from fmcsp.io.atomic import write_atomically
from fmcsp.io.json.shapes import check_format
from fmcsp.io.source import Source

FORMAT, VERSION = "fmcsp-draft", 1
TAB_ID = re.compile(r"[0-9a-f]{12}")
MAX_BYTES = 150 * 2**20
"""For one folder. The largest file that can be uploaded fits, as base64."""
MAX_BYTES_OF_TABS, MAX_AGE_OF_TABS = 2**30, timedelta(days=30)


@dataclass(frozen=True)
class Draft:
    value: Any
    """What JSON holds, tuples, dates, times, a `Source` or a DataFrame, nested in any way."""
    over: str = ""
    """A digest of what it was typed over."""


def save(folder: Path, name: str, draft: Draft | None) -> None:
    """None removes it."""
    path = _path(folder, name)
    with using(folder):
        if draft is None:
            path.unlink(missing_ok=True)
            return
        document = {"format": FORMAT, "version": VERSION, "name": name, "over": draft.over}
        data = json.dumps(document | {"value": _tagged(draft.value)}).encode()
        if len(data) + _size(folder, but=path) > MAX_BYTES:
            raise InputError(f"it is past the limit of {MAX_BYTES // 2**20} MB. Remove some of the uploaded files.")
        make_private(folder)
    write_atomically(path, data)


def fingerprint(folder: Path, name: str) -> str:
    """Changes whenever the stored draft does. Empty where there is none."""
    try:
        return hashlib.sha256(_path(folder, name).read_bytes()).hexdigest()
    except OSError:
        return ""


def _path(folder: Path, name: str) -> Path:
    return folder / f"{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:32]}.json"


def load(folder: Path) -> tuple[dict[str, Draft], list[Path]]:
    """The drafts by name, and the files that cannot be read."""
    drafts, unreadable = {}, []
    for path in folder.glob("*.json"):
        try:
            document = check_format(json.loads(path.read_bytes()), FORMAT, VERSION)
            drafts[str(document["name"])] = Draft(_untagged(document["value"]), document["over"])
        except (InputError, OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
            unreadable.append(path)
    return drafts, unreadable


def digest(value: Any) -> str:
    """The same in every process. Empty for None."""
    if value is None:
        return ""
    text = value.to_csv(index=False) if isinstance(value, pd.DataFrame) else json.dumps(_tagged(value))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def tab_folder(tab_id: str) -> Path:
    return data_folder() / "tabs" / tab_id


def forget_old_tabs() -> None:
    """Nothing says that a tab has closed for good, so those written to longest ago make room."""
    total = 0
    with suppress(OSError):
        folders = [each for each in (data_folder() / "tabs").iterdir() if TAB_ID.fullmatch(each.name)]
        for written, folder in sorted(((each.stat().st_mtime, each) for each in folders), reverse=True):
            total += _size(folder)
            if total > MAX_BYTES_OF_TABS or time.time() - written > MAX_AGE_OF_TABS.total_seconds():
                shutil.rmtree(folder)


def _size(folder: Path, but: Path | None = None) -> int:
    return sum(file.stat().st_size for file in folder.glob("*.json") if file != but)


def _tagged(value: Any) -> Any:
    """What JSON has no type for becomes `{kind: content}`."""
    if value is pd.NA or value is pd.NaT:
        return None
    match value:
        case np.generic():
            return _tagged(value.item())
        case None | bool() | int() | float() | str():
            return value
        case list():
            return [_tagged(each) for each in value]
        case tuple():
            return {"tuple": _tagged(list(value))}
        case dict():
            return {"dict": [_tagged(list(item)) for item in value.items()]}
        case datetime():
            return {"datetime": value.isoformat()}
        case date():
            return {"date": value.isoformat()}
        case time_of_day():
            return {"time": value.isoformat()}
        case Source():
            return {"file": [value.name, base64.b64encode(value.data).decode()]}
        case pd.DataFrame():
            return {"table": _tagged([[name, str(cells.dtype), cells.tolist()] for name, cells in value.items()])}
    raise TypeError(f"A draft cannot hold a {type(value).__name__}. Give the widget names or numbers as its options.")


_KINDS: dict[str, Callable[[Any], Any]] = {
    "tuple": tuple,
    "dict": dict,
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time_of_day.fromisoformat,
    "file": lambda file: Source(file[0], base64.b64decode(file[1])),
    "table": lambda columns: pd.DataFrame({name: pd.Series(cells, dtype=kind) for name, kind, cells in columns}),
}


def _untagged(value: Any) -> Any:
    if isinstance(value, dict):
        [(kind, content)] = value.items()
        return _KINDS[kind](_untagged(content))
    return [_untagged(each) for each in value] if isinstance(value, list) else value
