import random
import re
from datetime import datetime

import pytest

from fmcsp.errors import InputError, Question
from fmcsp.io.source import Source
from fmcsp.model.time.calendar import Calendar
from tests.io.tables.making import JOB_VALUES, JOBS, RULES, SETUPS, jobs_of, read, setups_of

LONG = "Order,Mould,Step,Work centre,Time\n007,Red,20,Paint,2.5\n,,10,Saw,4\nNA,Green,10,Saw,3\nNA,Green,20,paint,6\n"
LONG += "7,Red,10,Saw,80\n7,Red,20,Paint,1\n"
SAME_JOBS = {
    "plain": JOBS,
    "long": LONG,
    "semicolons": JOBS.replace(",", ";").replace(".", ","),
    "declared": "sep=|\n" + JOBS.replace(",", "|"),
    "titled": "Orders, week 2\n\n" + "".join(f",{line}\n" for line in JOBS.splitlines()) + ",Total,,87,9.5\n",
    "page break": JOBS.replace("7,Red,80", "\nJob,Family,Saw,Paint\n7,red ,80") + "Printed on Monday\n",
    "units": "WORK_ORDER,Colour,Saw [s],Paint (h)\n007,Red,240,0:02:30\nNA,Green,3 min,0.1\n7,Red,1 h 20 min,60 s\n",
    "time in the headings": JOBS.replace("Saw,Paint", "Saw time (min),Paint_Time"),
    "units row": JOBS.replace("Paint\n", "Paint\n,,min,min\n"),
    "export": "Order No.,Customer,Priority,Group,Saw,Paint,Total,Unit price\n"
    "007,A,1,Red,4,2.5,6.5,9\nNA,B,1,Green,3,6,9,9\n7,A,2,Red,1:20,1,81,9\n",
    "two groups": "Job,Tool,Colour,Saw,Paint\n007,a,Red,4,2.5\nNA,a,Green,3,6\n7,b,Red,80,1\n",
}


