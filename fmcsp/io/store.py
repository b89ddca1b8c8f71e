"""Saved work, in the user's data folder.

Each piece has a folder with a small entry, and large parts that are named after their content. The parts are written
first and the entry last, so a save happens whole or not at all, and a small change writes only the entry. The entry
also lists the entries that can be brought back, as steps to undo or as revisions, and their parts stay.
"""

import errno
import hashlib
import json
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

from filelock import FileLock, SoftFileLock, Timeout
from pydantic import PlainValidator

from fmcsp.errors import InputError, located, using
from fmcsp.folders import data_folder, make_private
from fmcsp.io.atomic import write_atomically
from fmcsp.io.json import instance_json, result_json, scenario_json, work_json
from fmcsp.io.json.json_values import parse
from fmcsp.io.json.result_json import WORK_FORMAT, WORK_VERSION
from fmcsp.io.json.shapes import List, Text, Whole, check_format, read
from fmcsp.model.instance import Instance
from fmcsp.planning.work.scenarios import Scenarios
from fmcsp.planning.work.work import Work
from fmcsp.results.result import Result

FORMAT, VERSION = "fmcsp-saved", WORK_VERSION
ENTRY = "entry.json"
_ID, _PART = re.compile(r"[0-9a-f]{12}"), re.compile(r"[0-9a-f]{32}\.json")
_HALF_WRITTEN = ".fmcsp-*.tmp"
"""What `write_atomically` leaves behind if it is killed."""
MAX_STEPS, MAX_REVISIONS = 30, 14
SEARCH, CHOICE = "the search", "the choice of option"
LOCK_SECONDS = 30
_NO_LOCKS = errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL
_threads = threading.RLock()


@contextmanager
def _locked(*, reading: bool = False) -> Iterator[None]:
    """Against other threads and other processes. The system releases the lock of one that is killed."""
    root = data_folder() / "work"
    with _threads, ExitStack() as held:
        try:
            # Until something is saved there is nothing to guard, and looking should leave no file behind.
            if root.is_dir():
                _take_lock(root, held)
        except Timeout:
            raise InputError(f"{root}: another dashboard keeps it busy. Close that one, or try again.") from None
        except OSError as error:
            if not reading:
                raise InputError(f"{root}: cannot be written ({error.strerror}). Choose another place.") from None
        yield


def _take_lock(root: Path, held: ExitStack) -> None:
    """Some network drives have no locks. There, a file says by its presence that the folder is in use."""
    try:
        held.enter_context(FileLock(root.with_suffix(".lock"), LOCK_SECONDS, is_singleton=True))
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise
        held.enter_context(SoftFileLock(root.with_suffix(".busy"), LOCK_SECONDS, is_singleton=True))


def _in_utc(text: Any) -> datetime:
    try:
        return datetime.fromisoformat(text).astimezone(UTC)
    except (TypeError, ValueError, OverflowError, OSError):
        raise InputError("this is not a date and time.") from None


@dataclass(frozen=True)
class Entry:
    """All that a list needs. It also shows a change by someone else: two entries are equal where the work is."""

    id: str
    name: Text
    jobs: Whole
    families: Whole
    machines: Whole
    notes: List[Text]
    chosen: Whole
    parts: dict[str, Text]
    """The files of the `instance` and of any `result`, what it `solved`, `hand_made` and `scenarios`."""
    saved: Annotated[datetime, PlainValidator(_in_utc)] = field(compare=False)
    preferences: dict[str, Any] = field(default_factory=dict)
    holds_for: str = ""
    """The file of an instance for which the result is up to date, though it `solved` one that splits families."""
    undo: List["Step"] = field(default=(), compare=False)
    """The latest is last."""
    redo: List["Step"] = field(default=(), compare=False)
    replaced: List["Entry"] = field(default=(), compare=False)
    """The plan as it stood each time that another revision took its place. The latest is last."""

    @property
    def revisions(self) -> list["Entry"]:
        """The other ones that are kept, latest first."""
        return [each for each in reversed(self.replaced) if each.parts["instance"] != self.parts["instance"]]

    @property
    def alone(self) -> "Entry":
        return replace(self, undo=(), redo=(), replaced=())

    @property
    def solved(self) -> bool:
        return "result" in self.parts

    @property
    def out_of_date(self) -> bool:
        return self.solved and self.parts["instance"] not in (self.parts.get("solved"), self.holds_for)

    def with_result_of(self, other: "Entry") -> "Entry":
        parts = other.parts | {"instance": self.parts["instance"]}
        steps: dict[str, Any] = {"undo": other.undo, "redo": other.redo, "replaced": other.replaced}
        return replace(self, chosen=other.chosen, parts=parts, holds_for=other.holds_for, **steps)

    def step(self, doing: str) -> "Step":
        return Step(doing, self.alone)


@dataclass(frozen=True)
class Step:
    doing: Text
    """What can be undone, in words that follow "Undo"."""
    entry: Entry
    """What that brings back. It has another id where the step began a new piece of work."""


