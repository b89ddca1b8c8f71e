"""Whether the algorithms of a comparison had the same effort. Where they had not, the effort may be what won."""

from collections.abc import Iterable
from statistics import median

from fmcsp.solver.budget import Budget
from fmcsp.study.design import RunRecord
from fmcsp.text import wording

ALIKE = 1.25
"""The most effort over the least, up to which they count as equal. A run ends only between two slices of work."""


def unequal_effort(budget: Budget, records: Iterable[RunRecord]) -> str:
    """Sentences that say so, or nothing. Effort is what the budget limits, and evaluations where it limits nothing.

    A run that proved its front is left out, since more effort could not have bettered it.
    """
    runs: dict[str, list[RunRecord]] = {}
    for record in records:
        if record.front and not record.proven:
            runs.setdefault(record.key.algorithm, []).append(record)
    limited = [unit for unit in ("evaluations", "seconds") if getattr(budget, unit)] or ["evaluations"]
    spent = [{name: median(getattr(run, unit) for run in own) for name, own in runs.items()} for unit in limited]
    if not runs or any(max(each.values()) <= ALIKE * min(each.values()) for each in spent):
        return ""
    ranked = sorted(spent[0].items(), key=lambda each: -each[1])
    (first, most), (last, least) = ranked[0], ranked[-1]
    times = f"{wording.number(most / least, 1 if most < 10 * least else 0)} times the" if least else "more"
    amounts = ", ".join(f"{name} {wording.number(amount, 2 if amount < 100 else 0)}" for name, amount in ranked)
    return (
        f"The effort was unequal: {first} had {times} {limited[0]} {'of' if least else 'than'} {last}, so a lead may "
        f"come from the effort alone. {limited[0].capitalize()} a run: {amounts}."
    )
