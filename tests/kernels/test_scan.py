"""The lanes and their shortcuts, against plain evaluation of every candidate."""

import random
from itertools import groupby

import pytest

from fmcsp.kernels.compiling import kernel
from fmcsp.kernels.lanes import WIDTH
from fmcsp.kernels.scan import INSERT_BLOCK, INSERT_JOB, SWAP_JOBS, Move, first_changed, new_scan, scan_move
from fmcsp.kernels.shop import new_shop
from fmcsp.kernels.walk import extend_heads, load, new_walk, renew_tails
from tests import oracle
from tests.building import instance_of


@kernel
def run_scan(shop, walk, scan, move, stop):
    # Only what `scan_move` asks for is prepared, so reading any further shows.
    if stop < walk.state.length:
        renew_tails(shop, walk, stop)
    extend_heads(shop, walk, first_changed(scan, move))
    scan_move(shop, walk, scan, move, stop)


class Bench:
    """A shuffled order of an instance's jobs, short of `families_left_out`, and the check of any move on it."""

    def __init__(self, document, seed=0, families_left_out=0):
        self.document, self.instance = document, instance_of(document)
        self.shop = new_shop(self.instance.ticks)
        self.walk, self.scan = new_walk(self.shop), new_scan(self.shop, self.instance.ticks.horizon)
        shuffle = random.Random(seed).sample
        groups = [list(jobs) for _, jobs in groupby(range(len(self.shop.family)), self.shop.family.__getitem__)]
        groups = [shuffle(jobs, len(jobs)) for jobs in shuffle(groups, len(groups))]
        self.whole_order = [job for jobs in groups for job in jobs]
        self.borders = [0]
        for jobs in groups[: max(1, len(groups) - families_left_out)]:
            self.borders.append(self.borders[-1] + len(jobs))
        self.order = self.whole_order[: self.borders[-1]]
        self._scores = {}

    def plain_score(self, order):
        if tuple(order) not in self._scores:
            rows = oracle.end_times(self.document, [self.instance.jobs[job].name for job in order])
            ends = [row[-1] * self.instance.ticks.scale for row in rows]
            self._scores[tuple(order)] = ends[-1], sum(ends)
        return self._scores[tuple(order)]

    def after(self, move, target):
        order = list(self.order)
        if move.kind == SWAP_JOBS:
            order[move.at], order[target] = order[target], order[move.at]
            return order
        moved = [order.pop(move.at) for _ in range(move.size)]
        if move.kind == INSERT_BLOCK:
            cut = self.scan.cuts[target]
            target = cut if cut <= move.at else cut - move.size
        return order[:target] + moved + order[target:]

    def check(self, move, stop):
        load(self.walk, self.whole_order)
        self.walk.state["length"] = len(self.order)
        self.walk.heads[1:] = self.walk.tails[:] = self.walk.paths[:] = 12345
        run_scan(self.shop, self.walk, self.scan, move, stop)
        for target in range(move.low, move.high):
            order = self.after(move, target)
            makespan, flow = self.plain_score(order)
            assert self.scan.makespans[target] == makespan, (move, target, stop)
            if stop == len(order) or order == self.order:
                assert self.scan.flows[target] == flow, (move, target, stop)
            else:
                assert 0 <= self.scan.flows[target] <= flow, (move, target, stop)

    def job_moves(self):
        for first, last in zip(self.borders, self.borders[1:], strict=False):
            for at in range(first, last):
                yield from (Move(INSERT_JOB, at, 1, *window) for window in windows(first, last))
                yield from (Move(SWAP_JOBS, at, 1, *window) for window in windows(at, last))

    def block_moves(self):
        for number, at in enumerate(self.borders):
            for end in self.borders[number + 1 : number + 3]:
                cuts = [border for border in self.borders if not at < border <= end]
                self.scan.cuts[: len(cuts)] = cuts
                yield from (Move(INSERT_BLOCK, at, end - at, *window) for window in windows(0, len(cuts)))

    def check_every_move(self):
        for moves in (self.job_moves(), self.block_moves()):
            for move in moves:
                self.check(move, len(self.order))

    def check_every_early_stop(self):
        for move in self.job_moves():
            for stop in range(max(move.high, move.at + 1), len(self.order)):
                self.check(move, stop)


def windows(first, last):
    return [(low, high) for low in range(first, last) for high in range(low + 1, min(last, low + WIDTH) + 1)]


@pytest.mark.parametrize("families_left_out", [0, 1])
@pytest.mark.parametrize("kind", oracle.KINDS)
def test_every_move_in_every_window_scores_exactly(kind, families_left_out):
    for seed in range(3):
        Bench(oracle.awkward(kind, seed), seed, families_left_out).check_every_move()


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_stopping_early_gives_exact_makespans_and_lower_bounds_on_flow(kind):
    for seed in range(5):
        Bench(oracle.awkward(kind, seed), seed).check_every_early_stop()


@pytest.mark.parametrize(("high", "bits"), [(20, 16), (10**6, 32), (10**12, 64)])
@pytest.mark.parametrize("sizes", [(WIDTH + 3, 2), (1, 2) * (WIDTH // 2 + 1)], ids=["many jobs", "many families"])
def test_all_lanes_of_each_width_score_exactly(sizes, high, bits):
    bench = Bench(oracle.make(1, sizes, high=high, extras=oracle.EXTRAS))
    assert bench.scan.bits == bits
    for moves in (bench.job_moves(), bench.block_moves()):
        for move in moves:
            if move.high - move.low in (2, WIDTH):
                bench.check(move, len(bench.order))


@pytest.mark.parametrize(("horizon", "bits"), [(2**15 - 1, 16), (2**15, 32), (2**31 - 1, 32), (2**31, 64)])
def test_lanes_widen_exactly_where_the_horizon_stops_fitting(horizon, bits):
    document = oracle.make(2, high=3)
    document["machine_ready"] = [horizon - instance_of(document).ticks.horizon] * 3
    bench = Bench(document)
    assert (bench.instance.ticks.horizon, bench.scan.bits) == (horizon, bits)
    bench.check_every_move()
    bench.check_every_early_stop()
