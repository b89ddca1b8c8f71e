import re
import shutil
import subprocess
import zlib
from dataclasses import replace

import pytest

from fmcsp.exports.latex import escaped
from fmcsp.solver.own.script import Script
from fmcsp.study.analysis import analyse
from fmcsp.study.design import RunRecord, Study
from fmcsp.study.paper import paper_files
from tests.study.test_analysis import SHOP, random_lags, records_of, study_of

AWKWARD = "[Weiß] 50% & $x_{1}^~ #\\input{a}\n\n<b>--"


@pytest.fixture(scope="module")
def files():
    names = "random", "_my$\\x$.py:f_1"
    study = replace(study_of(5, ("shop", AWKWARD)), algorithms=names, scripts={names[1]: Script(names[1], "")})
    return dict(paper_files(analyse(study, records_of(study, random_lags))))


def test_text_prints_as_it_stands():
    assert escaped("*a_b 5% \\end{x}\n\n--") == r"{*}a\_b 5\% \textbackslash{}end\{x\} -{}-"


def test_the_tables_hold_values_worked_by_hand(files):
    assert rb"shop & 0.000 (0.000) & \textbf{1.000} (0.000) \\" in files["by-instance.tex"]
    # Of 252 times 252 arrangements, two are as one-sided.
    assert rb"& random & yes & 1 & large & $3.15 \times 10^{-5}$" in files["rank-tests.tex"]
    assert rb"random & 10 & 0 & 0 & 0 & 15 & 2 & 3 & 0 \\" in files["summary.tex"]


def test_each_instance_has_three_figures_without_colour(files):
    figures = {name: data for name, data in files.items() if name.endswith(".pdf")}
    assert len(figures) == 6
    for name, data in figures.items():
        assert re.fullmatch(r"[\w-]+\.pdf", name, re.ASCII)
        page = zlib.decompress(data.partition(b"stream\n")[2])
        assert re.search(rb"\s0 G\s", page)
        assert not re.search(rb"\d\s(rg|RG)\s", page)
        assert b"/Type3" not in data


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_takes_it_all(files, tmp_path):
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    subprocess.run(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, stdin=subprocess.DEVNULL, check=True)
    assert (tmp_path / "all.pdf").stat().st_size


def test_one_objective_and_failed_runs_leave_what_there_is():
    study = Study({"shop": SHOP}, ("auto", "random"), 1, objectives="late_jobs")
    good, bad = study.run_keys()
    assert not dict(paper_files(analyse(study, [RunRecord(bad, error="lost")])))
    files = dict(paper_files(analyse(study, [RunRecord(good, ((0, 0),)), RunRecord(bad, error="lost")])))
    assert set(files) == {"summary.tex", "by-instance.tex", "shop-fronts.pdf", "shop-convergence.pdf", "all.tex"}
    assert rb"& n/a \\" in files["by-instance.tex"]
