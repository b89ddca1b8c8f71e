from dataclasses import replace
from datetime import date, datetime

import pytest

from fmcsp.ui.instance.edit import changeover_table, job_table, machine_table
from fmcsp.ui.instance.edit.grids import by_place
from tests.building import due_line

JOBS = b"Job,Family,Cut,Sew\na,Red,5,6\nb,Blue,7,8\n"
CHANGEOVERS = b"From,To,Cut,Sew\nStart,Red,1,1\nStart,Blue,1,1\nRed,Blue,2,3\n"
LAST_PAIR = b"Blue,Red,4,4\n"


@pytest.fixture
def on_tab(visit):
    class OnTab(visit):
        """AppTest cannot click a tab, nor does it remember which is open."""

        def __init__(self, tab):
            self.tab, self.files = tab, []
            super().__init__()
            self.go("instance")

        def run(self):
            if "drafts" in self.app.session_state:
                self.app.session_state["drafts"].set("instance.tab", self.tab)
            return super().run()

        def drop(self, name, data):
            self.files.append((name, data, "text/csv"))
            self.app.get("file_uploader")[0].set_value(self.files)
            return self.run()

        def type_in(self, name, table, cells):
            """AppTest cannot type in a grid, so this leaves the draft that the grid would."""
            edited = self.session.drafts.get(name, by_place(table)).copy()
            for (row, column), text in cells.items():
                edited.iloc[row, column] = text
            self.session.drafts.set(name, edited, over=by_place(table))
            return self.run()

        def type_jobs(self, cells):
            return self.type_in("edit.jobs", job_table.to_table(self.session.instance), cells)

    return OnTab


def test_the_page_opens_on_uploading_and_later_on_the_plan(visit):
    visitor = visit().go("instance")
    assert visitor.app.get("file_uploader")
    visitor.session.load(replace(visitor.press("Teaching case").session.instance, name="Week 2"))
    assert not visitor.solve().go("instance").app.get("file_uploader")
    assert visitor.app.session_state["drafts"].get("instance.tab") == "This plan"


def test_the_read_back_leads_with_dates_that_look_like_slips(on_tab):
    jobs = b"Job,Family,Cut,Sew,Due\na,Red,5,6,2026-12-30 07:00\nb,Blue,7,8,2072-01-05 07:00\n"
    visitor = on_tab("Upload").drop("jobs.csv", jobs).drop("changeovers.csv", CHANGEOVERS + LAST_PAIR)
    visitor.tab = "Shifts"
    visitor.run().widget("date_input", "Plan starts on").set_value(date(2027, 1, 4))
    text = visitor.press("Two shifts").text()
    assert "first**\n- Due before work on it may start, so late in any plan: a.\n- Due over 180 days" in text
    assert "from the plan's start: b." in text


def test_a_generated_instance_is_read_back(on_tab):
    visitor = on_tab("Generate")
    visitor.widget("number_input", "Families").set_value(3)
    visitor.press("Generate")
    assert "MSU3x6-1" in visitor.text()
    assert visitor.widget("metric", "Families").value == "3"


def test_files_come_one_by_one_and_a_missing_changeover_is_filled_in(on_tab):
    visitor = on_tab("Upload").drop("jobs.csv", JOBS).drop("changeovers.csv", CHANGEOVERS)
    assert "No time is given for 1 changeover." in visitor.text()
    visitor.widget("number_input", "One time for all").set_value(9)
    table = visitor.press("Use these times").session.instance.changeovers.among(["Red", "Blue"])
    assert table.times[[0, 1], [1, 0]].tolist() == [[2, 3], [9, 9]]


def test_a_bad_file_leaves_the_instance_as_it_is(on_tab):
    visitor = on_tab("Upload")
    before = visitor.session.instance
    assert "Nothing was loaded" in visitor.drop("jobs.csv", JOBS.replace(b"5", b"-5")).text()
    assert visitor.session.instance is before


def test_next_weeks_jobs_keep_the_changeovers(on_tab):
    visitor = on_tab("Upload").drop("jobs.csv", JOBS).drop("changeovers.csv", CHANGEOVERS + LAST_PAIR)
    before = visitor.session.instance
    assert before.changeovers.times.max() == 4
    visitor.tab, visitor.files = "Samples", []
    visitor.run().tab = "Upload"
    visitor.run().set("checkbox", "Replace the jobs, keep the changeovers and shifts", True)
    after = visitor.drop("next.csv", JOBS.replace(b"\na,", b"\nz,")).session.instance
    assert (after.current_order, after.changeovers) == (("z", "b"), before.changeovers)


