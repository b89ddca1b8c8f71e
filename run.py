"""Sets up FMCSP Planner in .venv, beside this file, and starts it.

python run.py [--port P] [--no-browser]    opens the dashboard
python run.py test [pytest arguments]      runs the tests
"""

# Standard library only, in syntax that older Pythons can read far enough to be told that they are too old.
from __future__ import annotations

import argparse
import hashlib
import os
import platform
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

OLDEST_PYTHON = (3, 11)
EXTRAS: dict[str, set[str]] = {"dashboard": {"nsga2"}, "test": {"test", "nsga2", "cluster"}}
"""The extras of pyproject.toml that each task needs."""
OPTIONAL = {"nsga2": "The algorithm nsga2", "cluster": "Running studies on a cluster"}
"""Those without which all else works. A new Python may have no wheels for them yet."""
SOLVER_PACKAGES = ("loky", "numba", "numpy", "platformdirs", "tzlocal")
"""All that compiling the solver needs."""
INTERRUPTED = 130


class Environment:
    """The project's .venv. Two files in it tell how the last set-up went."""

    def __init__(self, project: Path) -> None:
        self.project = project
        self.folder = project / ".venv"
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self.stamp = self.folder / "fmcsp-installed"
        self.unfinished = self.folder / "fmcsp-unfinished"

    def ensure(self, extras: set[str]) -> None:
        """Does nothing if all is in place."""
        installed = self._installed_extras()
        if installed is not None and extras <= installed:
            return
        extras = extras | (installed or set())
        print("Setting up in .venv. The first time, this takes a few minutes.", file=sys.stderr, flush=True)
        obstacle = missing_wheel()
        if obstacle:  # Only a warning, since the package can be built by whoever has the tools.
            print(obstacle, file=sys.stderr, flush=True)
        # pip takes a half-written package for a whole one, so only a fresh start mends an interrupted install.
        if self.unfinished.exists() or not self.works():
            self._empty()
            self.unfinished.touch()
            self.create()
        self.unfinished.touch()
        status = self._install_all(extras)
        if status == 0:
            self.stamp.write_text(" ".join([self._fingerprint(), *sorted(extras)]), encoding="utf-8")
        if status >= 0:  # pip ended by itself. A download that failed has harmed nothing that was there.
            self.unfinished.unlink()
        if status != 0:
            remedy = (
                "If a download failed, check the internet connection and run this again. If a package could not be "
                "found or built, it may not be ready for Python {}.{}: try the version before."
            ).format(*sys.version_info[:2])
            sys.exit(f"The installation failed; the reason is above. {obstacle or remedy}")

    def works(self) -> bool:
        """Whether the folder holds an environment with pip, for this version of Python."""
        check = f"import pip, sys; sys.exit(sys.prefix == sys.base_prefix or sys.hexversion != {sys.hexversion})"
        try:
            return subprocess.run([self.python, "-c", check], capture_output=True).returncode == 0
        except OSError:
            return False

    def create(self) -> None:
        try:
            venv.create(self.folder, with_pip=True, symlinks=os.name != "nt")
        except subprocess.CalledProcessError:
            sys.exit("This Python cannot make an environment. On Debian or Ubuntu: sudo apt install python3-venv")

    def install(self, extras: set[str]) -> int:
        return self._pip_install("--editable", f".[{','.join(sorted(extras))}]" if extras else ".")

    def install_solver(self) -> int:
        return self._pip_install("--constraint", "requirements.txt", *SOLVER_PACKAGES)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Whatever is not compiled by the end, or fails, is left to the solver's first use, which reports it."""
        command = [str(self.python), "-m", "fmcsp.solver.precompile"]
        with subprocess.Popen(command, cwd=self.project, stderr=subprocess.DEVNULL) as compiler:
            try:
                yield
            finally:
                compiler.kill()

    def _pip_install(self, *arguments: str) -> int:
        pip = [str(self.python), "-m", "pip", "--disable-pip-version-check", "install", "--prefer-binary"]
        return subprocess.call([*pip, *arguments], cwd=self.project, stdout=sys.stderr)

    def _install_all(self, extras: set[str]) -> int:
        """pip keeps one core busy, so the solver comes first and compiles on another."""
        status = self.install_solver()
        if status != 0:
            return status
        with self.compiling():
            status = self.install(extras - set(OPTIONAL))
            for extra in sorted(extras & set(OPTIONAL)):
                if status == 0:
                    status = self._install_if_possible(extra)
        return status

    def _install_if_possible(self, extra: str) -> int:
        """A failure counts as done, so that not every start waits for it. A pip that was killed does not."""
        status = self.install({extra})
        if status > 0:
            print(
                f"{OPTIONAL[extra]} is left out, as it could not be installed; the reason is above. All else works.\n"
                f'To try again, in {self.project}: "{self.python}" -m pip install -e ".[{extra}]"',
                file=sys.stderr,
                flush=True,
            )
        return min(status, 0)

    def _empty(self) -> None:
        if self.folder.exists():
            # Without this file the rest does not pass for an environment, should the removal be interrupted.
            (self.folder / "pyvenv.cfg").unlink(missing_ok=True)
            shutil.rmtree(self.folder)
        self.folder.mkdir()

    def _installed_extras(self) -> set[str] | None:
        """None unless a finished installation matches the project as it is now."""
        if self.unfinished.exists() or not self.stamp.exists() or not self.python.exists():
            return None
        words = self.stamp.read_text(encoding="utf-8").split()
        return set(words[1:]) if words[:1] == [self._fingerprint()] else None

    def _fingerprint(self) -> str:
        files = [(self.project / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
        return hashlib.sha256(ascii([files, sys.hexversion, str(self.project)]).encode()).hexdigest()


def missing_wheel() -> str:
    """What to say where a package that cannot be left out is not published. Empty elsewhere."""
    build = sysconfig.get_platform()
    if build.startswith("macosx") and platform.machine() == "x86_64":
        return (
            "The solver needs numba, which has no ready-made package for Intel Macs. "
            "On an Apple chip, use a Python for arm64. Otherwise use Linux, as in a container."
        )
    if build == "win-arm64":
        return (
            "There is no ready-made package for Windows on ARM of pyarrow, nor of numba on older Pythons. "
            "Use the x64 Python, which Windows runs there too."
        )
    if sys.maxsize < 2**32:
        return "The solver needs numba, which has no ready-made package for 32-bit Python. Use a 64-bit Python."
    return ""


def plan(arguments: list[str]) -> tuple[str, list[str]]:
    """The task, and the module with its arguments that does it. A slip is refused before anything is installed."""
    if arguments[:1] == ["test"]:
        return "test", ["pytest", *arguments[1:]]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--port", type=int, metavar="P", help="where to listen; by default the first free from 8501")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.parse_args(arguments)
    return "dashboard", ["fmcsp", "dashboard", *arguments]


def hand_over(command: list[str]) -> None:
    """Lets `command` take this process's place, so that it alone answers Ctrl-C and gives the exit status."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "FMCSP Planner needs Python {}.{} or newer, and this is {}.{}. "
            "Get it from https://www.python.org/downloads/".format(*OLDEST_PYTHON, *sys.version_info[:2])
        )
    task, module = plan(arguments)
    environment = Environment(Path(__file__).resolve().parent)
    try:
        environment.ensure(EXTRAS[task])
    except KeyboardInterrupt:
        print("\nSet-up was stopped. Run this again to finish it.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    except OSError as error:
        sys.exit(f"Set-up failed: {error}. Close whatever uses .venv, or move the project to a folder of your own.")
    os.chdir(environment.project)
    hand_over([str(environment.python), "-m", *module])


if __name__ == "__main__":
    main(sys.argv[1:])
