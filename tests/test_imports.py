"""Imports run one way."""

import ast
import subprocess
import sys
from pathlib import Path

import fmcsp

PACKAGE = Path(fmcsp.__file__).parent
LAYERS = (
    {"kernels"},
    {"algorithms"},
    {"solving"},
    {"io", "charts", "study", "store", "learn"},
    {"ui"},
    {"cli", "__main__"},
)
MODEL = {"budget", "changeovers", "errors", "family_order", "front", "instance", "result", "schedule", "ticks"}
MODEL |= {"bounds", "by_hand", "figures", "generator", "indicators", "job", "replan", "shifts", "wording", "work"}
MODEL |= {"folders", "glossary", "resources"}
HEIGHT = {part: height for height, layer in enumerate((MODEL, *LAYERS)) for part in layer}


def imported_parts(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = ((prefix + alias.name).split(".") for alias in node.names)
            yield from (name[1] for name in names if name[0] == "fmcsp" and name[1:])


def test_no_layer_imports_one_above_it():
    upward = [
        f"{file.relative_to(PACKAGE)} imports {part}"
        for file in PACKAGE.rglob("*.py")
        if (own := file.relative_to(PACKAGE).parts[0].removesuffix(".py")) in HEIGHT
        for part in imported_parts(file)
        if HEIGHT.get(part, 0) > HEIGHT[own]
    ]
    assert upward == []


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, fmcsp; print(*{'streamlit', 'plotly', 'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent, text=True).split() == []
