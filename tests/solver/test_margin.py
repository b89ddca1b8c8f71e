import json
from dataclasses import replace

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import timing_of
from fmcsp.planning.work.work import Work
from tests.building import due_line, some_plant

QUICK = {"evaluations": 20_000, "threads": 1}


def tight_line():
    """By hand: A1, A2, B ends B at 330 with one changeover. A1, B, A2 ends it at 150, and takes two."""
    rows = ("A1", "A", 60, 150), ("A2", "A", 180, 1000), ("B", "B", 60, 330)
    jobs = [{"job": job, "family": family, "M": time, "due": due} for job, family, time, due in rows]
    return fmcsp.build(jobs, ["M"], 30, unit="min", split_families=True, set_up_for={"M": "A"})


def test_a_margin_is_bought_with_a_changeover_and_kept_with_the_work():
    assert fmcsp.solve(tight_line(), **QUICK).front[0].sequence == ("A1", "A2", "B")
    result = fmcsp.solve(tight_line(), margin=1, **QUICK)
    assert [(each.sequence, each.total_tardiness) for each in result.front] == [(("A1", "B", "A2"), 0)]
    assert not result.proven
    work = Work(result.instance).solved(result)
    assert not work.solved_as_preferred
    stored = work_json.to_bytes(work.with_margin(1))
    assert work_json.read_work(Source("work.json", stored)).solved_as_preferred
    only_result = json.loads(stored)["result"] | {"instance": json.loads(stored)["instance"]}
    assert work_json.read_work(Source("result.json", json.dumps(only_result).encode())).margin == 1
    assert work.with_margin(1).with_objectives(["makespan"]).margin == 0


@pytest.mark.parametrize("seed", range(6))
def test_no_job_is_later_past_its_due_date(seed):
    line = some_plant(seed)[1] if seed % 2 else replace(fmcsp.generate("LSU", 4, 3, seed), split_families=True)
    span = fmcsp.solve(line, evaluations=1, threads=1).front[0].makespan
    line = replace(line, jobs=tuple(job.due_at(span * (n * 7 % 5 + 1) // 4) for n, job in enumerate(line.jobs)))
    aims = ["total_tardiness", "changeover_time"]
    plain, roomy = (fmcsp.solve(line, margin=hours, objectives=aims, **QUICK).front[0] for hours in (0, 30))
    assert (timing_of(line, roomy).outcome().lateness <= timing_of(line, plain).outcome().lateness).all()


@pytest.mark.parametrize(
    ("instance", "arguments", "message"),
    [
        (due_line, {"margin": -1}, "from 0 to 1,000 hours"),
        (due_line, {"margin": float("nan")}, "from 0 to 1,000 hours"),
        (due_line, {"margin": 1, "objectives": "makespan"}, "among the objectives"),
        (lambda: fmcsp.generate("SSU", 2, 2), {"margin": 1}, "needs due dates"),
    ],
)
def test_a_margin_that_means_nothing_is_refused(instance, arguments, message):
    with pytest.raises(fmcsp.InputError, match=message):
        fmcsp.solve(instance(), **arguments)
