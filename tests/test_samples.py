import pytest

import fmcsp
from fmcsp.resources import SAMPLES, sample_path


@pytest.mark.parametrize("title", SAMPLES)
def test_each_sample_shows_a_real_trade_off(title):
    front = fmcsp.solve(fmcsp.read(sample_path(title)), "ig-pls", evaluations=2_000_000, threads=1).front
    assert len(front) >= 5
    assert front[-1].makespan > 1.05 * front[0].makespan
    assert front[0].total_flow_time > 1.05 * front[-1].total_flow_time
