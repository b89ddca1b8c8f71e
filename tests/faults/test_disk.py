"""A damaged cache, a folder that cannot be written and a full disk, each met by a real process."""

import os
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

import fmcsp
from fmcsp.solver.jit import caching

ROOT = Path(fmcsp.__file__).parents[1]
KERNELS = """
from fmcsp.solver.jit.compiling import kernel

@kernel
def double(number):
    return 2 * number

@kernel
def square(number):
    return number * number

@kernel
def negate(number):
    return -number

kernels = double, square, negate
print([each(7) for each in kernels], "loaded:", sum(len(each.stats.cache_hits) for each in kernels))
"""
COMPILED, LOADED = "[14, 49, -7] loaded: 0\n", "[14, 49, -7] loaded: 3\n"
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))\n"
"""No file of the process can grow past 10 bytes."""
COMMAND = "from fmcsp.cli import main; main()"
needs_limits = pytest.mark.skipif(not find_spec("resource"), reason="this system cannot limit the size of files")


@pytest.fixture
def python(tmp_path):
    def run(code, *arguments, **streams):
        environment = {**os.environ, "FMCSP_CACHE_DIR": str(tmp_path / "cache"), "PYTHONUNBUFFERED": ""}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [sys.executable, "-B", "-c", code, *map(str, arguments)]
        return subprocess.run(command, cwd=ROOT, env=environment, encoding="utf-8", check=False, **streams)

    return run


def test_a_damaged_cache_repairs_itself(python, tmp_path):
    assert python(KERNELS).stdout == COMPILED
    cut, garbage, one_bit = (tmp_path / "cache").rglob("*.nbc")
    cut.write_bytes(cut.read_bytes()[:1000])
    garbage.write_bytes(b"garbage")
    data = bytearray(one_bit.read_bytes())
    data[500] ^= 1
    one_bit.write_bytes(data)
    assert [(run.stdout, run.stderr) for run in (python(KERNELS), python(KERNELS))] == [(COMPILED, ""), (LOADED, "")]


def test_compiling_removes_the_old_kernels_of_other_versions_and_nothing_else(python, tmp_path):
    ages = {"kernels-00000000000a": caching.KEPT_DAYS + 1, "kernels-00000000000b": 1, "kernels-of-corn": 1000}
    for name, days in ages.items():
        (tmp_path / "cache" / name).mkdir(parents=True)
        os.utime(tmp_path / "cache" / name, (time.time() - days * 86400,) * 2)
    assert python(KERNELS).stdout == COMPILED
    assert [(tmp_path / "cache" / name).exists() for name in ages] == [False, True, True]


@pytest.mark.parametrize("fault", ["no folder", pytest.param("full disk", marks=needs_limits)])
def test_a_cache_that_cannot_be_written_gets_one_line_and_the_work_is_done(python, tmp_path, fault):
    if fault == "no folder":
        (tmp_path / "cache").write_bytes(b"")
    run = python(FULL_DISK * (fault == "full disk") + KERNELS)
    assert (run.returncode, run.stdout) == (0, COMPILED)
    (line,) = run.stderr.splitlines()
    assert f"cannot be kept in {tmp_path}" in line
    assert "FMCSP_CACHE_DIR" in line


@needs_limits
@pytest.mark.parametrize("families", [1, 40], ids=["short output", "long output"])
def test_output_to_a_full_disk_is_refused_in_one_line(python, tmp_path, families):
    with (tmp_path / "out.json").open("wb") as out:
        flags = "--setups", "SSU", "--families", families, "--machines", 3
        run = python(FULL_DISK + COMMAND, "generate", *flags, stdout=out)
    (line,) = run.stderr.splitlines()
    assert (run.returncode, line.partition(" (")[0]) == (2, "Error: the output cannot be written")


@needs_limits
def test_a_log_on_a_full_disk_keeps_the_exit_status(python, tmp_path):
    with (tmp_path / "log").open("wb") as log:
        assert python(FULL_DISK + COMMAND, "convert", tmp_path / "missing.json", stderr=log).returncode == 2
