from collections import Counter
from fractions import Fraction

import pytest

import fmcsp
from fmcsp.planning.replan.revision import Report, replan
from fmcsp.planning.schedule.evaluation import schedule_of, timetable
from tests.building import instance_of
from tests.questions.cases import drawn, replanned, shop_of


def explained(document, order, job):
    instance = instance_of(document)
    return fmcsp.explain(instance, fmcsp.evaluate(instance, order), job)


def rows(why):
    return [(part.cause, part.time, part.machine, part.jobs) for part in why.parts]


def test_every_minute_of_a_late_job_by_hand():
    """A is cut from 06:10 to 07:10. After a changeover, B is cut from 07:30 to 08:00 and, the next day, until 06:40,
    with ten minutes down. It is painted until 07:10, and dry at 07:25."""
    jobs = {
        "Oak": [{"name": "A", "times": [60, 10], "release": 10}],
        "Ash": [{"name": "B", "times": [60, 30], "waits": [0, 15], "release": 20, "due_date": "2027-01-04T08:00"}],
    }
    calendar = {"start": "2027-01-04T06:00", "shifts": [["06:00", "08:00"]]}
    down = {"Saw": [["2027-01-05T05:00", "2027-01-05T06:10"]]}
    why = explained(shop_of(["Saw", "Paint"], jobs, 20, calendar=calendar, downtime=down), "AB", "B")
    assert sorted(rows(why)) == [
        ("changeover", 20, "Saw", ()),
        ("closed", 1320, "Saw", ()),
        ("down", 10, "Saw", ()),
        ("material", 20, None, ("B",)),
        ("queue", 50, "Saw", ("A",)),
        ("wait", 15, "Paint", ("B",)),
        ("work", 30, "Paint", ("B",)),
        ("work", 60, "Saw", ("B",)),
    ]
    assert (why.completion, why.lateness, why.if_first, why.unavoidable) == (1525, 1405, 125, True)
    assert why.text.startswith("B is complete on Tue 5 Jan 07:25, 23 h 25 min late.")
    assert "It waits at Saw from Mon 4 Jan 06:20 until Mon 4 Jan 07:30, behind A." in why.text
    assert "downtime" not in why.text and why.last_chance is None
    assert "Even if it ran first it would be 5 min late, so no schedule can save it." in why.text


def test_a_job_is_not_told_of_machines_that_it_never_visits_nor_blamed_on_later_downtime():
    """C is at Test from the start and must begin by 50. Test waits for B, which leaves Place at 120, behind A."""
    jobs = [
        {"name": "A", "times": [70, None]},
        {"name": "B", "times": [20, 10]},
        {"name": "C", "times": [None, 10], "due": 60},
    ]
    why = explained(shop_of(["Place", "Test"], {"F": jobs}, downtime={"Place": [[80, 110]]}), "ABC", "C")
    assert rows(why) == [("turn", 120, "Test", ("B",)), ("queue", 10, "Test", ("B",)), ("work", 10, "Test", ("C",))]
    assert why.last_chance == 50
    assert why.text == (
        "C is complete after 2 h 20 min, 1 h 20 min late. It waits at Test from 0 min until 2 h 10 min, behind B. "
        "Moved ahead of B, it would be on time, complete after 10 min, and no other job would become late. "
        "To be on time, it would have to begin at Test after 50 min at the latest. "
        "Until then, its time is spent on: waiting for a job ahead of it to arrive, 50 min (at Test). "
        "Test stands empty for B, which is ahead of it but has not arrived. "
        "That delay is B's, whose own time is spent most on queueing, 50 min (at Place)."
    )


def test_a_breakdown_is_named_first_though_it_comes_after_the_last_chance():
    jobs = [{"name": "A", "times": [60, 0]}, {"name": "B", "times": [10, 20], "due": 80}]
    why = explained(shop_of(["Cut", "Bend"], {"F": jobs}, downtime={"Bend": [[75, 195]]}), "AB", "B")
    assert (why.completion, why.sentences[1]) == (210, "It loses 2 h while Bend is down.")
    assert why.last_chance < 75


