"""The lanes that score moves of a job, and their shortcuts, against plain evaluation of every candidate."""

import random
from itertools import accumulate, groupby, pairwise

import pytest

from fmcsp.kernels import walk as walks
from fmcsp.kernels.compiling import kernel
from fmcsp.kernels.lanes import WIDTH
from fmcsp.kernels.scan import INSERT, SWAP, Move, new_scan, scan_move
from fmcsp.kernels.shop import new_shop
from fmcsp.kernels.walk import extend_heads, load, new_walk, next_stop, renew_tails
from tests import oracle
from tests.building import instance_of


@kernel
def run_scan(shop, walk, scan, move, stop, spacing):
    extend_heads(shop, walk, len(walk.order))
    renew_tails(shop, walk, spacing, 1)
    # The heads past the move are spoiled, so that reading them shows.
    for row in range(min(move.at, move.low) + 1, len(walk.heads)):
        for column in range(walk.heads.shape[1]):
            walk.heads[row, column] = 12345
    scan_move(shop, walk, scan, move, stop)


class Bench:
    """A shuffled order of an instance's jobs, and the check of any move on it."""

    def __init__(self, document, seed=0):
        self.document, self.instance = document, instance_of(document)
        self.shop = new_shop(self.instance.ticks)
        self.walk, self.scan = new_walk(self.shop, self.instance.ticks.horizon), new_scan(self.shop)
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
        load(self.walk, self.order)
        self.walk.tails[:] = 0x1234123412341234
        run_scan(self.shop, self.walk, self.scan, move, stop, spacing)
        old, probes = self.plain_ends(self.order), [probe for probe in self.walk.probes.tolist() if probe >= 0]
        stand_ins = {job: min(probe for probe in probes if probe >= job) for job in range(stop, len(old))}
        for lane, target in enumerate(range(move.low, move.high)):
            new = self.plain_ends(self.after(move, target))
            flow = sum(new[:stop]) + sum(old[job] + new[probe] - old[probe] for job, probe in stand_ins.items())
            assert (self.scan.makespans[lane], self.scan.flows[lane]) == (new[-1], flow), (move, target, stop)

    def moves(self):
        for first, last in pairwise(self.borders):
            for at in range(first, last):
                yield from (Move(INSERT, at, *window) for window in windows(first, last))
                yield from (Move(SWAP, at, *window) for window in windows(at, last))

    def check_every_move(self, spacing=1):
        for move in self.moves():
            for stop in range(max(move.high, move.at + 1), len(self.order) + 1):
                self.check(move, next_stop(self.walk, stop), spacing)


def windows(first, last):
    return [(low, high) for low in range(first, last) for high in range(low + 1, min(last, low + WIDTH) + 1)]


@pytest.mark.parametrize("spacing", [1, 3])
@pytest.mark.parametrize("kind", oracle.KINDS)
def test_every_move_scores_exactly_up_to_its_stop_and_by_probes_from_there(kind, spacing):
    for seed in range(3):
        Bench(oracle.awkward(kind, seed), seed).check_every_move(spacing)


def test_tails_that_are_thinned_to_save_memory_score_the_same(monkeypatch):
    monkeypatch.setattr(walks, "MOST_TAILS", 12)
    bench = Bench(oracle.make(3, (4, 5, 4), extras=oracle.EXTRAS[:2]))
    assert next_stop(bench.walk, 1) == 4
    bench.check_every_move(spacing=3)


@pytest.mark.parametrize(("high", "bits"), [(20, 16), (10**6, 32), (10**12, 64)])
def test_all_lanes_of_each_width_score_exactly(high, bits):
    bench = Bench(oracle.make(1, (WIDTH + 3, 2), high=high, extras=oracle.EXTRAS))
    assert bench.walk.state["bits"] == bits
    for move in bench.moves():
        if move.high - move.low in (2, WIDTH):
            bench.check(move, max(move.high, move.at + 1))


@pytest.mark.parametrize(("horizon", "bits"), [(2**15 - 1, 16), (2**15, 32), (2**31 - 1, 32), (2**31, 64)])
def test_lanes_widen_exactly_where_the_horizon_stops_fitting(horizon, bits):
    document = oracle.make(2, high=3)
    document["machine_ready"] = [horizon - instance_of(document).ticks.horizon] * 3
    bench = Bench(document)
    assert (bench.instance.ticks.horizon, bench.walk.state["bits"]) == (horizon, bits)
    bench.check_every_move()
