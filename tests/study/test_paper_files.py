import re
import shutil
import subprocess
import warnings
import zlib
from dataclasses import replace

import pytest

from fmcsp.charts.printed import convergence_figure
from fmcsp.exports.latex import beyond_t1, escaped
from fmcsp.solver.own.script import Script
from fmcsp.study.analysis import analyse
from fmcsp.study.design import RunRecord, Study
from fmcsp.study.paper import paper_files
from tests.study.test_analysis import SHOP, random_lags, records_of, study_of

AWKWARD = "[Weiß] 50% & $x_{1}^~ #\\input{a}\n\n<b>-- Cięcie Ħ Резка 注塑车间 プレス"


@pytest.fixture(scope="module")
def files():
    names = "random", "_my$\\x$.py:f_遗传の"
    study = replace(study_of(5, ("shop", AWKWARD)), algorithms=names, scripts={names[1]: Script(names[1], "")})
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing")
        return dict(paper_files(analyse(study, records_of(study, random_lags))))


def test_text_prints_as_it_stands():
    assert escaped("*a_b 5% \\end{x}\n\n--") == r"{*}a\_b 5\% \textbackslash{}end\{x\} -{}-"


def test_the_tables_hold_values_worked_by_hand(files):
    assert rb"shop & 0.000 (0.000) & \textbf{1.000} (0.000) \\" in files["by-instance.tex"]
    # Of 252 times 252 arrangements, two are as one-sided.
    assert rb"& random & yes & 1 & large & $3.15 \times 10^{-5}$" in files["rank-tests.tex"]
    assert rb"random & 10 & 0 & 0 & 0 & 15 & 2 & 100 & 3 & 0 \\" in files["summary.tex"]


def test_each_instance_has_three_figures_without_colour(files):
    figures = {name: data for name, data in files.items() if name.endswith(".pdf") and name != "letters.pdf"}
    assert len(figures) == 6
    for name, data in figures.items():
        assert re.fullmatch(r"[\w-]+\.pdf", name, re.ASCII)
        page = zlib.decompress(data.partition(b"stream\n")[2])
        assert re.search(rb"\s0 G\s", page)
        assert not re.search(rb"\d\s(rg|RG)\s", page)
        assert b"/Type3" not in data


def test_letters_that_latex_lacks_are_drawn_for_it(files):
    declared = {chr(int(code, 16)) for code in re.findall(rb"Character\{(\w+)", files["letters.tex"])}
    assert declared == set("ĦРезка注塑车间プレス遗传の")
    assert b"/Count %d" % len(declared) in files["letters.pdf"]
    assert all(line in files["all.tex"] for line in (rb"\usepackage[T1]{fontenc}", rb"\input{letters.tex}"))


@pytest.mark.parametrize(("start", "end"), [(0.02, 0.9), (0.11, 1), (1, 1), (5, 7), (1, 1e12), (9_000, 50_000)])
def test_a_convergence_figure_has_numbers_on_its_axis_and_fills_its_height(start, end):
    figure = convergence_figure({"a": [[(start, 0.8), (end, 0.9)]], "b": [[(start, 0.7), (end, 0.75)]]}, "Time")
    (plot,) = figure.axes
    low, high = plot.get_xlim()
    assert 3 <= sum(low <= tick <= high for tick in plot.get_xticks()) <= 8
    assert 0.68 < plot.get_ylim()[0] < plot.get_ylim()[1] < 0.92


def test_curves_that_crowd_at_the_top_get_a_close_up():
    curves = {"a": [[(1, 0), (2, 0.97), (100, 1)]], "b": [[(1, 0), (2, 0.95), (100, 0.96)]]}
    close_up, whole = (plot.get_ylim()[0] for plot in convergence_figure(curves, "Time").axes)
    assert (round(close_up, 2), whole) == (0.95, -0.05)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_takes_it_all(files, tmp_path):
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    latin = "".join(letter for letter in map(chr, range(32, 0x2100)) if not beyond_t1(letter))
    (tmp_path / "summary.tex").write_text(escaped(latin), encoding="utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, stdin=subprocess.DEVNULL, check=True)
    assert (tmp_path / "all.pdf").stat().st_size


def test_one_objective_and_failed_runs_leave_what_there_is():
    study = Study({"shop": SHOP}, ("auto", "random"), 1, objectives="late_jobs")
    good, bad = study.run_keys()
    assert not dict(paper_files(analyse(study, [RunRecord(bad, error="lost")])))
    files = dict(paper_files(analyse(study, [RunRecord(good, ((0, 0),)), RunRecord(bad, error="lost")])))
    assert set(files) == {"summary.tex", "by-instance.tex", "shop-fronts.pdf", "shop-convergence.pdf", "all.tex"}
    assert rb"& n/a \\" in files["by-instance.tex"]
