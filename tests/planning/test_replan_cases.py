"""A made-up day on which things go wrong, worked by hand.

As planned:  Cut   W1 06:00, W2 07:00, changeover 07:30, B1 08:00, B2 08:40, changeover 09:00, R1 09:30, R2 12:50-13:00
             Coat  W1 07:00, W2 09:00, changeover 10:00, B1 10:30, B2 11:00, changeover 11:20, R1 12:50, R2 13:00-13:10
"""

import csv
import io
import json
from dataclasses import replace
from datetime import datetime, time

import pytest
from typer.testing import CliRunner

import fmcsp
from fmcsp.cli import app
from fmcsp.exports.exporting import export
from fmcsp.exports.layout import Layout
from fmcsp.exports.schedule_summary import Summary
from fmcsp.exports.schedule_tables import dispatch_list
from fmcsp.io.json import instance_json
from fmcsp.model.changeovers.matrix import START, Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job
from fmcsp.model.machine import Downtime, Stage
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.replan.revision import Report, progress, replan, replanned_at, running_holds
from fmcsp.planning.schedule.baseline import baseline
from fmcsp.planning.schedule.evaluation import current_plan, schedule_of, timetable
from fmcsp.planning.schedule.measures import measures
from fmcsp.planning.work.replan_work import News, next_revision
from fmcsp.planning.work.work import Work
from fmcsp.resources import sample_path
from tests.building import read_text
from tests.frozen.freeze import RELEASE

TWO_SHIFTS = ((time(6), time(22)),)


def fri(clock):
    return datetime.fromisoformat(f"2027-01-08T{clock}")


def mon(clock):
    return datetime.fromisoformat(f"2027-01-11T{clock}")


def day(**changes):
    table = Changeovers.filled(["White", "Black", "Red"], 2, 30)
    table.times[START] = 0
    jobs = (
        *(Job("W1", "White", (60, 120)), Job("W2", "White", (30, 60))),
        *(Job("B1", "Black", (40, 30), due_date=fri("12:00")), Job("B2", "Black", (20, 20))),
        *(Job("R1", "Red", (200, 10)), Job("R2", "Red", (10, 10))),
    )
    calendar = Calendar(fri("06:00"), tuple(range(5)), ((time(6), time(14)),))
    return replace(Instance("Day", ("Cut", "Coat"), jobs, table, calendar=calendar), **changes)


def plan(instance=None):
    instance = instance or day()
    return timetable(instance, instance.current_order)


def broken():
    """Coat breaks down ten minutes into its changeover to Black."""
    return replan(plan(), fri("10:10"), {"Coat": mon("09:00")}, option=5)


def spans(schedule, machine):
    """By task. Of those that come more than once, the first."""
    table = dispatch_list(schedule, schedule.instance.machines.index(machine))
    return {task: (start, end) for task, start, end in table[["Task", "Start", "End"]].to_numpy()[::-1]}


def with_shifts(instance, shifts):
    return replace(instance, calendar=replace(instance.calendar, shifts=shifts))


@pytest.mark.parametrize(
    ("back", "start"), [(fri("13:00"), fri("13:20")), (fri("12:30"), fri("12:50")), (mon("11:00"), mon("11:20"))]
)
def test_a_later_replan_shortens_or_lengthens_a_repair(back, start):
    assert running_holds(broken(), fri("12:30")) == {"Coat": mon("09:00")}
    rest = replan(plan(broken()), fri("12:30"), {"Coat": back})
    assert rest.downtime == (Downtime("Coat", fri("10:10"), back),)
    assert spans(plan(rest), "Coat")["B1"][0] == start


def test_a_repair_that_is_not_mentioned_goes_on():
    assert spans(plan(replan(plan(broken()), fri("12:30"))), "Coat")["B1"][0] == mon("09:20")


def test_a_breakdown_can_be_reported_late():
    rest = replan(plan(), fri("10:45"), {"Coat": (fri("10:10"), fri("11:00"))})
    assert spans(plan(rest), "Coat")["B1"] == (fri("11:20"), fri("11:50"))


def test_all_five_measures_count_the_past_and_a_breakdown_is_no_changeover():
    schedule = plan(broken())
    # Coat ends W1 and W2 after 180 and 240 working minutes, and the rest on Monday at 09:50, 10:10, 10:50 and 11:00.
    assert schedule.point.objectives == (780, 180 + 240 + 710 + 730 + 770 + 780)
    assert (schedule.point.total_tardiness, schedule.point.late_jobs) == (3 * 1440 - 130, 1)
    assert schedule.point.changeover_time == 120
    assert measures(schedule).changeover_time.tolist() == [60, 60]


