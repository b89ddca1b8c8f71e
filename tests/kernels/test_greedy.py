from itertools import groupby, permutations

import pytest

from fmcsp.kernels.archive import new_archive
from fmcsp.kernels.greedy import ANNEAL, EXPLORE, REBUILD, improve, new_greedy
from fmcsp.kernels.meter import new_meter
from fmcsp.kernels.moves import new_search
from fmcsp.kernels.shop import new_shop
from fmcsp.kernels.walk import load
from tests import oracle
from tests.building import instance_of


def start(document):
    """A search that stands at the order given, which its archive holds."""
    instance = instance_of(document)
    shop, jobs = new_shop(instance.ticks), len(instance.jobs)
    search = new_search(shop, instance.ticks.horizon, new_archive(jobs), new_meter(1, 10**9))
    search.aim["makespan_weight"], search.aim["flow_weight"] = 0.5, 1 / jobs
    load(search.walk, range(jobs))
    makespan, flow = oracle.evaluate(document, instance.current_order)
    search.archive.entries[0, :2] = makespan, flow - instance.ticks.flow_offset
    search.archive.orders[0], search.archive.state["count"] = range(jobs), 1
    return instance, search


def neighbours(document):
    """Every insertion and swap of a job within its family, and every insertion of a family."""
    groups = [[job["name"] for job in family["jobs"]] for family in document["families"]]

    def insertions(items):
        for old, new in permutations(range(len(items)), 2):
            rest = items[:old] + items[old + 1 :]
            yield [*rest[:new], items[old], *rest[new:]]

    def swaps(items):
        for one, other in permutations(items, 2):
            yield [{one: other, other: one}.get(item, item) for item in items]

    variants = [groups, *insertions(groups)]
    for place, jobs in enumerate(groups):
        variants += [[*groups[:place], each, *groups[place + 1 :]] for each in (*insertions(jobs), *swaps(jobs))]
    return [[job for jobs in variant for job in jobs] for variant in variants]


@pytest.mark.parametrize("extras", [(), ("release", "machine_ready")])
@pytest.mark.parametrize("sizes", [(4, 5, 3, 6), (20, 9), (1, 2) * 9])
@pytest.mark.parametrize("seed", range(2))
def test_the_bounds_lose_no_neighbour_that_belongs_on_the_front(seed, sizes, extras):
    document = oracle.make(seed, sizes, extras=extras)
    instance, search = start(document)
    improve(search, new_greedy(search.shop), EXPLORE, 0)
    found = [(makespan, flow + instance.ticks.flow_offset) for makespan, flow in search.archive.points()]
    assert found == oracle.nondominated(oracle.evaluate(document, each) for each in neighbours(document))
    assert search.walk.order.tolist() == list(range(sum(sizes)))


@pytest.mark.parametrize("seed", range(4))
def test_the_walk_stays_whole_and_its_heads_stay_true_while_it_moves(seed):
    document = oracle.make(seed, (20, *(1, 3) * 9), extras=("release", "machine_ready"))
    instance, search = start(document)
    greedy = new_greedy(search.shop)
    settings = {"removed": 4, "polish_sweeps": 2, "lookahead": 5, "temperature": 3, "job_temperature": 2}
    for name, value in (settings | {"repair_gain": 100, "polish_gain": 100}).items():
        greedy.plan[name] = value
    for step in range(12):
        improve(search, greedy, REBUILD if step % 2 else ANNEAL, 50_000)
        sequence = [instance.jobs[job].name for job in search.walk.order]
        assert sorted(sequence) == sorted(instance.current_order)
        assert len(list(groupby(search.shop.family[search.walk.order]))) == len(instance.families)
        valid = search.walk.state["heads_to"]
        assert search.walk.heads[1 : valid + 1, :-1].tolist() == oracle.end_times(document, sequence)[:valid]
    assert oracle.evaluate(document, sequence) < oracle.evaluate(document, instance.current_order)
