import copy
from datetime import timedelta
from functools import partial

import pytest

import fmcsp
from fmcsp.io.json import work_json
from fmcsp.io.source import Source
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.work import Work
from fmcsp.questions.offers import latest_first
from fmcsp.questions.promising import accepted
from tests.building import due_line, instance_of
from tests.clock import NOW
from tests.line_oracle import Shop
from tests.questions.cases import drawn, replanned, shop_of


@pytest.fixture
def one_thread(monkeypatch):
    """Where every search ends in a proof, which has one thread, the others only take cores from other tests."""
    monkeypatch.setattr("fmcsp.questions.date_search.solve", partial(fmcsp.solve, threads=1))


def test_dates_and_their_costs_by_hand():
    """A ends at 10 with 20 to spare, and B at 30, already late. The order takes 15."""
    jobs = [{"name": "A", "times": [10], "due": 30}, {"name": "B", "times": [20], "due": 25, "weight": 2}]
    instance = instance_of(shop_of(["M"], {"F": jobs}))
    offers = fmcsp.promise(instance, fmcsp.evaluate(instance, "AB"), {"like": "A", "factor": 1.5})
    assert [(each.completion, each.hurt, each.cost) for each in offers] == [
        (45, {}, 0),
        (35, {"A": 15}, 15),
        (15, {"A": 15, "B": 5}, 25),
    ]
    assert offers[-1].text == "New order can be complete after 15 min, if you delay A by 15 min, B by 5 min."


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("one_thread")
def test_the_first_date_is_the_earliest_and_each_cost_the_least_by_brute_force(seed):
    shop, instance, plan = drawn(seed, jobs=3)
    like = next(iter(shop.jobs))
    offers = fmcsp.promise(instance, plan, {"like": like}, now=0, seconds=100)

    document = copy.deepcopy(shop.document)
    own = next(family["jobs"] for family in document["families"] if family["name"] == shop.jobs[like]["family"])
    own.append({key: own[0][key] for key in own[0].keys() & {"times", "lot_times", "waits", "batches"}})
    own[-1]["name"] = "New order"
    larger, planned = Shop(document), shop.simulate(shop.queues_of(plan))[1]
    dues = {name: shop.on_clock(job.get("due_date", job.get("due", 0))) for name, job in shop.jobs.items()}

    def outcome(queues):
        ends = larger.simulate(queues)[1]
        hurt = {job: delay for job in planned if (delay := ends[job] - max(planned[job], dues[job])) > 0}
        return (
            ends["New order"],
            hurt,
            sum(delay * (shop.jobs[job].get("weight", 1) or 0.001) for job, delay in hurt.items()),
        )

    everything = [outcome(queues) for _, queues in larger.schedules()]
    for offer in offers:
        assert outcome(larger.queues_of(offer.point)) == (offer.completion, offer.hurt, pytest.approx(offer.cost))
    if harmless := [end for end, hurt, _ in everything if not hurt]:
        assert (offers[0].completion, offers[0].cost) == (min(harmless), 0)
    for offer in offers[1:]:
        assert offer.cost == pytest.approx(min(cost for end, _, cost in everything if end <= offer.completion))
    assert offers[-1].completion <= min(end for end, _, _ in everything)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.usefixtures("one_thread")
def test_after_a_replan_an_offer_becomes_a_plan_that_can_be_saved(seed):
    _, instance, plan = drawn(seed, jobs=3)
    rest = replanned(instance, plan, seed)
    result = fmcsp.solve(rest, evaluations=50, threads=1)
    work = Work(rest, result)
    before = schedule_of(rest, work.point)
    offer = fmcsp.promise(rest, work.point, {"like": rest.jobs[-1].name}, now=0, seconds=100)[0]
    opened = work_json.read_work(Source("work.json", work_json.to_bytes(accepted(work, offer))))
    after = schedule_of(opened.result.instance, opened.point)
    lateness = dict(zip((job.name for job in after.jobs), after.lateness, strict=True))
    assert (opened.point, opened.out_of_date, lateness["New order"]) == (offer.point, False, 0)
    assert offer.completion >= rest.past.clock
    for job, was in zip(before.jobs, before.lateness, strict=True):
        assert lateness[job.name] <= was + offer.hurt.get(job.name, 0)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 18])
def test_what_has_begun_stays_and_one_date_moves_nothing(seed):
    _, instance, plan = drawn(seed, jobs=3)
    before = schedule_of(instance, plan)
    now = int(before.span * (0.4 if seed % 4 else 1.5)) + 1
    offers = latest_first(fmcsp.promise(instance, plan, {"like": plan.sequence[0]}, now=now, seconds=0.5))
    work = Work(instance, fmcsp.solve(instance, evaluations=9, threads=1), by_hand=plan)
    begun = {each for each in fmcsp.progress(before, now) if each.state == "done"}
    for offer in offers:
        taken = work_json.read_work(Source("work.json", work_json.to_bytes(accepted(work, offer))))
        after = schedule_of(taken.result.instance, taken.point)
        assert offer.completion >= now and not taken.out_of_date and begun <= set(fmcsp.progress(after, now))
        ends = dict(zip((job.name for job in after.jobs), after.finished, strict=True))
        assert offer.moved == sum(ends[job.name] != end for job, end in zip(before.jobs, before.finished, strict=True))
    assert not offers[0].moved or instance.changeovers.forbidden.any()


