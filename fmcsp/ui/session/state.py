"""What one browser tab is working on. Every change is saved at once, and the address says where."""

import functools
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import streamlit as st

from fmcsp.errors import InputError
from fmcsp.io import store
from fmcsp.io.json import work_json
from fmcsp.io.reading import read
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule.evaluation import rescored
from fmcsp.planning.work.work import Work
from fmcsp.resources import SAMPLES, sample_path
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.ui.common.downloads import download
from fmcsp.ui.common.text import escaped, show_error
from fmcsp.ui.session import deliveries, drafts, following, runs, warm_up

COPIED = (
    "This work was changed or deleted in another tab. So that nothing is overwritten, you are now working in a copy. "
    "Saved work is listed under Instance, Recent."
)


class Session:
    def __init__(self, instance: Instance) -> None:
        self._delivery: deliveries.Delivery | None = None
        self._take(Work(instance), None)

    def _take(self, work: Work, saved: store.Saved | None) -> None:
        if self.run:
            self.run.stop.set()  # What it has found is still saved, with the work that it was for.
        self.work, self._saved, self._sample = work, saved, ""
        stored = store.drafts_folder(self.id) if saved else None
        self.drafts = drafts.Drafts(stored, self._drafts_folder, secrets.token_hex(3), self._go_on_in_a_copy)
        """What is typed for this piece of work."""
        self._delivery = deliveries.find(self.id)
        if self.run:
            self.run.follow_from_this_tab()
        self.failure = ""
        """Why the latest run gave no result."""
        self.notice = ""
        self.save_error = ""

    def _drafts_folder(self) -> Path | None:
        if not self._saved:
            self.save()
        return store.drafts_folder(self.id) if self._saved else None

    def _go_on_in_a_copy(self) -> None:
        self._saved = None
        self.save()
        self.notice = COPIED

    @property
    def id(self) -> str:
        """Empty until the work is saved."""
        return self._saved.entry.id if self._saved else ""

    @property
    def instance(self) -> Instance:
        return self.work.instance

    @property
    def result(self) -> Result | None:
        return self.work.result

    @property
    def out_of_date(self) -> bool:
        return self.work.out_of_date

    @property
    def is_in_use(self) -> bool:
        """Whether it is a plan on real dates, and not a sample that was only tried."""
        return bool(self.result and self.instance.calendar) and not self.is_sample

    @property
    def is_sample(self) -> bool:
        return _is_sample(self.instance.name)

    @property
    def run(self) -> runs.SolveTask | None:
        """The run under way."""
        return self._delivery.run if self._delivery else None

    @property
    def chosen(self) -> int:
        return self.work.chosen

    @chosen.setter
    def chosen(self, index: int) -> None:
        with deliveries.lock:
            # A choice from a front that has just been replaced means nothing on the new one.
            if not self.collect() and self.result and 0 <= index < len(self.result.front):
                doing = "dropping the moves by hand" if self.by_hand else store.CHOICE
                self._change(replace(self.work, chosen=int(index), by_hand=None), doing)

    @property
    def by_hand(self) -> Point | None:
        return self.work.by_hand

    @by_hand.setter
    def by_hand(self, plan: Point | None) -> None:
        """Raises InputError, and changes nothing, for a plan that the result's instance does not allow."""
        with deliveries.lock:
            if not self.collect() and self.result:
                checked = plan and rescored(self.result.instance, plan)
                doing = "the move by hand" if checked else "dropping the moves by hand"
                self._change(replace(self.work, by_hand=checked), doing)

    @property
    def point(self) -> Point | None:
        return self.work.point

    def load(self, instance: Instance) -> None:
        """Starts a new piece of work. A sample is saved only once something is done with it."""
        self._take(Work(instance), None)
        self._sample = next((title for title, sample in _samples().items() if sample == instance), "")
        if not self._sample:
            self.save()
        self.show_address()

    def adopt(self, work: Work, doing: str = "") -> None:
        """Starts a new piece of work. With `doing`, such as "the upload", Undo leads back to the present one."""
        before = self._saved.entry if self._saved else None
        self._take(work, None)
        self.save(doing, after=before)

    def go_on_with(self, revision: Work, doing: str) -> None:
        """Another revision of the same plan takes the place of the one in hand, which is kept under it."""
        with deliveries.lock:
            self.collect()
            self.cancel()
            before = self.work
            self._change(revision, doing)
            self.drafts.discard(_aside(revision.revision))
            self._swap_news(before)

    def _swap_news(self, before: Work) -> None:
        """News belongs to the revision that it was entered for, and comes back with it."""
        if before.revision != self.work.revision:
            self.drafts.swap(drafts.NEWS, _aside(before.revision), _aside(self.work.revision))

    def open(self, work_id: str) -> None:
        """Raises InputError, and changes nothing, if the saved work cannot be opened."""
        with deliveries.lock:
            saved = store.load(work_id)
            if work_id == self.id:
                self._delivery = None  # Its run goes on, and is found again.
            self._take(saved.work, saved)
        self.show_address()

    def delete(self, work_id: str) -> None:
        with deliveries.lock:
            store.delete(work_id)
            if delivery := deliveries.find(work_id):
                delivery.call_off()
                delivery.run.stop.set()
        if work_id == self.id:
            self.load(_sample(None))

    def edit(self, instance: Instance, doing: str = "the edit") -> None:
        """`doing` follows the word "Undo", as in "removing the calendar"."""
        with deliveries.lock:
            self.collect()
            self._change(self.work.edited(instance), doing)

    @property
    def to_undo(self) -> str:
        """What `undo` would undo, in words. Empty if nothing."""
        return self._last(lambda entry: entry.undo)

    @property
    def to_redo(self) -> str:
        return self._last(lambda entry: entry.redo)

    def _last(self, steps_of: Callable[[store.Entry], tuple[store.Step, ...]]) -> str:
        """Steps are kept in the store, so taking one would lose what is not saved yet, or is still being sought."""
        steps = steps_of(self._saved.entry) if self._saved and not self.save_error and not self.run else ()
        return steps[-1].doing if steps else ""

    def undo(self) -> None:
        if self.to_undo:
            self._take_step(store.undo, "undone")

    def redo(self) -> None:
        if self.to_redo:
            self._take_step(store.redo, "redone")

    def _take_step(self, step: Callable[[store.Entry], store.Saved], done: str) -> None:
        assert self._saved
        with deliveries.lock:
            try:
                saved = step(self._saved.entry)
            except InputError as error:
                self.notice = f"Nothing was {done}: {error}"
            else:
                before, same_plan = self.work, saved.entry.id == self.id
                self._take(saved.work, saved)
                if same_plan:
                    self._swap_news(before)
        self.show_address()

    def revise(self, change: Callable[[Work], Work], doing: str) -> None:
        """A change to the plan in hand. It means nothing if a new result has just replaced that plan."""
        with deliveries.lock:
            if not self.collect():
                self._change(change(self.work), doing)

    def prefer(self, change: Callable[[Work], Work], doing: str = "the change of what matters") -> None:
        """Changes what matters, by one of the `with_` methods of the work."""
        with deliveries.lock:
            self.collect()
            self._change(change(self.work), doing)

    def solve(self, request: runs.Request) -> None:
        """The objectives, and whether families may split, are those that the work prefers. It starts from its plans."""
        with deliveries.lock:
            self.collect()
            self.cancel()
            self.failure = ""
            self.save()
            request = request.under(self.work)
            self._delivery = deliveries.begin(runs.start(request), None if self.save_error else self._saved)

    def cancel(self) -> None:
        if self._delivery:
            self._delivery.call_off()
            self._delivery.run.stop.set()
        self._delivery = None

    def collect(self) -> bool:
        """Takes over the outcome of a run that has ended. True if that brought a new result."""
        delivery = self._delivery
        if not delivery or not delivery.run.done.is_set():
            return False
        with deliveries.lock:
            delivery.settle()
            self._delivery, self.failure = None, delivery.run.error
            if not (result := delivery.run.outcome):
                return False
            self.work = self.work.solved(result)
            entry, saved = delivery.entry, self._saved
            if entry and saved and entry.id == self.id:
                self._saved = store.Saved(saved.entry.with_result_of(entry), saved.work.solved(result))
            elif entry:
                self._saved, self.notice = store.Saved(entry, Work(result.instance).solved(result)), COPIED
            if not self._saved or self._saved.work != self.work:
                self.save(store.SEARCH)
        return True

    def _change(self, work: Work, doing: str) -> None:
        """Every change goes through here, with the words that follow "Undo"."""
        new, old = work.instance, self.instance
        if work != self.work or new.notes != old.notes or new.details != old.details:
            if not self._saved:
                self.save()
            self.work, self.notice = work, ""
            self.save(doing)

    def save(self, doing: str = "", *, after: store.Entry | None = None) -> None:
        """A failure is kept in `save_error`. The next change tries again."""
        with deliveries.lock:
            before = self.id
            try:
                self._saved, self.save_error = store.save(self.work, self._saved, doing, after=after), ""
                self.drafts.move_to(store.drafts_folder(self.id))
            except InputError as error:
                self.save_error = str(error).removesuffix(" Choose another place.")
            if before and before != self.id:
                self.notice = COPIED
            if self.run and before != self.id:
                self._delivery = deliveries.begin(self.run, self._saved)
        self.show_address()

    def show_address(self) -> None:
        address = {"work": self.id} if self.id else {"sample": self._sample} if self._sample else {}
        if {key: st.query_params[key] for key in ("work", "sample") if key in st.query_params} != address:
            others = {key: value for key, value in st.query_params.items() if key not in ("work", "sample")}
            st.query_params.from_dict(address | others)


