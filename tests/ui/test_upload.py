"""Next week's files, and the step that shows how columns were read."""

from dataclasses import replace
from datetime import datetime, time

import pytest

from fmcsp.io import store
from fmcsp.model.time.calendar import Calendar
from fmcsp.planning.edit.editing import with_calendar, with_machines
from tests.io.tables.making import rows_of, setups_of, xlsx
from tests.io.tables.test_orders import ORDERS, PLANNED, ROUTING

KEEP = "Replace the jobs, keep the changeovers and shifts"
SHIFTS = Calendar(datetime(2027, 1, 4, 6), shifts=((time(6), time(14)),))
JOBS = "Job,Family,Cut\na,White,5\nb,Red,7\n"
MATRIX = "From \\ To,White,Red\nWhite,0,10\nRed,40,0\n"


@pytest.fixture
def visitor(visit):
    class Uploader(visit):
        def run(self):
            if "drafts" in self.app.session_state:
                self.app.session_state["drafts"].set("instance.tab", "Upload")
            return super().run()

        def drop(self, name, text="", **sheets):
            data = xlsx(**{each: rows_of(rows) for each, rows in sheets.items()}).data if sheets else text.encode()
            self.app.get("file_uploader")[0].set_value([(name, data, "text/csv")])
            return self.run()

        def answer(self, *choices):
            questions = [each for each in self.app.radio if "upload.choice" in (each.key or "")]
            for question, choice in zip(questions, choices, strict=False):
                question.set_value(choice)
            return self.run().press("Use th")

        def text(self):
            return "\n".join([super().text(), *(each.label.replace("\\", "") for each in self.app.radio)])

        @property
        def jobs(self):
            return [(job.name, job.family, job.times) for job in self.session.instance.jobs]

    return Uploader().go("instance").run()


def test_roles_units_and_answers_can_be_changed_and_undone(visitor):
    visitor.drop("week.csv", "Job,Saw,Paint,Anzahl\na,2,,10\nb,1,1,1\n")
    assert visitor.jobs[0] == ("a", "a", (2, None, 10))
    visitor.set("selectbox", "Role of Anzahl", "quantity").answer("piece")
    assert visitor.jobs[0] == ("a", "a", (20, None))
    assert visitor.set("selectbox", "Unit of Saw", "pcs/h").jobs[0] == ("a", "a", (300, None))
    assert visitor.press("Undo").jobs[0] == ("a", "a", (20, None))
    assert "has your own changes" in visitor.text()


def test_next_week_takes_only_the_orders_and_asks_nothing(visitor):
    orders = ORDERS.replace("Quantity", "Stück")
    visitor.drop("erp.xlsx", Orders=orders, Routing=ROUTING).answer("quantity")
    assert visitor.jobs == PLANNED
    visitor.set("checkbox", KEEP, True).drop("week 2.csv", "Order,Part,Stück\nD,Lid,10\n")
    assert visitor.jobs == [("D", "Small", (7, None, 1))]


def test_the_same_headings_need_no_answers_even_if_nothing_is_kept(visitor):
    visitor.drop("one.csv", "Job,Qty,Saw\na,3,2\n").answer("piece").drop("two.csv", "Job,Qty,Saw\nb,4,2\n")
    assert visitor.jobs == [("b", "b", (8,))]
    assert "one piece or the whole job" in visitor.press("Forget my answers").text()


def test_a_changeover_file_that_is_asked_for_is_used(visitor):
    visitor.drop("week1.xlsx", Jobs=JOBS, Changeovers=MATRIX).set("checkbox", KEEP, True)
    assert "No time is given" in visitor.drop("week2.csv", JOBS + "c,Blue,1\n").text()
    visitor.drop("more.csv", "From \\ To,White,Red,Blue\nWhite,0,10,11\nRed,40,0,22\nBlue,44,55,0\n")
    assert setups_of(visitor.session.instance)["Blue", "Red"] == [55]


def test_the_plan_that_is_kept_is_named_and_is_the_latest(visitor):
    visitor.drop("week1.xlsx", Jobs=JOBS, Changeovers=MATRIX)
    visitor.drop("newtimes.xlsx", Jobs=JOBS, Changeovers=MATRIX.replace("40", "400")).set("checkbox", KEEP, True)
    assert "keeps the line of **newtimes**" in visitor.text()
    instance = visitor.drop("week2.csv", JOBS.replace("a,", "z,")).session.instance
    assert (instance.current_order, setups_of(instance)["Red", "White"]) == (("z", "b"), [400])