def test_batches_that_overlap_count_once():
    document = shop_of(["M1", "M2", "M3"], {"F": [{"name": "A", "times": [40, 80, 20], "batches": 4}]})
    assert [row[:3] for row in rows(explained(document, "A", "A"))] == [
        ("work", 10, "M1"),
        ("work", 80, "M2"),
        ("work", 5, "M3"),
    ]


def test_a_job_that_a_detour_would_save_is_not_given_up():
    jobs = {"Grey": [{"name": "G", "times": [5]}], "White": [{"name": "W", "times": [10], "due": 30}]}
    why = explained(shop_of(["M"], jobs, 5, initial_setups={"Grey": [5], "White": [60]}), "WG", "W")
    assert (why.if_first, why.unavoidable) == (70, False)
    assert "no schedule" not in why.text


def test_decimals_add_up_exactly_and_the_jobs_ahead_are_lit():
    times = {"A": [0.1, 0.7], "B": [0.2, 0.1], "C": [0.1, 0.3], "D": [1, 1]}
    why = explained(shop_of(["M1", "M2"], {"F": [{"name": n, "times": t} for n, t in times.items()]}), "ABCD", "C")
    assert sum(Fraction(str(part.time)) for part in why.parts) == Fraction(str(why.completion)) == Fraction(12, 10)
    schedule = schedule_of(why.instance, fmcsp.evaluate(why.instance, "ABCD"))
    assert why.lit_in(schedule).tolist() == [True, True, True, False, True, True, True, False]


@pytest.mark.parametrize("seed", range(60))
def test_the_parts_agree_with_the_simulation_and_the_verdict_with_brute_force(seed):
    shop, instance, point = drawn(seed, jobs=3 if seed % 3 else None)
    visits, completion = shop.simulate(shop.queues_of(point))
    everything = [(queues, shop.simulate(queues)[1]) for _, queues in shop.schedules()]
    for job in shop.jobs:
        why = fmcsp.explain(instance, point, job)
        assert sum(part.time for part in why.parts) == why.completion == completion[job]
        for part in why.parts:
            machine, ready = part.machine, part.machine and shop.of_machine("machine_ready", part.machine)
            assert machine in (None, *(visit.machine for visit in visits if visit.job == job))
            most = {
                "turn": why.completion,
                "changeover": sum(visit.changeover for visit in visits if visit.machine == machine),
                "closed": machine and why.completion - shop.open_minutes(machine, 0, why.completion),
                "down": sum(map(len, shop.down.get(machine, []))),
                "busy": ready or 0,
            }
            of_job = {"material": lambda name, _: shop.release(name), "wait": shop.wait}.get(part.cause, shop.time)
            assert 0 < part.time <= most.get(part.cause, sum(of_job(name, machine) for name in part.jobs))
        assert not why.unavoidable or min(ends[job] for _, ends in everything) > why.due
        leading = [ends[job] for queues, ends in everything if all(job not in own[1:] for own in queues.values())]
        if leading and not {"pinned", "forbidden"} & shop.document.keys():
            assert why.if_first == min(leading)


def test_after_a_replan_the_story_runs_through_the_past():
    causes = Counter()
    for seed in range(40):
        _, instance, point = drawn(seed, jobs=3)
        rest = replanned(instance, point, seed)
        point = fmcsp.solve(rest, evaluations=50, threads=1).front[0]
        schedule = schedule_of(rest, point)
        for job, finished in zip(schedule.jobs, schedule.finished, strict=True):
            why = fmcsp.explain(rest, point, job.name)
            assert sum(part.time for part in why.parts) == why.completion == finished
            assert all(part.time > 0 for part in why.parts)
            causes.update(part.cause for part in why.parts)
    assert {"down", "idle"} <= causes.keys()


def test_a_late_start_and_a_breakdown_by_hand():
    instance = instance_of(shop_of(["M"], {"F": [{"name": "A", "times": [30]}, {"name": "B", "times": [10]}]}))
    rest = replan(timetable(instance, "AB"), 20, {"M": 25}, reports=[Report("A", "not started")])
    assert sorted(rows(fmcsp.explain(rest, fmcsp.evaluate(rest, "AB"), "B"))) == [
        ("down", 5, "M", ()),
        ("idle", 20, "M", ()),
        ("queue", 30, "M", ("A",)),
        ("work", 10, "M", ("B",)),
    ]