def test_a_question_is_answered_on_the_page(on_tab):
    jobs = b"Job,Family,Quantity,Cut,Sew\na,Red,10,5,6\nb,Blue,2,7,8\n"
    visitor = on_tab("Upload").drop("jobs.csv", jobs).drop("changeovers.csv", CHANGEOVERS + LAST_PAIR)
    next(each for each in visitor.app.radio if "one piece" in each.label).set_value("piece")
    assert visitor.press("Use this answer").session.instance.jobs[0].times == (50, 60)


def test_dates_prompt_for_a_start_until_shifts_are_set(on_tab):
    jobs = b"Job,Family,Cut,Sew,Due\na,Red,5,6,2027-01-05 07:00\nb,Blue,7,8,\n"
    visitor = on_tab("Upload").drop("jobs.csv", jobs).drop("changeovers.csv", CHANGEOVERS + LAST_PAIR)
    assert "Your jobs have dates" in visitor.text()
    visitor.tab = "Shifts"
    visitor.run().widget("date_input", "Plan starts on").set_value(date(2027, 1, 4))
    instance = visitor.press("Two shifts").session.instance
    assert (instance.calendar.start, instance.jobs[0].due) == (datetime(2027, 1, 4, 6), 17 * 60)
    assert "Your jobs have dates" not in visitor.text()
    assert not any("--start" in note for note in instance.notes)
    assert visitor.press("Remove the calendar").session.instance.calendar is None
    assert visitor.press("Undo removing the calendar").session.instance == instance


def test_a_bad_break_is_named_and_the_typing_stays(on_tab):
    visitor = on_tab("Shifts")
    visitor.widget("text_input", "Breaks").set_value("noon")
    assert "Breaks: 'noon' is not a span" in visitor.press("Apply shifts").text()
    assert visitor.widget("text_input", "Breaks").value == "noon"


def test_a_plan_is_started_from_nothing_and_named(on_tab):
    visitor = on_tab("Edit")
    visitor.widget("text_input", "Machines in the order of the line, between commas").set_value("Saw, Drill")
    visitor.press("Start a new plan").widget("text_input", "Name").set_value("Week 2")
    instance = visitor.press("Apply").session.instance
    assert (instance.name, instance.machines, len(instance.jobs)) == ("Week 2", ("Saw", "Drill"), 1)


@pytest.mark.parametrize("sample", ["Board line", "Filling line"])
def test_a_real_line_is_read_back_and_keeps_its_rules(on_tab, sample):
    visitor = on_tab("Samples").press(sample)
    before = visitor.session.instance
    assert "changeover needs the job" in visitor.text()
    for visitor.tab in ("Edit", "Shifts"):
        assert visitor.run().press("Apply").session.instance == before


def test_all_that_is_typed_is_applied_together_by_find(on_tab):
    visitor = on_tab("Samples").press("Board line")
    before, visitor.tab = visitor.session.instance, "Shifts"
    visitor.run().set("text_input", "Overtime", "2027-01-16 06:00-12:00").type_jobs({(0, 2): "99"})
    visitor.type_in("edit.machines", machine_table.to_table(before), {(0, 1): "Line A"})
    for name, machine, cell in (("all", None, (0, 1)), ("1", 1, (0, 2))):
        visitor.type_in(f"edit.changeovers.{name}", changeover_table.to_table(before, machine), {cell: "7"})
    assert "Your changes to Changeovers, Jobs, Shifts, Machines are not applied" in visitor.go("solve").text()
    visitor.set("radio", "Stop by", "Evaluations").set("number_input", "Evaluations", 100)
    after = visitor.go("instance").press("Find the best").session.instance
    assert (after.jobs[0].times[0], after.downtime[0].machine, len(after.calendar.overtime)) == (99, "Line A", 1)
    assert after.changeovers.among(after.families).times[-1, :2, :2].tolist() == [[7, 7], [40, 7]]
    assert not visitor.session.run or visitor.session.run.done.wait(120)
    assert visitor.run().session.result.instance == after


def test_a_job_corrected_while_changeovers_are_asked_for_is_kept(on_tab):
    visitor = on_tab("Edit")
    before = visitor.session.instance
    visitor.type_jobs({(0, 1): "Teal"}).press("Find the best")
    assert "No time is given" in visitor.text()
    assert (visitor.session.instance, visitor.session.run) == (before, None)
    visitor.type_jobs({(1, 2): "77"}).set("number_input", "One time for all", 9).press("Use these times")
    jobs = visitor.session.instance.jobs
    assert (jobs[0].family, jobs[1].times[0]) == ("Teal", 77)
    assert "Applied" in visitor.text()