@pytest.mark.parametrize("kind", SAME_JOBS)
def test_each_layout_gives_the_same_jobs_in_either_order_of_files(kind):
    for instance in (read(SAME_JOBS[kind], RULES), read(RULES, SAME_JOBS[kind])):
        assert (instance.machines, jobs_of(instance), setups_of(instance)) == (("Saw", "Paint"), JOB_VALUES, SETUPS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_accents_survive_each_encoding(encoding):
    text = JOBS.replace("Red", "Rosé").replace(",", "\t")
    assert read(Source("jobs.txt", text.encode(encoding))).families == ("Rosé", "Green")


def test_what_was_assumed_or_left_out_is_noted():
    instance = read("Job,Family,Customer,Saw,Paint\na,Red,Plant,1,\nb,,Plant,2,3\n", blank_families="above")
    assert jobs_of(instance) == [("a", "Red", (1, None)), ("b", "Red", (2, 3))]
    for words in ("'Customer'", "does not use that machine: 'a'", "No changeover table"):
        assert words in " ".join(instance.notes)


def test_all_problems_are_reported_at_once_by_cell():
    with pytest.raises(InputError) as caught:
        read("Job,Family,Saw,Paint\na,Red,-1,2\nb,Red,1,soon\na,Red,#REF!,2\nc,Red,1,2,5\n")
    assert sorted(re.findall(r"cell (\w+):", str(caught.value))) == ["A4", "C2", "C4", "D3", "E5"]


@pytest.mark.parametrize(
    ("text", "option", "answer", "first_job"),
    [
        ("Job,Family,Qty,Saw\na,Red,3,2\n", "times_per", "piece", ("a", "Red", (6,))),
        ("Job,Family,Qty,Saw\na,Red,3,2\n", "times_per", "job", ("a", "Red", (2,))),
        ("Job;Family;Saw\na;Red;1,234\n", "decimal", "point", ("a", "Red", (1234,))),
        ("Job;Family;Saw\na;Red;1,234\n", "decimal", "comma", ("a", "Red", (1.234,))),
        ("Order,Lot,Family,Saw\na,b,Red,2\n", "job_column", "Lot", ("b", "Red", (2,))),
        ("Job,Mould,Colour,Saw\na,M,Red,2\n", "family_column", "Colour", ("a", "Red", (2,))),
        ("Job,Family,Saw,Paint,All in\na,Red,1,2,3\nb,Red,2,2,4\n", "machines", "Saw,Paint", ("a", "Red", (1, 2))),
        ("Job,Score,Family,Saw,Paint\na,9,Red,1,2\n", "machines", "Saw,Paint", ("a", "Red", (1, 2))),
        ("Machine hours\nJob,Family,Saw\na,Red,2\n", "unit", "h", ("a", "Red", (120,))),
    ],
)
def test_what_is_unclear_is_asked_and_the_answer_settles_it(text, option, answer, first_job):
    with pytest.raises(Question) as caught:
        read(text)
    assert (caught.value.option, answer in caught.value.choices, len(caught.value.preview) > 1) == (option, True, True)
    assert jobs_of(read(text, **{option: answer}))[0] == first_job


@pytest.mark.parametrize(("other", "value"), [("2,5", 1.234), ("2.5", 1234), ("1.234,5", 1.234)])
def test_the_rest_of_a_column_settles_its_decimal_mark(other, value):
    assert read(f"Job;Family;Saw\na;Red;1,234\nb;Red;{other}\n").jobs[0].times == (value,)


def test_dates_are_settled_by_their_column_and_wait_for_a_calendar():
    text = "Job,Family,Saw,Release,Due date\na,Red,1,30,03/04/2027 14:00\n"
    with pytest.raises(Question, match="--date-order"):
        read(text)
    assert read(text, date_order="mdy").jobs[0].due_date == datetime(2027, 3, 4, 14)
    text += "b,Red,1,,13/04/2027\n"
    assert [job.due_date for job in read(text).jobs] == [datetime(2027, 4, 3, 14), datetime(2027, 4, 13, 23, 59)]
    assert any(note.startswith("Dates") for note in read(text).notes)
    job = read(text, calendar=Calendar(datetime(2027, 4, 3, 6))).jobs[0]
    assert (job.release, job.due) == (30, 480)


def test_new_jobs_keep_the_machines_and_changeovers():
    instance = read("Job,Family,Paint,Score,Saw\nz,GREEN,1,9,2\n", keep=read(JOBS, RULES))
    assert (jobs_of(instance), setups_of(instance)) == ([("z", "Green", (2, 1))], SETUPS)


@pytest.mark.slow
def test_damaged_tables_are_read_or_refused_and_never_crash():
    odd = ["", ",", ";", "\n", '"', "*", "X", "-1", "1e999", "1,234", "٣", "²", "Start", "Total", "Due", "Qty", "From"]
    odd += ["Machine", "Time", "Job", "Family", "(h)", "3/4/27", "1:20", "#N/A", "Setting,Value\n", "Free from"]
    changeovers = [RULES, "To \\ From,Start,Red,Green\nRed,1,-,2\nGreen,1,2,-\n", "From,To,Saw,Paint\n*,*,1,2\n"]
    source, outcomes = random.Random(1), set()
    for _ in range(800):
        texts = [re.findall(r"\w+|\W", source.choice(each)) for each in (list(SAME_JOBS.values()), changeovers)]
        for _ in range(source.randint(1, 3)):
            words = source.choice(texts)
            place = source.randrange(len(words))
            words[place : place + source.choice((0, 1, 1, 1, 4, 99))] = [source.choice(odd + words)]
        try:
            outcomes.add(bool(read(*map("".join, texts)).jobs))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("text", ["Job,Family,Saw (d)\na,Red,1\n", "Job,Family,Machine,Time,Unit\na,Red,Saw,1,days\n"])
def test_days_are_not_taken_for_minutes(text):
    with pytest.raises(InputError, match="Give min, h or s"):
        read(text)
