"""What a study leaves for a paper: tables as LaTeX, figures as PDF, and a document that holds them all."""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from fmcsp.exports.latex import beyond_t1, escaped, letters_as_pictures, tabular
from fmcsp.study.analysis import Analysis
from fmcsp.study.report import convergence_of, extent, method
from fmcsp.text import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\newsavebox{\tablebox}
\newcommand{\fitted}[1]{\sbox{\tablebox}{\small\input{#1}}%
\ifdim\wd\tablebox>\linewidth\resizebox{\linewidth}{!}{\usebox{\tablebox}}\else\usebox{\tablebox}\fi}"""


def paper_files(analysis: Analysis) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content. There are none until a run has succeeded."""
    # Imported here because Matplotlib is slow to load, and only the end of a study needs it.
    from fmcsp.charts import lettering
    from fmcsp.charts.printed import pdf

    if not analysis.yardsticks:
        return
    notes = method(analysis)
    preamble, tables = [PREAMBLE], list(_tables(analysis))
    parts = [*map(escaped, (analysis.verdict, extent(analysis), notes["Runs"], notes["Tests"]))]
    for name, caption, table in tables:
        yield name, table.encode()
        caption = f"{caption} {analysis.unequal_effort}".strip()
        parts.append(_float("table", rf"\caption{{{escaped(caption)}}}\smallskip\fitted{{{name}}}"))
    for label in analysis.yardsticks:
        for kind, caption, draw in _figures(analysis, label):
            name, caption = f"{_file_stem(label)}-{kind}.pdf", escaped(f"{label}: {caption}")
            yield name, pdf(draw)
            parts.append(_float("figure", rf"\includegraphics{{{name}}}\caption{{{caption}}}"))
        parts.append(r"\clearpage")
    if letters := beyond_t1("".join([*parts, *(table for _, _, table in tables)])):
        depth, height = (points / lettering.LETTER_SIZE for points in (lettering.DEPTH, lettering.HEIGHT))
        yield "letters.pdf", pdf(partial(lettering.letter_pages, letters))
        yield "letters.tex", letters_as_pictures(letters, "letters.pdf", depth, height).encode()
        preamble.append(r"\input{letters.tex}")
    yield "all.tex", "\n\n".join([*preamble, r"\begin{document}", *parts, "\\end{document}\n"]).encode()


def paper_zip(analysis: Analysis) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in paper_files(analysis):
            archive.writestr(name, data)
    return file.getvalue()


def _float(kind: str, content: str) -> str:
    return f"\\begin{{{kind}}}[!htbp]\\centering\n{content}\n\\end{{{kind}}}"


def _file_stem(label: str) -> str:
    """One that LaTeX and every file system take, and that no other label has."""
    if re.fullmatch(r"[a-z0-9_-]{1,40}", label):
        return label
    readable = "-".join(re.findall(r"[A-Za-z0-9]+", label))[:40] or "instance"
    return f"{readable}-{hashlib.sha256(label.encode()).hexdigest()[:6]}"


def _tables(analysis: Analysis) -> Iterator[tuple[str, str, str]]:
    yield "summary.tex", "All runs. The quartiles are those of hypervolume.", _as_it_is(analysis.summary)
    if not analysis.tests.empty:
        yield "rank-tests.tex", "Rank tests on hypervolume.", _as_it_is(analysis.tests, _three_digits)
    caption = "Median hypervolume, with the interquartile range in brackets. The best median of a row is bold."
    yield "by-instance.tex", caption, _by_instance(analysis)


def _as_it_is(table: pd.DataFrame, number: Callable[[float], str] | None = None) -> str:
    """Without `number`, each column has as many decimals as its values need, so that they line up."""
    numeric, columns = table.select_dtypes("number").columns, []
    for title, values in table.items():
        if title in numeric:
            decimals = max(len(wording.number(value, 3).partition(".")[2]) for value in values)
            write = number or f"{{:,.{decimals}f}}".format
            columns.append(["n/a" if pd.isna(value) else _with_power(write(value)) for value in values])
        else:
            columns.append(list(map(escaped, values)))
    alignment = "".join("r" if title in numeric else "l" for title in table)
    return tabular(list(table), list(zip(*columns, strict=True)), alignment)


def _three_digits(value: float) -> str:
    """Or all of a count of evaluations."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


def _with_power(number: str) -> str:
    digits, _, power = number.partition("e")
    return rf"${digits} \times 10^{{{int(power)}}}$" if power else digits


def _by_instance(analysis: Analysis) -> str:
    algorithms, rows = analysis.study.algorithms, []
    for label in analysis.yardsticks:
        runs = analysis.runs[analysis.runs["instance"] == label].dropna(subset="hypervolume")
        areas = runs.groupby("algorithm")["hypervolume"]
        medians, ranges = areas.median().round(3), areas.quantile(0.75) - areas.quantile(0.25)
        cells = dict.fromkeys(algorithms, "n/a")
        for name, median in medians.items():
            shown = rf"\textbf{{{median:.3f}}}" if median == medians.max() else f"{median:.3f}"
            cells[name] = f"{shown} ({ranges[name]:.3f})"
        rows.append([escaped(label), *cells.values()])
    if analysis.unequal_effort:
        spent = analysis.runs.groupby("algorithm")["evaluations"].median().reindex(algorithms)
        rows.append(["Median evaluations", *("n/a" if pd.isna(each) else f"{each:,.0f}" for each in spent)])
    return tabular(["Instance", *algorithms], rows, "l" + "r" * len(algorithms))


def _figures(analysis: Analysis, label: str) -> Iterator[tuple[str, str, Callable[[], "Figure"]]]:
    from fmcsp.charts import printed

    yardstick, unit = analysis.yardsticks[label], analysis.study.instances[label].unit
    fronts = {name: [record.front for record in records] for name, records in analysis.successes(label).items()}
    reference = f"The reference is {yardstick.origin}."
    if len(yardstick.axes.distinct) == 1:
        values = {name: [front[0][0] for front in runs] for name, runs in fronts.items()}
        yield "fronts", f"the value of every run. {reference}", partial(printed.values_figure, values, yardstick, unit)
    else:
        ranked = {name: sorted(runs, key=yardstick.hypervolume_ratio) for name, runs in fronts.items()}
        middle = {name: runs[(len(runs) - 1) // 2] for name, runs in ranked.items()}
        caption = f"the front of each algorithm's median run by hypervolume. {reference}"
        yield "fronts", caption, partial(printed.fronts_figure, middle, yardstick, unit)
        caption = "attainment surfaces: what some run, half of the runs and every run reach or beat."
        yield "attainment", caption, partial(printed.attainment_figure, fronts, yardstick, unit)
    caption = "median hypervolume, with the middle half of the runs as a band."
    yield "convergence", caption, partial(printed.convergence_figure, *convergence_of(analysis, label))
