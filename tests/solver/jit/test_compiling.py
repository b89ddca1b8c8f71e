import subprocess
import sys

import pytest

import fmcsp

WITHOUT_AN_INTERNAL = """
import numba.core.codegen, numpy as np
del numba.core.codegen.JITCodeLibrary

import fmcsp
from fmcsp.solver.jit.compiling import inline, kernel, scratch
from fmcsp.solver.jit.lanes import WIDTH, rows_of, spread, write

@inline
def tripled(rows, number):
    return spread(rows, number) * 3

@kernel
def fill(buffer, number):
    write(buffer, 0, tripled(rows_of(buffer, np.int16, 0), number))

fill(buffer := scratch(WIDTH), 7)
print(set(buffer.tolist()), fmcsp.solve(fmcsp.generate("SSU", 3, 3), "random", evaluations=500, threads=1).front)
"""


@pytest.mark.slow
def test_without_numbas_internals_kernels_compile_the_plain_way(pytestconfig):
    command = [sys.executable, "-c", WITHOUT_AN_INTERNAL]
    run = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True, check=False)
    usual = fmcsp.solve(fmcsp.generate("SSU", 3, 3), "random", evaluations=500, threads=1)
    assert run.stdout == f"{{21}} {usual.front}\n", run.stderr
    (warning,) = run.stderr.splitlines()
    assert "JITCodeLibrary" in warning
