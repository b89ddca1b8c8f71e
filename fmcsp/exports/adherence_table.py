"""Plan against actual as a table, for the dashboard and the command line."""

from collections.abc import Sequence

from fmcsp.charts.adherence import BY_DUE_DATE, ON_PLANNED_DAY
from fmcsp.planning.schedule.adherence import Period
from fmcsp.text import wording


def adherence_rows(periods: Sequence[Period]) -> list[dict[str, str]]:
    """The latest comes first."""
    return [
        {
            "Finished": each.label,
            "Orders": f"{each.finished:,}",
            ON_PLANNED_DAY: f"{each.on_planned_day:.0%}",
            BY_DUE_DATE: "" if each.by_due_date is None else f"{each.by_due_date:.0%}",
            "Ran behind": _behind(each),
        }
        for each in reversed(periods)
    ]


def _behind(period: Period) -> str:
    return f"{period.stage_behind} ({wording.count(period.orders_behind, 'order')})" if period.stage_behind else ""
