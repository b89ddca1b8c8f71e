"""A schedule as one HTML file to print: the summary and Gantt chart, the sequence, then a page for each machine."""

import functools
from datetime import datetime

import pandas as pd

from fmcsp.charts.gantt import gantt
from fmcsp.exports import schedule_tables
from fmcsp.exports.floor_lists import Choice
from fmcsp.exports.html_page import HtmlPage
from fmcsp.exports.layout import Layout
from fmcsp.exports.schedule_summary import Summary
from fmcsp.text import wording


def to_html(layout: Layout, standing: str, choice: Choice | None) -> bytes:
    page = HtmlPage(layout.title(), sheets_only=bool(choice))
    if not choice:
        summary = Summary(layout, standing)
        page.lead(summary.headline())
        page.facts(summary.facts())
        page.figure("Gantt chart", gantt(layout.schedule))
        page.table(layout.rounded(summary.gains()))
        page.table(layout.rounded(summary.machines()))
    for _, title, table in schedule_tables.sheets(layout, choice):
        clocks = {heading: _clock_times(column) for heading, column in table.select_dtypes("datetime").items()}
        page.sheet(title, table.assign(**clocks), schedule_tables.row_styles(table))
    return page.html().encode()


def _clock_times(column: pd.Series) -> list[str]:
    return [_clock_time(moment) if moment else "" for moment in column.to_numpy("datetime64[s]").tolist()]


@functools.lru_cache(maxsize=2**16)  # A job's end is often the next one's start, and its own on the next machine.
def _clock_time(moment: datetime) -> str:
    """With spaces that do not break, so that a long name is wrapped and a time is not."""
    return wording.clock(moment).replace(" ", "\N{NO-BREAK SPACE}")
