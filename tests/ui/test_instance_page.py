from datetime import date, datetime

import pytest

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
            self.app.session_state["source"] = self.tab
            return super().run()

        def drop(self, name, data):
            self.files.append((name, data, "text/csv"))
            self.app.get("file_uploader")[0].set_value(self.files)
            return self.run()

    return OnTab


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
    visitor.widget("radio", "Your answer").set_value("piece")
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


def test_a_download_that_would_fail_says_why(on_tab):
    visitor = on_tab("Samples").press("Board line")
    visitor.tab = "Upload"
    assert "Not available: a workbook cannot hold" in visitor.run().text()