def _aside(revision: int) -> str:
    """The labels come round again, so that their number is bounded."""
    return f"revision.{revision % store.MAX_REVISIONS}."


def _is_sample(name: str) -> bool:
    return any(name.partition(", revision ")[0] == sample.name for sample in _samples().values())


def plan_in_use() -> str:
    """The id of the plan that was last worked on, if there is one. A sample that was only tried is none."""
    with suppress(InputError):
        for entry in store.recent()[0]:
            if (entry.solved or entry.replaced) and not _is_sample(entry.name):
                return entry.id
    return ""


@functools.cache
def _samples() -> dict[str, Instance]:
    return {title: read(sample_path(title)) for title in SAMPLES}


def _sample(title: str | None) -> Instance:
    return _samples().get(title or "") or next(iter(_samples().values()))


def session() -> Session:
    """Call it once, at the top of a page: it shows what there is to say about saving."""
    if "session" not in st.session_state:
        st.session_state.session = _from_address()
    current: Session = st.session_state.session
    current.collect()
    warm_up.anticipate(current.work)
    current.show_address()
    following.tasks()  # After a reload on any page, so that they are not taken for abandoned.
    # The container is always there, so that a message does not make the page below it start afresh.
    with st.container():
        if current.notice:
            st.warning(escaped(current.notice), icon=":material/info:")
        if current.save_error:
            _show_unsaved(current)
        for each in (current.drafts, drafts.of_tab()):
            if each.fault and not current.save_error:
                st.warning(escaped(each.fault), icon=":material/info:")
            each.fault = ""
    return current


def _from_address() -> Session:
    work_id, sample = st.query_params.get("work"), _sample(st.query_params.get("sample"))
    opened = Session(sample)
    if not work_id:
        opened.load(sample)
        return opened
    try:
        opened.open(work_id)
    except InputError as error:
        opened.load(sample)
        opened.notice = f"The work could not be opened: {error}\nThis is a sample. Your work is under Instance, Recent."
    return opened


def _show_unsaved(current: Session) -> None:
    show_error(
        f"Your work is not saved: {current.save_error}\n"
        "It is still in this tab. Free some space or allow writing there, or download it before you close the tab."
    )
    with st.container(horizontal=True):
        st.button("Try saving again", on_click=current.save, args=("the changes",))
        download("Download this work", lambda: work_json.to_bytes(current.work), "work.json", mime="application/json")