def test_a_plan_on_a_calendar_promises_no_date_that_is_past():
    start = NOW - timedelta(days=30)
    calendar = {"start": start.isoformat(), "shifts": [["06:00", "14:00"]]}
    instance = instance_of(shop_of(["M"], {"F": [{"name": "A", "times": [10]}]}, calendar=calendar))
    offers = fmcsp.promise(instance, fmcsp.evaluate(instance, "A"), {"like": "A"})
    assert min(each.completion for each in offers) > 29 * 24 * 60


def test_the_date_that_leaves_the_plan_alone_is_offered_and_no_offer_wastes_changeovers():
    """Six jobs of 10 in two families, none of them urgent. The order takes 5, and is of the second family."""
    jobs = {name: [{"name": f"{name}{n}", "times": [10], "due": 900} for n in range(3)] for name in "AB"}
    instance = instance_of(shop_of(["M"], jobs, 20, split_families=True))
    (offer,) = fmcsp.promise(instance, fmcsp.evaluate(instance, instance.current_order), {"family": "B", "times": [5]})
    assert [(each.completion, each.point.changeover_time) for each in (offer, offer.unmoved)] == [(5, 20), (85, 20)]
    assert offer.unmoved.text.endswith("after 1 h 25 min, with every other order left as it is planned.")


@pytest.mark.parametrize("order", [{"times": [10]}, {"like": "B"}])
def test_an_order_has_the_waits_of_its_family(order):
    jobs = {"Cured": [{"name": "A", "times": [10], "waits": [600]}], "Plain": [{"name": "B", "times": [10]}]}
    instance = instance_of(shop_of(["M"], jobs))
    assert fmcsp.promise(instance, fmcsp.evaluate(instance, "AB"), order | {"family": "Cured"})[-1].completion == 610


def test_where_whole_families_leave_no_harmless_date_the_offer_says_that_it_splits_one():
    instance = instance_of(shop_of(["M"], {name: [{"name": name, "times": [10]}] for name in "AB"}, 5))
    first, earlier = fmcsp.promise(instance, fmcsp.evaluate(instance, "AB"), {"like": "A"})[:2]
    assert (first.completion, first.hurt, earlier.hurt) == (40, {}, {"B": 10})
    assert first.text.endswith("That plan splits 'A'.")


def test_a_plan_by_hand_keeps_its_gains():
    instance = due_line()
    plan = fmcsp.evaluate(instance, ["A1", "B1", "A2"])
    offer = fmcsp.promise(instance, plan, {"like": "A1"})[0]
    assert (offer.completion, offer.point.late_jobs) == (110, 0)
    assert accepted(Work(instance, fmcsp.solve(instance), by_hand=plan), offer).by_hand == offer.point


def test_a_part_and_a_quantity_take_their_times_from_the_routings():
    orders = Source("orders.csv", b"Order,Part,Quantity\nA-1,Lid,600\n")
    routings = "Part,Operation,Work centre,Run (s/pc),Setup (min/lot)\n"
    routings += "Lid,10,Press,12,5\nLid,20,Pack,6,\nCup,10,Press,30,10\nCup,20,Pack,6,\n"
    instance = fmcsp.read(orders, Source("routings.csv", routings.encode()))
    plan = fmcsp.evaluate(instance, ["A-1"])
    offer = fmcsp.promise(instance, plan, {"part": "Cup", "quantity": 100.0})[0]
    assert (offer.instance.jobs[-1].times, offer.completion) == ((60, 10), 195)
    with pytest.raises(fmcsp.InputError, match="Cap"):
        fmcsp.promise(instance, plan, {"part": "Cap", "quantity": 100})


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({}, "in one way"),
        ({"like": "A1", "quantity": 3}, "give a factor"),
        ({"like": "A1", "factor": 0}, "above 0"),
        ({"like": "A1", "name": "B1"}, "another name"),
        ({"lke": "A1"}, "Did you mean 'like'"),
        ({"family": "A", "times": [1, 2]}, "2 times for 1 machines"),
        ({"family": "a", "times": [1]}, "Did you mean 'A'"),
    ],
)
def test_an_order_that_is_unclear_is_refused(order, message):
    with pytest.raises(fmcsp.InputError, match=message):
        fmcsp.promise(due_line(), fmcsp.evaluate(due_line(), ["A1", "A2", "B1"]), order)