def test_what_could_not_be_read_back_is_not_saved(on_tab):
    visitor = on_tab("Samples").press("Filling line")
    before, visitor.tab = visitor.session.instance, "Edit"
    for cells in ({(0, 8): "99999999 min"}, {(0, 8): "", (0, 12): "23000000", (1, 14): "23000000"}):
        assert "44 years" in visitor.type_jobs(cells).press("Apply").text()
        assert visitor.session.instance == before
    assert "44 years" not in visitor.press("Discard").text()


def test_a_download_that_would_fail_says_why(on_tab):
    visitor = on_tab("Samples").press("Board line")
    visitor.tab = "Upload"
    assert "Not available" not in visitor.run().text()
    visitor = on_tab("Upload").drop("jobs.csv", JOBS.replace(b"Red", b"Start"))
    assert "Not available: a workbook cannot hold the family" in visitor.run().text()


def test_typing_outlasts_an_undo_of_what_it_was_typed_over(on_tab):
    visitor = on_tab("Edit").type_jobs({(0, 2): "77"}).press("Apply").type_jobs({(1, 2): "88"})
    assert "under Jobs is set aside" in visitor.press("Undo the change to Jobs").text()
    assert visitor.press("Apply").session.instance.jobs[1].times[0] != 88
    assert "set aside" not in visitor.press("Redo the change to Jobs").text()
    assert [job.times[0] for job in visitor.press("Apply").session.instance.jobs[:2]] == [77, 88]


def test_typing_is_named_on_every_page_and_a_pin_sets_it_aside(on_tab):
    visitor = on_tab("Edit").type_jobs({(0, 2): "77"})
    assert "Your changes to Jobs are not applied" in visitor.go("schedule").text()
    visitor.session.revise(lambda work: work.pinning([work.instance.jobs[0].name]), "pinning")
    for page in ("schedule", "solve", "instance"):
        assert "under Jobs is set aside" in visitor.go(page).text()
    assert "set aside" not in visitor.press("Drop it").text()


def test_discarding_is_undone(on_tab):
    visitor = on_tab("Edit").type_jobs({(0, 2): "77"}).set("text_input", "Name", "Mine").press("Discard")
    assert "Not applied" not in visitor.text()
    after = visitor.press("Undo discarding").press("Apply").session.instance
    assert (after.name, after.jobs[0].times[0]) == ("Mine", 77)


def test_the_plan_from_before_is_not_solved_while_the_files_wait_for_an_answer(on_tab):
    visitor = on_tab("Upload").drop("jobs.csv", JOBS).drop("changeovers.csv", CHANGEOVERS)
    assert visitor.widget("button", "Find the best schedules").disabled
    visitor.set("number_input", "One time for all", 9).press("Use these times")
    assert not visitor.widget("button", "Find the best schedules").disabled


def test_every_page_says_that_dates_are_ignored_until_the_plan_has_a_start(on_tab):
    visitor = on_tab("Upload").drop("jobs.csv", b"Job,Family,Cut,Due\na,Red,5,2027-01-08\n")
    for page in ("instance", "solve", "schedule"):
        assert "Your jobs have dates" in visitor.go(page).text()


@pytest.mark.parametrize("page", ["solve", "schedule"])
def test_a_search_from_any_page_takes_in_what_is_typed(on_tab, page):
    visitor = on_tab("Edit").type_jobs({(0, 2): "77"}).go(page).press("Find the best")
    visitor.session.cancel()
    assert visitor.session.instance.jobs[0].times[0] == 77


def test_a_search_asks_for_the_start_instead_of_ignoring_dates(on_tab):
    visitor = on_tab("Upload").drop("jobs.csv", b"Job,Family,Saw,Due\na,Red,5,2027-01-04 11:00\n").go("solve")
    assert "Set the plan's start" in visitor.press("Find the best").text()
    assert (visitor.session.run, visitor.session.result) == (None, None)


def test_pins_that_are_typed_may_split_a_family_where_a_search_may(on_tab):
    visitor = on_tab("Edit")
    visitor.session.load(due_line())
    pin = job_table.headings(due_line(), True).index("Pin")
    visitor.run().type_jobs({(0, pin): "1", (2, pin): "2"}).press("Apply")
    assert visitor.session.instance.pinned == ("A1", "B1")
