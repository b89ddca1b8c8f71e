"""Two dashboards share one data folder."""

import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import fmcsp
from fmcsp.io import store
from fmcsp.planning.work.work import Work

SAVER = """
import sys
import fmcsp
from fmcsp.io import store
from fmcsp.planning.work.work import Work

work = Work(fmcsp.generate("SSU", 3, 2, int(sys.argv[1])))
while work_id := sys.stdin.readline().strip():
    over = store.load(work_id)
    print("ready", flush=True)
    sys.stdin.readline()
    print(store.save(work, over).entry.id, flush=True)
"""


def tell(savers, line):
    for saver in savers:
        print(line, file=saver.stdin, flush=True)
    return [saver.stdout.readline().strip() for saver in savers]


def test_two_processes_that_save_over_the_same_work_at_once_both_keep_theirs():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": Path(fmcsp.__file__).parents[1]}
    with ExitStack() as stack:
        savers = [stack.enter_context(subprocess.Popen([sys.executable, "-c", SAVER, seed], **pipes)) for seed in "12"]
        for _ in range(40):
            shared = store.save(Work(fmcsp.generate("SSU", 3, 2, 3))).entry.id
            assert tell(savers, shared) == ["ready"] * 2
            ids = tell(savers, "save")
            assert ids.count(shared) == 1
            assert [store.load(each).work.instance for each in ids] == [fmcsp.generate("SSU", 3, 2, n) for n in (1, 2)]
