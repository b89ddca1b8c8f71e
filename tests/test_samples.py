import pytest

import fmcsp
from fmcsp.planning.schedule.evaluation import bent_rules, current_plan
from fmcsp.resources import SAMPLES, sample_path

REAL_LINES = ("Board line", "Filling line")
PLANTS = ("Dairy", "Sheet-metal shop")


@pytest.mark.parametrize("title", [title for title in SAMPLES if title not in REAL_LINES + PLANTS])
def test_each_sample_shows_a_real_trade_off(title):
    front = fmcsp.solve(fmcsp.read(sample_path(title)), "ig-pls", evaluations=2_000_000, threads=1).front
    assert len(front) >= 5
    assert front[-1].makespan > 1.05 * front[0].makespan
    assert front[0].total_flow_time > 1.05 * front[-1].total_flow_time


@pytest.mark.parametrize("title", REAL_LINES + PLANTS)
def test_a_real_line_reads_cleanly_and_its_current_order_is_allowed_but_late(title):
    instance = fmcsp.read(sample_path(title))
    current = current_plan(instance)
    assert (instance.notes, bent_rules(instance, current)) == ((), [])
    assert 0 < current.late_jobs < len(instance.jobs)


def test_the_real_lines_use_every_rule_between_them():
    board, filling = (fmcsp.read(sample_path(title)) for title in REAL_LINES)
    assert {*board.rules, *filling.rules} == {
        *("families that may be split", "pinned jobs", "several machines a stage", "overtaking", "waits"),
        *("machines that cannot do every job", "transfer batches", "changeovers that need the job present"),
        *("downtime", "shifts for each machine"),
    }
    assert filling.calendar.weekday_shifts
    assert filling.calendar.overtime
    assert len({job.weight for job in board.jobs}) > 1


def test_the_plants_use_every_rule_of_a_plant_between_them():
    dairy, shop = (fmcsp.read(sample_path(title)) for title in PLANTS)
    assert len({*dairy.plant_rules, *shop.plant_rules}) == 6
    assert {each.needed_for for each in shop.resources} == {"changeover", "work", "mounted"}