def test_a_changeover_that_three_breakdowns_interrupt_still_ends_before_its_job():
    schedule = plan()
    for now, back in (("07:35", "08:30"), ("07:45", "09:30"), ("09:35", "10:30")):
        schedule = plan(replan(schedule, fri(now), {"Cut": fri(back)}))
    cut = spans(schedule, "Cut")
    assert (cut["Changeover"], cut["B1"]) == ((fri("07:30"), fri("10:50")), (fri("10:50"), fri("11:30")))


def test_new_shifts_move_neither_the_repair_nor_what_has_started():
    coat = spans(plan(with_shifts(broken(), ((time(8), time(22)),))), "Coat")
    assert coat["W1"] == (fri("07:00"), fri("09:00"))
    assert (coat["Down"], coat["B1"]) == ((fri("10:10"), mon("09:00")), (mon("09:20"), mon("09:50")))


def test_new_shifts_hold_for_what_is_running():
    rest = replan(plan(), fri("10:00"), {"Cut": fri("13:00")})
    assert spans(plan(rest), "Cut")["R1"] == (fri("09:30"), mon("07:50"))
    assert spans(plan(with_shifts(rest, TWO_SHIFTS)), "Cut")["R1"] == (fri("09:30"), fri("15:50"))


def test_convert_keeps_the_past_when_it_changes_the_shifts(tmp_path):
    source = tmp_path / "replan.json"
    source.write_text(json.dumps(instance_json.to_document(broken())), encoding="utf-8")
    command = ["convert", str(source), "--shifts", "08:00-22:00"]
    coat = spans(plan(read_text(CliRunner().invoke(app, command).stdout, "late.json")), "Coat")
    assert (coat["W1"][0], coat["B1"][0]) == (fri("07:00"), mon("09:20"))
    refusal = CliRunner().invoke(app, [*command, "--start", "2027-01-11 08:00"])
    assert "would move jobs that have started" in str(refusal.exception)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"calendar": None, "downtime": ()}, "would move jobs that have started"),
        ({"downtime": (Downtime("Coat", fri("07:30"), fri("08:00")),)}, "'Coat' was at work on job 'W1'"),
        ({"machines": ("Cut",), "machine_ready": (), "set_up_for": ()}, "can only be renamed"),
    ],
)
def test_an_edit_that_would_upset_the_past_is_refused(changes, message):
    with pytest.raises(fmcsp.InputError, match=message):
        replace(broken(), **changes)


def test_a_past_of_version_1_stays_on_the_clock_and_can_be_replanned():
    stored = fmcsp.read(RELEASE / "replanned.json")
    before = spans(plan(stored), "Coat")
    changed = with_shifts(stored, ((time(8), time(16)),))
    assert instance_json.from_document(instance_json.to_document(changed), "") == changed
    for task in ("A-103", "A-108", "A-101", "Down"):
        assert spans(plan(changed), "Coat")[task] == before[task]
    assert plan(replan(plan(stored), 420)).point.objectives == plan(stored).point.objectives
    # It was to be down from 400 to 500.
    sooner = replan(plan(stored), 420, {"Coat": 450})
    assert (plan(sooner).operations.on(1).end[0], sooner.past.revision) == (460, 2)


def test_a_plan_that_is_out_of_date_is_replanned_with_the_edits():
    jobs = (*day().jobs[:5], Job("R3", "Red", (90, 10)))
    rest = replan(plan(), fri("10:10"), edited=with_shifts(day(jobs=jobs), TWO_SHIFTS))
    assert rest.current_order == ("R3",)
    assert spans(plan(rest), "Cut")["R3"] == (fri("12:50"), fri("14:20"))
    with pytest.raises(fmcsp.InputError, match="job 'W1' has started, so it cannot be removed"):
        replan(plan(), fri("10:10"), edited=day(jobs=jobs[1:]))
    with pytest.raises(fmcsp.InputError, match="machines or the plan's start have been changed"):
        replan(plan(), fri("10:10"), edited=day(machines=("Saw", "Coat")))


def test_the_csv_holds_the_downtime_and_a_changeover_that_was_begun_for_nothing():
    rest = replan(plan(), fri("07:40"), {"Cut": fri("08:00")})
    data = export(timetable(rest, ["R1", "R2", "B1", "B2"]), "", ".csv", option=2)
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert [(row["Activity"], row["Family"], row["End"][11:16], row["Takes (working min)"]) for row in rows[2:5]] == [
        ("Changeover", "Black", "08:20", "30"),
        ("Down", "", "08:00", ""),
        ("Changeover", "Red", "08:50", "30"),
    ]
    assert {(row["Plan: Option"], row["Plan: Revision"]) for row in rows} == {("2", "1")}


