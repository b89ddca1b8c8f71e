"""A frame for HTML pages that stand alone: they ask nothing of the network, and they print well."""

from collections.abc import Collection, Iterable, Mapping
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

# The browser enforces this, so no text that a user wrote can make the page fetch anything.
POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
MAX_DECIMALS, LONGEST_CODE = 4, 24
MAX_UPRIGHT_COLUMNS = 8
"""A list with more is printed in landscape."""
PAPER_WIDTHS = {False: 510, True: 757}
"""In points, between the margins of A4: upright, and in landscape."""
FONT = "system-ui, sans-serif"
CHART_CONFIG = {"displaylogo": False, "showSendToCloud": False, "responsive": True}
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; print-color-adjust: exact }
h1 { font-size: 1.7rem; margin-bottom: .6rem }
h2 { font-size: 1.2rem; margin: 2rem 0 .5rem }
h1, h2 { break-after: avoid }
.lead { font-size: 1.15rem; background: #eaf3fb; border-left: 4px solid #2680c2; padding: .7rem 1rem }
.table { overflow-x: auto; margin: .5rem 0 }
table { border-collapse: collapse; width: 100%; font-size: .88rem }
th, td { text-align: left; padding: .3rem .6rem; border-bottom: 1px solid #dde2e8 }
th { vertical-align: bottom; border-bottom: 2px solid #aab2bd }
.number { text-align: right; font-variant-numeric: tabular-nums }
td.number, td.code { white-space: nowrap }
tr.quiet { background: #eef0f3; font-style: italic }
tr.alert { color: #a33a00; font-weight: 600 }
tr.marked { background: #fff3c4 }
tr.running { display: none }
.facts { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .15rem 1.2rem }
.facts dd { margin: 0 }
figure { margin: 1.5rem 0 }
figcaption, dt, summary { font-weight: 600 }
summary { cursor: pointer; margin-top: 1rem }
dd { margin: 0 0 .5rem }
figure, tr { break-inside: avoid }
@page { margin: 15mm }
@page wide { size: landscape }
@media print {
  body { font-size: 10pt; margin: 0; max-width: none }
  .table { overflow: visible }
  section table { font-size: var(--fitting) }
  section td, section th { padding: .35em .45em; max-width: 16em }
  * + section { break-before: page }
  section.wide { page: wide }
  section h2 { display: none }
  tr.running { display: table-row; font-size: 12pt }
  tr.running th { border: 0; padding-left: 0; max-width: none }
  .modebar, details:not([open]) { display: none }
}
"""
# Plotly sizes a chart for the window, and does not notice that paper is narrower.
FIT_TO_PAPER = """
const setWidths = width => document.querySelectorAll('.js-plotly-plot').forEach(
  chart => Plotly.relayout(chart, {width, autosize: !width}));
addEventListener('beforeprint', () => setWidths(670));
addEventListener('afterprint', () => setWidths(null));
"""


class HtmlPage:
    """Built from top to bottom. Every string that it is given is text, never markup."""

    def __init__(self, title: str, *, sheets_only: bool = False) -> None:
        """With `sheets_only` the title is not shown, since it would take a sheet of paper to itself."""
        self._title = escape(title)
        self._parts = [] if sheets_only else [f"<h1>{self._title}</h1>"]
        self._figures = 0

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def lead(self, text: str) -> None:
        """The one thing to take away."""
        self._parts.append(f'<p class="lead">{escape(text)}</p>')

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def facts(self, values: Mapping[str, str]) -> None:
        """Short values, each beside its label."""
        self._parts.append(f'<dl class="facts">{_terms(values)}</dl>')

    def definitions(self, meanings: Mapping[str, str]) -> None:
        self._parts.append(f"<dl>{_terms(meanings)}</dl>")

    def table(self, table: pd.DataFrame, folded_under: str = "") -> None:
        """With `folded_under`, only that text shows until it is clicked."""
        markup = _table(table, missing="n/a")
        if folded_under:
            markup = f"<details><summary>{escape(folded_under)}</summary>{markup}</details>"
        self._parts.append(markup)

    def sheet(self, title: str, table: pd.DataFrame, classes: Mapping[int, str]) -> None:
        """A table that starts a new sheet of paper, and has its title on every sheet that it fills.

        `classes` holds, by row, any of quiet, alert and marked. Missing values are left blank.
        """
        running = f'<tr class="running"><th colspan="{table.shape[1]}">{escape(title)}</th></tr>'
        styles = {row: f' class="{names}"' for row, names in classes.items()}
        is_wide = table.shape[1] > MAX_UPRIGHT_COLUMNS
        size = min(10, PAPER_WIDTHS[is_wide] / _least_width(table))
        markup = f'<div style="--fitting: {size:.1f}pt">{_table(table, "", running, styles)}</div>'
        wide = ' class="wide"' * is_wide
        self._parts.append(f"<section{wide}><h2>{escape(title)}</h2>{markup}</section>")

    def figure(self, caption: str, figure: go.Figure) -> None:
        self._figures += 1
        light = go.Figure(figure).update_layout(template="plotly_white", font_family=FONT)
        chart = light.to_html(CHART_CONFIG, include_plotlyjs=False, full_html=False, div_id=f"figure-{self._figures}")
        self._parts.append(f"<figure><figcaption>{escape(caption)}</figcaption>{chart}</figure>")

    def html(self) -> str:
        """To be saved as UTF-8."""
        scripts = f"<script>{get_plotlyjs()}</script><script>{FIT_TO_PAPER}</script>" if self._figures else ""
        body = "\n".join(self._parts)
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
            f"<title>{self._title}</title><style>{STYLE}</style>{scripts}</head>\n"
            f"<body>{body}\n</body></html>\n"
        )


def _least_width(table: pd.DataFrame) -> float:
    """In ems, with every cell wrapped at its spaces."""
    texts = ([str(heading), *map(str, column.dropna().unique())] for heading, column in table.items())
    return sum(min(16, 0.62 * max(map(len, " ".join(own).split(" ")))) + 0.9 for own in texts)


def _terms(meanings: Mapping[str, str]) -> str:
    return "".join(f"<dt>{escape(term)}</dt><dd>{escape(meaning)}</dd>" for term, meaning in meanings.items())


def _table(table: pd.DataFrame, missing: str, top_row: str = "", styles: Mapping[int, str] | None = None) -> str:
    columns = [_texts(column, missing) for _, column in table.items()]
    kinds = [
        ' class="number"' if pd.api.types.is_numeric_dtype(kind) else ' class="code"' * _are_codes(texts)
        for kind, texts in zip(table.dtypes, columns, strict=True)
    ]
    styles = styles or {}

    def row(tag: str, values: Iterable[object], style: str = "") -> str:
        cells = (f"<{tag}{kind}>{escape(str(value))}</{tag}>" for kind, value in zip(kinds, values, strict=True))
        return f"<tr{style}>{''.join(cells)}</tr>"

    rows = enumerate(zip(*columns, strict=True))
    body = "\n".join(row("td", values, styles.get(number, "")) for number, values in rows)
    return f'<div class="table"><table><thead>{top_row}{row("th", table.columns)}</thead>{body}</table></div>'


def _are_codes(texts: Collection[str]) -> bool:
    """Such as part numbers, which a browser would break at their hyphens."""
    return any("-" in text for text in texts) and all(len(text) <= LONGEST_CODE and " " not in text for text in texts)


def _texts(column: pd.Series, missing: str) -> list[str]:
    """Numbers share their column's decimals, so that they line up. One too small for those is not shown as 0."""
    if not pd.api.types.is_any_real_numeric_dtype(column):
        return [missing if pd.isna(value) else str(value) for value in column.tolist()]
    fractions = (f"{value:.{MAX_DECIMALS}f}".partition(".")[2].rstrip("0") for value in column.dropna().unique())
    decimals = max(map(len, fractions), default=0)
    return [
        missing if pd.isna(value) else format(value, ".2g" if 0 < abs(value) < 10**-MAX_DECIMALS else f",.{decimals}f")
        for value in column.tolist()
    ]
