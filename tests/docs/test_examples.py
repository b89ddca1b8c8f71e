"""What the README and the manual tell a reader to type, runs. Only budgets and ports are changed."""

import re
import runpy
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import fmcsp
from fmcsp.cli import main
from fmcsp.io.workbooks.template import template
from fmcsp.solver.registry import ALGORITHMS
from fmcsp.study import cluster
from fmcsp.ui.session import warm_up
from tests import oracle
from tests.building import instance_of
from tests.docs.pages import PAGES, ROOT, blocks
from tests.solver.test_contract import LARGE, check_front

CONTRIBUTING = ROOT / "docs" / "dev" / "contributing.md"
SHORT_BUDGETS = {"seconds": 0.05, "evaluations": 500, "runs": 2}


def shortened(text):
    for name, value in SHORT_BUDGETS.items():
        text = re.sub(rf"(--{name} |\b{name}=)[\d._]+", rf"\g<1>{value}", text)
    return text


def commands(page):
    lines = shortened("".join(blocks(page, "sh"))).replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))[:1] in (["fmcsp"], ["dask"])]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The reader's: it holds the samples, and a workbook of their own."""
    shutil.copytree(ROOT / "sample_instances", tmp_path / "sample_instances")
    (tmp_path / "shop.xlsx").write_bytes(template())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write_plan_and_export(folder):
    """What the reader of the page on replans has: Monday's plan, and the orders as they stand on Tuesday."""
    headings = "Order,Part,Quantity,Due,Status\n"
    monday = {
        "orders.csv": headings + "A,Lid,600,2027-01-06,Released\nB,Lid,1200,2027-01-07,Released\n",
        "routing.csv": "Part,Work centre,min/pc\nLid,Press,1\n",
        "settings.csv": "Setting,Value\nStart,2027-01-04 06:00\nDays,Mon-Fri\nShifts,06:00-22:00\n",
    }
    for name, text in monday.items():
        (folder / name).write_text(text, encoding="utf-8")
    with pytest.raises(SystemExit, match="0"):
        main(["solve", *monday, "--evaluations", "50", "--out", "monday.json"])
    tuesday = monday["orders.csv"].replace("Released", "Finished", 1) + "C,Lid,300,2027-01-08,Released\n"
    (folder / "orders.csv").write_text(tuesday, encoding="utf-8")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def run_fmcsp(words, capsys):
    arguments, target = (words[1:-2], words[-1]) if ">" in words else (words[1:], None)
    with pytest.raises(SystemExit) as end:
        main(arguments)
    out, err = capsys.readouterr()
    assert end.value.code == 0, f"{shlex.join(words)}\n{err}"
    if target:
        Path(target).write_text(out, encoding="utf-8")


def start_dask(words, port, stack):
    pytest.importorskip("distributed")
    # A worker's nanny would start processes that outlive a kill.
    instead = ["--port", port] if words[1] == "scheduler" else ["--nworkers", "1", "--no-nanny"]
    process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *words, *instead]))
    stack.callback(process.kill)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run_in_their_order(page, folder, capsys, monkeypatch):
    # The browser tests serve the dashboard. Here it stops short of that.
    monkeypatch.setattr("streamlit.web.cli.main.main", lambda *_, **__: None)
    monkeypatch.setattr(warm_up, "start", lambda: None)
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 60)  # a reader would wait for Dask to start
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(folder))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for code in blocks(page, "python"):
        if named := re.match(r"# (\w+\.py)\n", code):
            (folder / named[1]).write_text(code, encoding="utf-8")
    if page.name == "replanning.md":
        write_plan_and_export(folder)
    port = free_port()
    with ExitStack() as stack:
        for words in commands(page):
            words = [re.sub(r"\b(8786|85\d\d)$", port, word) for word in words]
            if words[0] == "dask":
                start_dask(words, port, stack)
            else:
                run_fmcsp(words, capsys)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python") and page != CONTRIBUTING], ids=lambda page: page.name
)
def test_the_python_of_a_page_runs_and_prints(page, folder, capsys):
    exec(shortened("".join(blocks(page, "python"))), {})
    assert capsys.readouterr().out


@pytest.fixture
def climb(tmp_path, monkeypatch):
    (code,) = blocks(CONTRIBUTING, "python")
    (tmp_path / "climb.py").write_text(code, encoding="utf-8")
    monkeypatch.setitem(ALGORITHMS, "climb", runpy.run_path(str(tmp_path / "climb.py"))["CLIMB"])


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_the_example_algorithm_gives_a_sound_front_within_its_budget(climb, kind):
    document = oracle.awkward(kind)
    result = fmcsp.solve(instance_of(document), "climb", evaluations=201, threads=2, parameters={"keys_redrawn": 3})
    check_front(document, result)
    assert result.evaluations == 201


def test_the_example_algorithm_repeats_and_beats_random_orders(climb):
    first, second, drawn = (
        fmcsp.solve(instance_of(LARGE), name, evaluations=3000, threads=1).front
        for name in ("climb", "climb", "random")
    )
    assert first == second
    assert first[0].makespan < drawn[0].makespan
