"""What importing the package loads. The layers are held by import-linter: see pyproject.toml."""

import subprocess
import sys
from pathlib import Path

import fmcsp


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys; from fmcsp import *; print(*{'streamlit', 'plotly', 'numba', 'pandas'} & set(sys.modules))"
    root = Path(fmcsp.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split() == []


def test_ctrl_c_while_the_command_loads_ends_it_quietly():
    code = (
        "import runpy, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.addaudithook(lambda event, of: event == 'import' and of[0] == 'numpy' and signal.raise_signal(2))\n"
        "runpy.run_module('fmcsp', run_name='__main__')"
    )
    root = Path(fmcsp.__file__).parents[1]
    ended = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stderr) == (130, "")


def test_every_download_goes_through_the_button_that_explains_a_failure():
    root = Path(fmcsp.__file__).parents[1]
    scripts = [*root.glob("fmcsp/**/*.py"), *root.glob("pages/*.py")]
    assert [path.name for path in scripts if b".download_button(" in path.read_bytes()] == ["downloads.py"]