def test_a_replan_can_be_made_again_at_its_own_time():
    rest = replan(plan(day(calendar=None)), 2.333 * 60)
    assert replan(plan(rest), replanned_at(rest)).past.tasks == rest.past.tasks
    with pytest.raises(fmcsp.InputError, match="this plan dates from Fri 8 Jan 10:10"):
        replan(plan(broken()), fri("10:00"))


def test_a_rush_job_goes_next_unless_a_family_must_be_finished_first():
    news = {"added": [Job("Rush", "Red", (5, 5))], "rush": ["Rush"]}
    rest = replan(plan(), fri("06:30"), finish_family=False, **news)
    point = fmcsp.solve(rest, evaluations=1000, threads=1).front[0]
    assert spans(schedule_of(rest, point), "Cut")["Rush"] == (fri("07:30"), fri("07:35"))
    why = "on 'Cut' before the family 'White' is finished. .* without \"Finish the family that is running first\""
    with pytest.raises(fmcsp.InputError, match=f"^the pinned job 'Rush' cannot go next {why}"):
        replan(plan(), fri("06:30"), **news)
    with pytest.raises(fmcsp.InputError, match=f"the sequence changes over {why}"):
        fmcsp.evaluate(replan(plan(), fri("06:30")), ["R1", "R2", "W2", "B1", "B2"])
    with pytest.raises(fmcsp.InputError, match="'W1' cannot go next: it has started"):
        replan(plan(), fri("06:30"), rush=["W1"])


def test_replans_have_their_own_names_and_say_where_they_come_from():
    first = broken()
    second = replan(plan(first), fri("12:30"), option=1)
    again = replan(plan(first), fri("12:30"), names_taken=[second.name])
    assert (first.name, first.past.replaces, first.past.option) == ("Day, revision 1 of Fri 8 Jan 10:10", "Day", 5)
    assert (second.name, again.name) == ("Day, revision 2 of Fri 8 Jan 12:30", f"{second.name} (2)")
    facts = Summary(Layout(plan(second), option=3), "").facts()
    assert (facts["Option"], facts["Revision"], facts["Replaces"]) == ("3", "2", f"{first.name}, option 1")


@pytest.mark.parametrize(("now", "end"), [("12:55", mon("07:15")), ("13:05", mon("07:05")), ("13:30", fri("13:10"))])
def test_it_works_when_every_job_has_started(now, end):
    rest = replan(plan(), fri(now), {"Coat": mon("07:00")})
    result = fmcsp.solve(rest, evaluations=1000, threads=1)
    assert spans(schedule_of(rest, result.front[0]), "Coat")["R2"][1] == end
    assert result.proven


@pytest.mark.parametrize("sample", ["Board line", "Filling line"])
def test_a_replan_without_news_carries_on_as_planned_and_no_front_is_worse(sample):
    line, axes = fmcsp.read(sample_path(sample)), ("makespan", "total_tardiness")
    point = fmcsp.solve(line, evaluations=100_000, threads=1, objectives=axes).front[0]
    rest = replan(schedule_of(line, point), datetime(2027, 1, 12, 9))
    assert instance_json.from_document(instance_json.to_document(rest), "") == rest
    carried = current_plan(rest)
    assert replace(carried, sequence=point.sequence, queues=point.queues) == point
    front = fmcsp.solve(rest, evaluations=1, threads=1, objectives=axes).front
    assert any(each.makespan <= point.makespan and each.total_tardiness <= point.total_tardiness for each in front)


def test_a_rush_job_may_split_a_family_where_the_search_may():
    schedule = plan()
    news = News(fri("06:30"), rush=["B1", "W2"], finish_family=False, freeze=None)
    assert next_revision(Work(day()), schedule, news).instance.pinned == ("B1", "W2")
    assert not next_revision(Work(day()), schedule, News(fri("06:30"))).instance.split_families


