"""The questions about an export that may be the wrong one. Until they are answered, nothing changes."""

from collections.abc import Callable, Collection, Mapping, Sequence

from fmcsp.errors import Question, listed
from fmcsp.planning.update.export import Status
from fmcsp.text import wording

Ask = Callable[[str, str, Mapping[str, str]], str]
"""From a text, an option and its choices to the answer. It raises Question if there is none."""
OPTIONS = ("old_export", "cut_short", "reopened", "missing")
"""The answers to these hold for one export, as do those to "missing:ORDER"."""
ASKED_ONE_BY_ONE = 8
USE_IT = {"use": "It is the right one: use it"}
_FATES: dict[str, Status] = {"finished": "finished", "cancelled": "cancelled", "keep": "open"}
_CHOICES = {"finished": "Finished", "cancelled": "Cancelled", "keep": "Neither: keep as planned"}


def fates(missing: Sequence[str], unfinished: int, answered: Collection[str], ask: Ask) -> dict[str, Status]:
    """What has become of the orders that have no row, out of so many that the plan has `unfinished`."""
    found, questions = dict[str, Status](), []
    together = [name for name in missing if f"missing:{name}" not in answered]
    is_all = 1 < len(together) == unfinished
    if together and (is_all or len(together) > ASKED_ONE_BY_ONE or "missing" in answered):
        count = wording.count(len(together), "order")
        doubt = "for another line" if is_all else "cut short"
        text = (
            f"The export has no row for {count} that the plan has not finished: {listed(together)}. If it is {doubt}, "
            "give the right one. If not, what has become of them?"
        )
        found = dict.fromkeys(together, _FATES[ask(text, "missing", _CHOICES)])
    for name in (name for name in missing if name not in found):
        text = f"The export has no row for '{name}', which the plan has not finished. What has become of it?"
        try:
            found[name] = _FATES[ask(text, f"missing:{name}", _CHOICES)]
        except Question as question:
            questions.append(question)
    if questions:
        raise Question.together(questions)
    return found


def are_reopened(names: Sequence[str], ask: Ask) -> bool:
    text = (
        f"An earlier update had {listed(names)} finished, but not this export. If it is older than the plan, give "
        "today's. If not, which is right?"
    )
    choices = {"finished": "Finished: leave them out", "open": "Open: plan them again"}
    return ask(text, "reopened", choices) == "open"


def check_is_news(overdue: Sequence[str], ask: Ask) -> None:
    """For an export that has finished nothing and changed nothing."""
    text = (
        f"The plan has {listed(overdue)} complete by now, but this export has none of them finished, and nothing new. "
        "Is it older than the plan? Then give today's."
    )
    ask(text, "old_export", USE_IT)