@dataclass(frozen=True)
class Saved:
    entry: Entry
    work: Work


def save(work: Work, over: Saved | None = None, doing: str = "", *, after: Entry | None = None) -> Saved:
    """Replaces `over`. If that has since been changed or deleted by someone else, the work gets a new id instead.

    `doing` makes it a step that can be undone: back to `over`, or to the other piece of work that it comes `after`.
    If `over` is another revision of the plan, it is kept under it.
    """
    with _locked():
        if over and (now := _entry_or_none(over.entry.id)) and now == over.entry:
            if work.revision != over.work.revision:
                now = replace(now, replaced=(*reversed(now.revisions), now.alone)[-MAX_REVISIONS:])
            return Saved(_commit(_following(now, _write_parts(now.id, work, over), doing)), work)
        if over and doing:
            return save(work, save(over.work), doing)
        work_id = secrets.token_hex(6)
        try:
            with using(_folder(work_id)):
                make_private(_folder(work_id))
            undo = (after.step(doing),) if after and doing else ()
            return Saved(_commit(replace(_write_parts(work_id, work, None), undo=undo)), work)
        except InputError:
            shutil.rmtree(_folder(work_id), ignore_errors=True)
            raise


def save_result(work: Work, over: Saved) -> Entry:
    """Like `save`, for a run that has ended: what was edited since it began is kept, and is no cause for a copy."""
    with _locked():
        now = _entry_or_none(over.entry.id)
        if now is None or now.parts.get("result") != over.entry.parts.get("result"):
            return save(work).entry
        solved = now.with_result_of(_write_parts(now.id, work, over if now == over.entry else None))
        # The first result replaces nothing, so a replan and its search are undone as one.
        own = [step.entry for step in now.undo if step.entry.id == now.id]
        first = not now.solved and (not own or own[-1] in now.replaced)
        return _commit(_following(now, solved, "" if first else SEARCH))


def undo(seen: Entry) -> Saved:
    """Raises InputError, and changes nothing, if the work is no longer as `seen` or the step cannot be read."""
    with _locked():
        now = _unchanged(seen)
        step = now.undo[-1]
        if step.entry.id != now.id:
            return load(step.entry.id)
        return _restore(now, step, undo=now.undo[:-1], redo=(*now.redo, now.step(step.doing)))


def redo(seen: Entry) -> Saved:
    with _locked():
        now = _unchanged(seen)
        step = now.redo[-1]
        return _restore(now, step, undo=(*now.undo, now.step(step.doing)), redo=now.redo[:-1])


def _unchanged(seen: Entry) -> Entry:
    now = _read_entry(seen.id)
    if (now, now.undo, now.redo) != (seen, seen.undo, seen.redo):
        raise InputError("this work was changed in another tab. Reload the page to see it as it is.")
    return now


def _restore(now: Entry, step: Step, undo: tuple[Step, ...], redo: tuple[Step, ...]) -> Saved:
    entry = replace(step.entry, id=now.id, undo=undo, redo=redo, replaced=now.replaced)
    work = _work_of(entry)
    return Saved(_commit(entry), work)


def _following(before: Entry, entry: Entry, doing: str) -> Entry:
    """Looking through the options is one step, so that it does not push out the steps that matter."""
    entry = replace(entry, replaced=before.replaced)
    if not doing or entry == before:
        return replace(entry, undo=before.undo, redo=before.redo if entry == before else ())
    browsing = doing == CHOICE and before.undo and before.undo[-1].doing == CHOICE
    return replace(entry, undo=before.undo if browsing else (*before.undo, before.step(doing))[-MAX_STEPS:], redo=())


def load(work_id: str) -> Saved:
    with _locked(reading=True):
        entry = _read_entry(work_id)
        return Saved(entry, _work_of(entry))


def load_revision(work_id: str, revision: Entry) -> Work:
    with _locked(reading=True):
        return _work_of(replace(revision, id=work_id))


def _work_of(entry: Entry) -> Work:
    folder = _folder(entry.id)
    parts = {role: _read(folder / name) for role, name in entry.parts.items()}
    with located(str(folder)):
        name = {"name": entry.name}
        document = {"format": WORK_FORMAT, "version": WORK_VERSION, "notes": list(entry.notes), "chosen": entry.chosen}
        document |= parts | {"instance": read(dict, parts["instance"]) | name, "preferences": entry.preferences}
        if entry.solved and entry.parts.get("solved") != entry.parts["instance"]:
            solved = read(dict, parts.get("solved")) | name
            document["result"] = read(dict, parts["result"]) | {"instance": solved}
        return work_json.from_document(document)


def recent() -> tuple[list[Entry], dict[str, str]]:
    """The entries, latest first, and what is wrong with each id that cannot be read."""
    entries, faults = [], {}
    root = data_folder() / "work"
    with _locked(reading=True), using(root):
        for folder in sorted(root.iterdir()) if root.is_dir() else ():
            if _ID.fullmatch(folder.name) and not _never_saved(folder):
                try:
                    entries.append(_read_entry(folder.name))
                except InputError as error:
                    faults[folder.name] = str(error)
    return sorted(entries, key=lambda entry: entry.saved, reverse=True), faults