def test_jobs_under_way_may_leave_a_broken_machine_for_its_twin():
    jobs = tuple(Job(name, "A", (10, 60, 100)) for name in "abc")
    stages = Stage("Mix", ("Mix",)), Stage("Fill", ("Fast", "Slow"))
    line = Instance("Twins", ("Mix", "Fast", "Slow"), jobs, Changeovers.filled("A", 3), stages=stages)
    schedule = timetable(line, "abc", {"Mix": "abc", "Fast": "abc"})
    rest = replan(schedule, 40, {"Fast": 500})
    (point,) = fmcsp.solve(rest, evaluations=1000, threads=1).front
    assert (point.queues["Slow"], point.objectives) == (("b", "c"), (530, 530 + 140 + 240))
    # Reported as not started there, the first is taken off it too.
    rest = replan(schedule, 40, {"Fast": 500}, reports=[Report("a", "not started", "Fast")])
    assert fmcsp.solve(rest, evaluations=1000, threads=1).front[0].makespan == 340
    moved = replan(schedule, 40, reports=[Report("b", "running", "Slow", 130)])
    assert [(task.job, task.start) for task in moved.past.tasks if task.machine == 2] == [("b", 30)]


@pytest.mark.parametrize(
    ("now", "reports", "cut"),
    [
        ("07:20", [Report("W1", "running", "Cut", fri("07:45"))], {"W1": "06:00-07:45", "W2": "07:45-08:15"}),
        ("07:20", [Report("W1", "done", "Cut", fri("07:15"))], {"W1": "06:00-07:15", "W2": "07:15-07:45"}),
        ("06:50", [Report("W1", "done", "Cut")], {"W1": "06:00-06:50", "W2": "06:50-07:20"}),
        ("06:55", [Report("W2", "running", "Cut", fri("07:10"))], {"W1": "06:00-06:40", "W2": "06:40-07:10"}),
        ("07:20", [Report("W2", "not started")], {"W1": "06:00-07:00", "W2": "07:20-07:50"}),
        (
            "07:10",
            [Report("W1", "not started"), Report("W2", "done", "Cut")],
            {"W2": "07:00-07:10", "W1": "07:10-08:10"},
        ),
        ("07:10", [Report("W2", "running", None, fri("07:50"))], {"W2": "07:00-07:50", "B1": "08:20-09:00"}),
    ],
)
def test_reports_correct_the_plan(now, reports, cut):
    found = spans(plan(replan(plan(), fri(now), reports=reports)), "Cut")
    assert {job: "{:%H:%M}-{:%H:%M}".format(*found[job]) for job in cut} == cut


def test_progress_shows_what_follows_from_a_report():
    assert progress(plan(), fri("08:30"), reports=[Report("W1", "done", at=fri("08:10"))])[:6] == [
        Report("W1", "done", "Cut", fri("07:00")),
        Report("W1", "done", "Coat", fri("08:10")),
        Report("W2", "done", "Cut", fri("07:30")),
        Report("W2", "not started", "Coat"),
        Report("B1", "running", "Cut", fri("08:40")),
        Report("B1", "not started", "Coat"),
    ]


@pytest.mark.parametrize(
    ("reports", "message"),
    [
        ([Report("W11", "done")], "'W11' is not a job of this plan. Did you mean 'W1'"),
        ([Report("B2", "finished")], "'finished' is not one of"),
        ([Report("B2", "done", "Oven")], "'Oven' is not a machine"),
        ([Report("R1", "running")], "say when it will end: after Fri 8 Jan 12:00"),
        ([Report("R1", "done", "Cut", fri("12:30"))], "cannot be done at Fri 8 Jan 12:30, after the replan"),
        ([Report("R1", "running", "Cut", fri("15:00"))], "when the machine is closed or down"),
        ([Report("R1", "running", "Cut", datetime(2207, 1, 1))], "over 44 years"),
        ([Report("R1", "done", "Cut")] * 2, "reported twice"),
        ([Report("W1", "not started")], "'W1' on 'Cut' was done at the last replan"),
        ([Report("R1", "not started"), Report("R1", "done")], "while it is not started on 'Cut'"),
        ([Report("B2", "done")], "cannot have come so far on 'Coat'"),
    ],
)
def test_a_report_that_cannot_be_true_is_refused(reports, message):
    with pytest.raises(fmcsp.InputError, match=message):
        replan(plan(broken()), fri("12:00"), reports=reports)


def test_carrying_on_says_so_where_the_old_queues_cannot_be_kept():
    jobs = tuple(Job(name, name.upper(), (10, 100)) for name in "abc")
    table = Changeovers.filled("ABC", 2)
    table.forbidden[0, 2] = True
    line = Instance("Twins", ("One", "Two"), jobs, table, stages=(Stage("Fill", ("One", "Two")),))
    schedule = timetable(line, "abc", {"One": "abc"})
    assert baseline(replan(schedule, 5)).name == "carrying on"
    without_b = replan(schedule, 5, dropped=["b"])
    assert current_plan(without_b).queues["Two"] == ("c",)
    assert "dispatched afresh" in baseline(without_b).name
