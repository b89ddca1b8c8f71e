from dataclasses import replace

import pytest

from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Stage
from fmcsp.planning.schedule.bottleneck import bottleneck, stage_loads
from tests import line_oracle
from tests.building import instance_of
from tests.planning.test_timing import WORKED


def two_booths(*times):
    jobs = tuple(Job(str(number), "Oak", each) for number, each in enumerate(times))
    stages = Stage("Saw", ("Saw",)), Stage("Paint", ("A", "B"))
    return Instance("Shop", ("Saw", "A", "B"), jobs, Changeovers.filled(["Oak"], 3), stages=stages)


def test_a_stage_shares_its_work_by_speed_and_by_who_can_do_it():
    assert stage_loads(two_booths(*[(25, 30, 60)] * 3)) == [(75, 75), (60, 60)]
    assert stage_loads(two_booths(*[(25, 30, None)] * 3, (0, 1, 1))) == [(75, 75), (90, 90)]


def test_short_hours_make_a_bottleneck_of_less_work():
    instance = instance_of(WORKED)
    assert stage_loads(instance) == [(360, 480), (540, 1020)]
    longer_mixing = replace(instance, jobs=(replace(instance.jobs[0], times=(700, 240)), instance.jobs[1]))
    assert bottleneck(stage_loads(longer_mixing)) == 1


@pytest.mark.parametrize("seed", range(30))
def test_no_schedule_ends_before_the_bottleneck(seed):
    shop = line_oracle.solvable(seed)
    best = min(shop.scores(queues)["makespan"] for _, queues in shop.schedules()[:100])
    assert all(load.work <= load.end + 1e-9 <= best + 1e-6 for load in stage_loads(instance_of(shop.document)))
