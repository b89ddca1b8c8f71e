"""A process that is saving is killed at each step of the save."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import fmcsp
from fmcsp.folders import data_folder
from fmcsp.io import store
from fmcsp.io.json import work_json
from fmcsp.planning.work.work import Work

SAVER = """
import itertools, os, sys
from fmcsp.io import store
from fmcsp.io.json import work_json
from fmcsp.io.source import Source

file, last_step, *over = sys.argv[1:]
steps, rename = itertools.count(1), os.replace

def step():
    if next(steps) == int(last_step):
        print("waiting to be killed", flush=True)
        sys.stdin.read()

os.replace = lambda *paths: (step(), rename(*paths), step())
store.save(work_json.read_work(Source.open(file)), *map(store.load, over))
"""
"""A step lies before and after the writing of each file: the instance, the result and the entry."""


def solved(seed):
    instance = fmcsp.generate("SSU", 3, 2, seed)
    point = fmcsp.evaluate(instance, instance.current_order)
    return Work(instance, fmcsp.Result(instance, (point,), False, 1, 0.0, "random", seed, 1))


def kill_while_saving(work, step, folder, *over):
    (file := folder / "work.json").write_bytes(work_json.to_bytes(work))
    command = [sys.executable, "-c", SAVER, file, str(step), *over]
    root = Path(fmcsp.__file__).parents[1]
    with subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as saver:
        said = saver.stdout.readline()
        saver.kill()
    assert b"waiting" in said


@pytest.mark.parametrize("step", [1, 3, 5, 6])
def test_a_kill_leaves_the_old_work_or_the_new_and_the_next_save_tidies_up(step, tmp_path):
    old, new = solved(1), solved(2)
    work_id = store.save(old).entry.id
    kill_while_saving(new, step, tmp_path, work_id)
    back, expected = store.load(work_id), new if step == 6 else old
    assert (back.work.instance, back.work.result.front) == (expected.instance, expected.result.front)
    assert store.recent() == ([back.entry], {})
    entry = store.save(replace(back.work, result=None), back).entry
    assert {file.name for file in (data_folder() / "work" / work_id).iterdir()} == {store.ENTRY, *entry.parts.values()}


def test_a_kill_during_a_first_save_is_not_reported_as_damage(tmp_path):
    earlier = store.save(solved(1))
    kill_while_saving(solved(2), 5, tmp_path)
    assert store.recent() == ([earlier.entry], {})
