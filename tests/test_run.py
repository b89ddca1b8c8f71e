import subprocess
import sys
import tomllib
import venv
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest

import run


class Offline(run.Environment):
    """Records what would be made and installed."""

    def __init__(self, project):
        super().__init__(project)
        self.steps, self.outcome, self.broken = [], lambda: 0, set()

    def works(self):
        return self.python.exists()

    def create(self):
        self.steps.append("create")
        self.python.parent.mkdir()
        self.python.touch()

    def install_solver(self):
        return 0

    def compiling(self):
        return nullcontext()

    def install(self, extras):
        self.steps.append(sorted(extras))
        return 1 if extras & self.broken else self.outcome()


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture
def environment(tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    (project / "requirements.txt").touch()
    (project / "pyproject.toml").touch()
    return Offline(project)


def test_only_a_start_that_needs_more_installs(environment):
    for extras in (set(), set(), {"test"}, set(), {"test"}):
        environment.ensure(extras)
    assert environment.steps == ["create", [], ["test"]]


def test_the_solver_compiles_while_the_rest_is_installed(environment):
    @contextmanager
    def compiling():
        environment.steps.append("compile")
        yield
        environment.steps.append("stop")

    environment.compiling = compiling
    environment.ensure({"nsga2"})
    assert environment.steps == ["create", "compile", [], ["nsga2"], "stop"]


@pytest.mark.slow
def test_compiling_needs_only_the_packages_that_come_first():
    root = Path(run.__file__).parent
    declared = (
        line.split(">=")[0].lower().replace("-", "_") for line in (root / "requirements.txt").read_text().split()
    )
    code = (
        "import runpy, sys\n"
        f"sys.modules.update(dict.fromkeys({set(declared) - set(run.SOLVER_PACKAGES)}))\n"
        "print(runpy.run_module('fmcsp.solver.precompile', run_name='__main__')['axes'].names)"
    )
    assert "total_tardiness" in subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True)


@pytest.mark.parametrize("name", ["requirements.txt", "pyproject.toml"])
def test_changed_requirements_are_installed(environment, name):
    environment.ensure(set())
    (environment.project / name).write_bytes(b"changed")
    environment.ensure(set())
    assert environment.steps == ["create", [], []]


def test_a_moved_project_or_another_python_installs_again(environment, tmp_path, monkeypatch):
    environment.ensure(set())
    moved = Offline(environment.project.rename(tmp_path / "moved"))
    moved.ensure(set())
    monkeypatch.setattr(sys, "hexversion", sys.hexversion + 1)
    moved.ensure(set())
    assert moved.steps == [[], []]


def test_an_interrupted_install_starts_afresh(environment):
    environment.outcome = interrupt
    with pytest.raises(KeyboardInterrupt):
        environment.ensure(set())
    (environment.folder / "half a package").touch()
    environment.outcome = lambda: 0
    environment.ensure(set())
    assert environment.steps == ["create", [], "create", []]
    assert not (environment.folder / "half a package").exists()


def test_a_failed_download_leaves_the_dashboard_working(environment):
    environment.ensure(set())
    environment.outcome = lambda: 1
    with pytest.raises(SystemExit, match="installation failed"):
        environment.ensure({"test"})
    environment.ensure(set())
    assert environment.steps == ["create", [], ["test"]]


def test_an_optional_part_that_cannot_be_installed_is_named_once_and_stops_nothing(environment, capsys):
    environment.broken = {"nsga2"}
    for task in ("test", "dashboard", "test"):
        environment.ensure(run.EXTRAS[task])
    assert environment.steps == ["create", ["test"], ["cluster"], ["nsga2"]]
    assert capsys.readouterr().err.count("is left out") == 1


@pytest.mark.parametrize(
    ("build", "machine", "named"),
    [
        ("macosx-10.13-universal2", "x86_64", "Intel Macs"),
        ("win-arm64", "ARM64", "Windows on ARM"),
        ("macosx-10.13-universal2", "arm64", ""),
        ("win-amd64", "ARM64", ""),
    ],
)
def test_a_platform_without_numba_is_named_before_installing(environment, monkeypatch, capsys, build, machine, named):
    monkeypatch.setattr(run.sysconfig, "get_platform", lambda: build)
    monkeypatch.setattr(run.platform, "machine", lambda: machine)
    said = []
    environment.outcome = lambda: said.append(capsys.readouterr().err) or 1
    with pytest.raises(SystemExit, match=named or "connection"):
        environment.ensure(set())
    assert (f"no ready-made package for {named}" in said[0]) == bool(named)


def test_a_half_made_environment_does_not_pass_for_one(tmp_path):
    environment = run.Environment(tmp_path)
    assert not environment.works()
    venv.create(environment.folder, with_pip=False)
    assert not environment.works()


def test_arguments_are_passed_on():
    flags = ["--port", "9000", "--no-browser"]
    assert run.plan(flags) == ("dashboard", ["fmcsp", "dashboard", *flags])
    assert run.plan(["test", "-k", "front", "--help"]) == ("test", ["pytest", "-k", "front", "--help"])


def test_a_slip_is_refused_before_the_set_up():
    with pytest.raises(SystemExit, match="2"):
        run.plan(["tests"])


def test_an_old_python_is_told_what_it_needs(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 9, 2))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or newer, and this is 3\.9"):
        run.main([])


def test_the_extras_and_the_oldest_python_are_those_of_the_project():
    project = tomllib.loads(Path(run.__file__).with_name("pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert set().union(*run.EXTRAS.values()) <= set(project["optional-dependencies"])
    assert project["requires-python"] == ">={}.{}".format(*run.OLDEST_PYTHON)
