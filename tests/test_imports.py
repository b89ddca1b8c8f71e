"""What importing the package loads. The layers are held by import-linter: see pyproject.toml."""

import subprocess
import sys
from pathlib import Path

import fmcsp


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, fmcsp; print(*{'streamlit', 'plotly', 'numba', 'pandas'} & set(sys.modules))"
    root = Path(fmcsp.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split() == []


def test_a_module_at_its_former_path_is_the_same_module():
    from fmcsp import store
    from fmcsp.algorithms import registry

    assert (store, registry) == (sys.modules["fmcsp.io.store"], sys.modules["fmcsp.solver.registry"])
