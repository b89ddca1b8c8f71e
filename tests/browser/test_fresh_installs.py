"""The project, installed as a stranger would install it, works away from the checkout."""

import os
import re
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
EXTRAS = "nsga2", "cluster"
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
JOBS = "Job,Family,Säge,塗装\nMaß,Weiß,4,2.5\n注文,Grün,3,6\n"


class Installation:
    def __init__(self, folder, **variables):
        self.folder = folder
        self.programs = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
        self.variables = os.environ | variables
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

    def solve_and_export(self, algorithm, *endings):
        (self.folder / "jobs.csv").write_text(JOBS, encoding="utf-8")
        flags = "--algorithm", algorithm, "--evaluations", "50", "--out", "Lösung"
        assert "注文" in self.fmcsp("solve", "jobs.csv", *flags)
        for ending in endings:
            self.fmcsp("export", "Lösung", "--point", "1", "--out", f"Pläne.{ending}")
            assert all(name in text_of(self.folder / f"Pläne.{ending}") for name in ("注文", "塗装", "Weiß"))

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


def text_of(file):
    if file.suffix != ".xlsx":
        return file.read_text(encoding="utf-8")
    with zipfile.ZipFile(file) as book:
        return b"".join(map(book.read, book.namelist())).decode()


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
    fresh = Installation(tmp_path, FMCSP_CACHE_DIR=str(tmp_path / "cache"))
    fresh.call(*UV, "build", "--python", sys.executable, "--out-dir", "dist", ROOT)
    (wheel,) = tmp_path.glob("dist/*.whl")
    assert zipfile.Path(wheel, "fmcsp/py.typed").exists()
    fresh.install(f"{wheel}[{','.join(EXTRAS)}]", *lowest_versions())
    # Another numba cannot use the kernels that are compiled already, and this algorithm has the fewest.
    fresh.solve_and_export("random", "xlsx")
    fresh.show_a_sample(browser)


def test_a_git_url_works_with_foreign_names_in_an_ascii_locale(browser, tmp_path):
    fresh = Installation(tmp_path, **ASCII_LOCALE)
    fresh.install(f"git+{ROOT.as_uri()}")
    fresh.solve_and_export("auto", "xlsx", "csv", "html")
    fresh.show_a_sample(browser)