def rename(work_id: str, name: str) -> None:
    with located("name"):
        read(Text, name)
    with _locked():
        now = _read_entry(work_id)
        _commit(_following(now, replace(now, name=name), "the new name"))


def delete(work_id: str) -> None:
    folder = _folder(work_id)
    with _locked(), using(folder), suppress(FileNotFoundError):
        shutil.rmtree(folder)


def drafts_folder(work_id: str) -> Path:
    return _folder(work_id) / "drafts"


def _folder(work_id: str) -> Path:
    if not _ID.fullmatch(work_id):
        raise InputError("this address names no saved work. Check the link.")
    return data_folder() / "work" / work_id


def _never_saved(folder: Path) -> bool:
    """A kill during the first save leaves a folder without an entry. That is no damage to report."""
    try:
        return ENTRY not in {file.name for file in folder.iterdir()}
    except OSError:
        return False


def _write_parts(work_id: str, work: Work, before: Saved | None) -> Entry:
    """Only what is new is turned into JSON."""
    folder, instance = _folder(work_id), work.instance
    # Both are kept to the end: a part may be made afresh for each call, and its id is unique only while it lives.
    files, old, new = {}, _parts(before.work) if before else {}, _parts(work)
    # The files of work that was scored afresh as it opened still hold the old front, and no plan that it dropped.
    if before and not (before.work.result and before.work.result.rescored):
        files = {id(part): before.entry.parts[role] for role, part in old.items()}
    for part in new.values():
        if id(part) not in files:
            data = json.dumps(_part_document(part), separators=(",", ":")).encode()
            files[id(part)] = _name_of(data)
            write_atomically(folder / files[id(part)], data)
    parts = {role: files[id(part)] for role, part in new.items()}
    size = len(instance.all_jobs), len(instance.families), len(instance.machines)
    name = instance.name if instance.name.strip() else "Unnamed"
    entry = Entry(work_id, name, *size, instance.notes, work.chosen, parts, datetime.now(UTC))
    holds_for = "" if work.shares_instance or work.out_of_date else parts["instance"]
    return replace(entry, preferences=work_json.preferences_document(work.preferences), holds_for=holds_for)


def _parts(work: Work) -> dict[str, Any]:
    parts: dict[str, Any] = {"instance": work.instance}
    if work.result:
        parts |= {"result": work.result, "solved": work.instance if work.shares_instance else work.result.instance}
    if work.scenarios.changes:
        parts["scenarios"] = work.scenarios
    return parts | work_json.hand_made(work)


def _part_document(part: Any) -> Any:
    if isinstance(part, Instance):
        # The name stands in the entry, so that renaming leaves the parts alone.
        return {key: value for key, value in instance_json.to_document(part).items() if key != "name"}
    if isinstance(part, Scenarios):
        return scenario_json.to_document(part)
    return result_json.without_instance(part) if isinstance(part, Result) else part


def _name_of(data: bytes) -> str:
    return f"{hashlib.sha256(data).hexdigest()[:32]}.json"


def _commit(entry: Entry) -> Entry:
    folder, entry = _folder(entry.id), replace(entry, saved=datetime.now(UTC))
    with using(folder):
        make_private(folder)  # Earlier releases left it open.
    document = {"format": FORMAT, "version": VERSION} | asdict(entry)
    write_atomically(folder / ENTRY, json.dumps(document, indent=1, default=datetime.isoformat).encode())
    needed = _files(entry)
    with suppress(OSError):
        for file in folder.iterdir():
            if (_PART.fullmatch(file.name) and file.name not in needed) or file.match(_HALF_WRITTEN):
                file.unlink()
    return entry


def _states(entry: Entry) -> list[Entry]:
    return [entry, *(step.entry for step in entry.undo + entry.redo), *entry.replaced]


def _files(entry: Entry) -> set[str]:
    return {name for state in _states(entry) for name in state.parts.values()}


def _entry_or_none(work_id: str) -> Entry | None:
    try:
        return _read_entry(work_id)
    except InputError:
        return None


def _read_entry(work_id: str) -> Entry:
    path = _folder(work_id) / ENTRY
    with using(path):
        if not path.parent.exists():
            raise InputError("this address names work that was deleted, or was saved on another computer.")
    document = _read(path)
    with located(str(path)):
        entry = read(Entry, check_format(document, FORMAT, VERSION) | {"id": work_id})
        states = _states(entry)
        if any("instance" not in state.parts for state in states) or not all(map(_PART.fullmatch, _files(entry))):
            raise InputError("parts: these are not the files of saved work.")
        return entry


def _read(path: Path) -> Any:
    with using(path):
        data = path.read_bytes()
    with located(str(path)):
        if path.name != ENTRY and path.name != _name_of(data):
            raise InputError("the file is damaged: it is not as it was saved. Restore it from a backup.")
        return parse(data.decode("utf-8-sig", errors="replace"))
