from dataclasses import replace
from datetime import datetime

import fmcsp
from fmcsp.io import store
from fmcsp.planning.work.replan_work import News, next_revision
from fmcsp.planning.work.work import Work
from fmcsp.ui.schedule import dispatch
from tests.exports.test_floor_lists import line


def opened(visit, instance):
    instance = replace(instance, pinned=("A", "B", "C"))
    saved = store.save(Work(instance).solved(fmcsp.solve(instance, evaluations=10)))
    return visit(work=saved.entry.id).go("schedule")


def listed(visitor):
    return next(each.value for each in visitor.app.dataframe if "Task" in each.value)


def test_todays_list_for_one_machine_has_the_chosen_columns_which_stay(visit, monkeypatch):
    monkeypatch.setattr(dispatch, "present_time", lambda *_: datetime(2027, 1, 11, 7))
    visitor = opened(visit, line()).set("selectbox", "Machine", 1).set("selectbox", "Period", "Today")
    assert "Customer" not in listed(visitor)
    visitor.set("multiselect", "Also show", ["Customer"])
    reloaded = visit(work=visitor.session.id).go("schedule")
    assert listed(reloaded)[["Task", "Part", "Quantity", "Status", "Customer"]].to_numpy().tolist() == [
        ["B", "PB", 30, "To do", "North depot"],
        ["C", "PC", 30, "To do", "North depot"],
    ]
    work = reloaded.session.work
    revision = next_revision(work, fmcsp.timetable(work.instance, "ABC"), News(datetime(2027, 1, 8, 9)))
    assert revision.preferences.floor_columns == ("Customer",)


def test_without_a_calendar_there_is_no_period_to_choose(visit):
    visitor = opened(visit, line(calendar=False)).set("selectbox", "Machine", -1)
    assert "Period" not in [each.label for each in visitor.app.selectbox]
    assert list(listed(visitor)["Takes (min)"]) == [420, 540, 60, 163.3, 163.3, 163.3]


def test_a_part_alone_is_a_change_that_is_saved(visit):
    session = opened(visit, line()).session
    first, *others = session.instance.jobs
    session.edit(replace(session.instance, jobs=(replace(first, details=(("Part", "New"),)), *others)))
    assert store.load(session.id).work.result.instance.jobs[0].details == (("Part", "New"),)
    assert not session.out_of_date
