"""The project, installed as a stranger would install it, works away from the checkout."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import tomllib
import zipfile
from contextlib import contextmanager

import pytest

from tests.browser.dashboard import ROOT, Dashboard

pytestmark = pytest.mark.skipif(
    not os.environ.get("FMCSP_TEST_INSTALLS"), reason="fresh installs need the network; .ci/run asks for them"
)

UV = sys.executable, "-m", "uv"
EXTRAS = "nsga2", "cluster", "test"
USERS_OF_DEPENDENCIES = (
    "tests/io",
    "tests/charts",
    "tests/test_indicators.py",
    "tests/algorithms/test_nsga2.py",
    "tests/study/test_statistics.py",
    "tests/study/test_running.py",
)
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
JOBS = "Job,Family,Säge,塗装\nMaß,Weiß,4,2.5\n注文,Grün,3,6\n"


class Installation:
    def __init__(self, folder, **variables):
        self.folder = folder
        self.programs = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
        self.variables = os.environ | {"FMCSP_CACHE_DIR": str(folder / "cache")} | variables
        self.variables.pop("PYTHONPATH", None)
        self.variables.pop("PYTHONDONTWRITEBYTECODE", None)
        self.call(*UV, "venv", "--python", sys.executable, "environment")

    def call(self, *command):
        done = subprocess.run(command, cwd=self.folder, env=self.variables, capture_output=True, timeout=900)
        assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
        return done.stdout.decode()

    def install(self, *arguments):
        self.call(*UV, "pip", "install", "--python", "environment", *arguments)

    def fmcsp(self, *arguments):
        return self.call(self.programs / "fmcsp", *arguments)

    def solve_a_sample(self, *flags):
        (sample,) = {path.resolve() for path in self.folder.glob("environment/**/paint_line.json")}
        result = json.loads(self.fmcsp("solve", sample, "--evaluations", "2000", "--json", *flags))
        assert result["front"]

    @contextmanager
    def serving(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = probe.getsockname()
        command = self.programs / "fmcsp", "dashboard", "--port", str(address[1]), "--no-browser"
        with subprocess.Popen(command, cwd=self.folder, env=self.variables) as server:
            try:
                deadline = time.monotonic() + 120
                while not answers(address):
                    assert server.poll() is None and time.monotonic() < deadline
                    time.sleep(0.1)
                yield "http://{}:{}".format(*address)
            finally:
                server.kill()

    def show_a_sample(self, browser):
        with self.serving() as url, browser.new_context() as context:
            app = Dashboard(context.new_page(), url)
            app.open("instance?sample=Paint line")
            app.sees("Paint line")
            app.assert_no_crash()


def answers(address):
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


def lowest_versions():
    """Exact pins, so that a bound that cannot be had fails instead of giving way to a later version."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = (ROOT / "requirements.txt").read_text(encoding="utf-8").split()
    declared += [each for extra in EXTRAS for each in project["optional-dependencies"][extra]]
    return ["==".join(re.match(r"(.+)>=([\d.]+)", each).groups()) for each in declared]


def test_the_wheel_works_with_the_lowest_versions_that_we_declare(browser, tmp_path):
    fresh = Installation(tmp_path)
    fresh.call(*UV, "build", "--python", sys.executable, "--out-dir", "dist", ROOT)
    (wheel,) = tmp_path.glob("dist/*.whl")
    fresh.install(f"{wheel}[{','.join(EXTRAS)}]", *lowest_versions())
    fresh.solve_a_sample()
    fresh.show_a_sample(browser)

    for folder in ("tests", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    fresh.call(fresh.programs / "python", "-m", "pytest", "-q", "--import-mode=importlib", *USERS_OF_DEPENDENCIES)


def test_a_git_url_works_with_foreign_names_in_an_ascii_locale(browser, tmp_path):
    fresh = Installation(tmp_path, **ASCII_LOCALE)
    fresh.install(f"git+{ROOT.as_uri()}")
    fresh.solve_a_sample("--algorithm", "random")
    fresh.show_a_sample(browser)

    (tmp_path / "jobs.csv").write_text(JOBS, encoding="utf-8")
    assert "注文" in fresh.fmcsp("solve", "jobs.csv", "--algorithm", "random", "--evaluations", "50", "--out", "Lösung")
    for ending in ("xlsx", "csv", "html"):
        fresh.fmcsp("export", "Lösung", "--point", "1", "--out", f"Pläne.{ending}")
    assert "塗装" in (tmp_path / "Pläne.csv").read_text(encoding="utf-8")
    assert "Weiß" in (tmp_path / "Pläne.html").read_text(encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "Pläne.xlsx") as book:
        assert any("注文".encode() in book.read(part) for part in book.namelist())
