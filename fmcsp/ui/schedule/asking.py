"""A question that is answered in the background. A reload finds it again, for as long as the plan stays the same."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from fmcsp.planning.work.work import Work
from fmcsp.ui.common.text import show_error
from fmcsp.ui.common.widgets import follow
from fmcsp.ui.session import following
from fmcsp.ui.session.background import Task


@dataclass(eq=False)
class QuestionTask(Task[Any]):
    kind: str = "a question about another plan"
    about: Work = field(kw_only=True)
    asked: Any = None

    def report(self, share: float, trying: str) -> None:
        self.share, self.status = share, f"Trying: {trying}"


def ask(place: str, work: Work, answer: Callable[..., Any], asked: Any = None) -> None:
    """`answer` takes `on_progress` and `stop`. It replaces any question that is still open at that place."""
    if earlier := following.tasks().get(place):
        earlier.stop.set()
    task = QuestionTask(about=work, asked=asked)
    following.follow(place, task.id, task)
    task.begin(lambda: answer(on_progress=task.report, stop=task.stop))


def answered(place: str, work: Work) -> QuestionTask | None:
    """The question about this plan, once it has an answer. Until then its progress is shown, or why it failed."""
    task = following.tasks().get(place)
    if not isinstance(task, QuestionTask):
        return None
    if _plan_of(task.about) != _plan_of(work):
        task.stop.set()
    elif not task.done.is_set():
        follow(task)
    elif task.error:
        show_error(f"No answer: {task.error}")
    elif task.outcome:
        return task
    return None


def is_open(place: str) -> bool:
    task = following.tasks().get(place)
    return bool(task and not task.done.is_set() and not task.stop.is_set())


def _plan_of(work: Work) -> object:
    """Not the whole result, whose record of the search is rounded when it is saved."""
    return work.result and (work.result.instance, work.result.front, work.point)