def test_what_the_machines_were_set_up_for_is_asked(visitor):
    visitor.drop("week1.xlsx", Jobs=JOBS, Changeovers=MATRIX, Machines="Machine,Set up for\nCut,Red")
    assert "'Cut for Red'" in visitor.set("checkbox", KEEP, True).drop("week2.csv", JOBS).text()
    assert visitor.answer("clear").session.instance.set_up_for == (None,)


def test_a_misspelt_family_is_pointed_at(visitor):
    visitor.drop("typo.xlsx", Jobs=JOBS + "c,Whte,1\n", Changeovers=MATRIX)
    assert "cell B4: the family 'Whte' has no changeovers. Did you mean 'White'?" in visitor.text()


def test_the_alphabet_of_a_file_is_asked_and_can_be_changed(visitor):
    visitor.app.get("file_uploader")[0].set_value([("week.csv", "Job;Saw\nŁódź;4\n".encode("cp1250"), "text/csv")])
    assert visitor.run().answer("cp1252").jobs[0][0] == "£ódŸ"
    (box,) = (each for each in visitor.app.selectbox if "alphabet" in each.label)
    assert visitor.set("selectbox", box.label, "cp1250").jobs[0][0] == "Łódź"


def test_hidden_rows_are_asked_about(visitor):
    book = xlsx(lambda book: setattr(book["Jobs"].row_dimensions[2], "hidden", True), Jobs=rows_of(JOBS))
    visitor.app.get("file_uploader")[0].set_value([("week.xlsx", book.data, "text/csv")])
    assert visitor.run().answer("skip").jobs == [("b", "Red", (7,))]


def test_a_plainer_list_of_jobs_takes_the_place_of_the_earlier_one(visitor):
    assert visitor.drop("one.csv", JOBS).drop("two.csv", "Job,Saw\nc,4\n").jobs == [("c", "c", (4,))]


def edit(visitor, change):
    """As the Edit and Shifts tabs do, which are tested apart."""
    session = visitor.session
    session.work = session.work.edited(change(session.instance))
    session._saved = store.save(session.work, session._saved, "the edit")
    return visitor.run()


def with_shifts(instance):
    return with_calendar(instance, SHIFTS)


@pytest.mark.parametrize("others", [{}, {"changeovers.csv": MATRIX}])
def test_next_weeks_file_of_the_same_name_leaves_the_solved_plan_and_takes_its_shifts(visitor, others):
    for name, text in {"orders.csv": JOBS, **others}.items():
        visitor.drop(name, text)
    edit(visitor, with_shifts).solve().go("instance")
    last_week, work = visitor.session.id, visitor.session.work
    visitor.drop("orders.csv", "Job,Family,Cut\nc,White,1\n").go("schedule").press("Start a new plan")
    assert (visitor.jobs, visitor.session.instance.calendar) == ([("c", "White", (1,))], SHIFTS)
    assert visitor.session.id != last_week
    kept = store.load(last_week).work
    assert (kept.instance, kept.result.values) == (work.instance, work.result.values)


def test_a_file_that_is_added_drops_none_of_the_edits(visitor):
    def change(instance):
        (cut,) = instance.machine_records
        instance = with_machines(with_shifts(instance), [cut._replace(name="Laser", free_from=30)])
        return replace(instance, jobs=(replace(instance.jobs[0], times=(9,)), instance.jobs[1]), pinned=("b",))

    edited = edit(visitor.drop("orders.csv", JOBS), change).session.instance
    instance = visitor.drop("changeovers.csv", MATRIX).session.instance
    assert setups_of(instance)["Red", "White"] == [40]
    assert instance == replace(edited, changeovers=instance.changeovers)


def test_an_answered_changeover_outlasts_a_change_of_role(visitor):
    visitor.drop("week.xlsx", Jobs="Job,Family,Cut,Due\na,White,5,60\nb,Blue,7,90\n", Changeovers=MATRIX)
    answered = setups_of(visitor.set("number_input", "One time for all", 25).press("Use these times").session.instance)
    instance = visitor.set("selectbox", "Role of Due", "ignore").session.instance
    assert (instance.has_due_dates, setups_of(instance)["Blue", "White"]) == (False, answered["Blue", "White"])
