"""The lanes that score moves of a job, and their shortcuts, against plain evaluation of every candidate."""

import random
from itertools import accumulate, groupby, pairwise

import pytest

from fmcsp.solver.flowshop.search import job_sequence
from fmcsp.solver.flowshop.search.job_moves import INSERT, SWAP, JobMove, new_move_scores, score_move
from fmcsp.solver.flowshop.search.job_sequence import extend_heads, load, new_job_sequence, next_stop, renew_tails
from fmcsp.solver.flowshop.shop import new_shop
from fmcsp.solver.jit.compiling import kernel
from fmcsp.solver.jit.lanes import WIDTH
from tests import oracle
from tests.building import instance_of


@kernel
def run_moves(shop, sequence, scores, move, stop, spacing):
    extend_heads(shop, sequence, len(sequence.order))
    renew_tails(shop, sequence, spacing, 1)
    # The heads past the move are spoiled, so that reading them shows.
    for row in range(min(move.at, move.low) + 1, len(sequence.heads)):
        for column in range(sequence.heads.shape[1]):
            sequence.heads[row, column] = 12345
    score_move(shop, sequence, scores, move, stop)


class Bench:
    """A shuffled order of an instance's jobs, and the check of any move on it."""

    def __init__(self, document, seed=0):
        self.document, self.instance = document, instance_of(document)
        self.shop = new_shop(self.instance.ticks)
        self.sequence, self.scores = (
            new_job_sequence(self.shop, self.instance.ticks.horizon),
            new_move_scores(self.shop),
        )
        shuffle = random.Random(seed).sample
        groups = [list(jobs) for _, jobs in groupby(range(len(self.shop.family)), self.shop.family.__getitem__)]
        groups = [shuffle(jobs, len(jobs)) for jobs in shuffle(groups, len(groups))]
        self.order = [job for jobs in groups for job in jobs]
        self.borders = [0, *accumulate(map(len, groups))]
        self._ends = {}

    def plain_ends(self, order):
        if tuple(order) not in self._ends:
            rows = oracle.end_times(self.document, [self.instance.jobs[job].name for job in order])
            self._ends[tuple(order)] = [row[-1] * self.instance.ticks.scale for row in rows]
        return self._ends[tuple(order)]

    def after(self, move, target):
        order = list(self.order)
        if move.kind == SWAP:
            order[move.at], order[target] = order[target], order[move.at]
        else:
            order.insert(target, order.pop(move.at))
        return order

    def check(self, move, stop, spacing=1):
        """From `stop` on, each job is taken to shift as much as the next probe does."""
        load(self.sequence, self.order)
        self.sequence.tails[:] = 0x1234123412341234
        run_moves(self.shop, self.sequence, self.scores, move, stop, spacing)
        old, probes = self.plain_ends(self.order), [probe for probe in self.sequence.probes.tolist() if probe >= 0]
        stand_ins = {job: min(probe for probe in probes if probe >= job) for job in range(stop, len(old))}
        for lane, target in enumerate(range(move.low, move.high)):
            new = self.plain_ends(self.after(move, target))
            flow = sum(new[:stop]) + sum(old[job] + new[probe] - old[probe] for job, probe in stand_ins.items())
            assert (self.scores.makespans[lane], self.scores.flows[lane]) == (new[-1], flow), (move, target, stop)

    def moves(self):
        for first, last in pairwise(self.borders):
            for at in range(first, last):
                yield from (JobMove(INSERT, at, *window) for window in windows(first, last))
                yield from (JobMove(SWAP, at, *window) for window in windows(at, last))

    def check_every_move(self, spacing=1):
        for move in self.moves():
            for stop in range(max(move.high, move.at + 1), len(self.order) + 1):
                self.check(move, next_stop(self.sequence, stop), spacing)


def windows(first, last):
    return [(low, high) for low in range(first, last) for high in range(low + 1, min(last, low + WIDTH) + 1)]


@pytest.mark.parametrize("spacing", [1, 3])
@pytest.mark.parametrize("kind", oracle.KINDS)
def test_every_move_scores_exactly_up_to_its_stop_and_by_probes_from_there(kind, spacing):
    for seed in range(3):
        Bench(oracle.awkward(kind, seed), seed).check_every_move(spacing)


def test_tails_that_are_thinned_to_save_memory_score_the_same(monkeypatch):
    monkeypatch.setattr(job_sequence, "MAX_TAILS", 12)
    bench = Bench(oracle.make(3, (4, 5, 4), extras=oracle.EXTRAS[:2]))
    assert next_stop(bench.sequence, 1) == 4
    bench.check_every_move(spacing=3)


@pytest.mark.parametrize(("high", "bits"), [(20, 16), (10**6, 32), (10**12, 64)])
def test_all_lanes_of_each_width_score_exactly(high, bits):
    bench = Bench(oracle.make(1, (WIDTH + 3, 2), high=high, extras=oracle.EXTRAS))
    assert bench.sequence.state["bits"] == bits
    for move in bench.moves():
        if move.high - move.low in (2, WIDTH):
            bench.check(move, max(move.high, move.at + 1))


@pytest.mark.parametrize(("horizon", "bits"), [(2**15 - 1, 16), (2**15, 32), (2**31 - 1, 32), (2**31, 64)])
def test_lanes_widen_exactly_where_the_horizon_stops_fitting(horizon, bits):
    document = oracle.make(2, high=3)
    document["machine_ready"] = [horizon - instance_of(document).ticks.horizon] * 3
    bench = Bench(document)
    assert (bench.instance.ticks.horizon, bench.sequence.state["bits"]) == (horizon, bits)
    bench.check_every_move()
