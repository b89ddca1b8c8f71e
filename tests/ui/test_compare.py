import json
from dataclasses import replace

import pytest

from fmcsp import InputError, generate
from fmcsp.folders import data_folder
from fmcsp.io.json.instance_json import to_document
from fmcsp.resources import sample_path
from fmcsp.solver.own.script import Script
from fmcsp.study.design import RunKey, RunRecord, Study
from fmcsp.study.folder import StudyFolder
from fmcsp.study.running import run_study
from tests.faults.busy import busy_server


@pytest.fixture(autouse=True)
def blank_figures(monkeypatch):
    """A study's PDF files take seconds to draw, and are not looked at here."""
    monkeypatch.setattr("fmcsp.charts.printed.pdf", lambda draw: b"")


def finish(visitor):
    for task in visitor.app.session_state["following"].values():
        assert task.done.wait(120)
    return visitor.run()


def test_a_study_gives_a_verdict_and_can_be_opened_again(visit):
    visitor = visit().go("compare")
    visitor.app.session_state["depth"] = "Thorough"
    for name in ("mpso", "mosa", "impso-ta", "random"):
        visitor.set("checkbox", name, name == "random")
    visitor.set("selectbox", "Budget", "Equal evaluations").set("number_input", "Runs of each", 6)
    verdict = finish(visitor.press("Run the study")).app.success[0].value
    assert "ig\\-pls" in verdict
    assert "12 of 12 runs" in visitor.text()
    assert "Reference: the proven front (25 points)" in visitor.text()
    visitor.set("multiselect", "Instances", ["Teaching case"])
    assert not visitor.app.success
    assert "not what is chosen above" in visitor.press("Show that study").text()
    assert "24 of 24 runs" in finish(visitor.press("Run more: from 6 to 12")).text()
    verdict = visitor.app.success[0].value

    other = visit().go("compare")
    other.app.session_state["depth"] = "Thorough"
    (folder,) = (data_folder() / "studies").iterdir()
    next(box for box in other.run().app.selectbox if "earlier study" in box.label).set_value(folder.name)
    assert other.run().press("Open").app.success[0].value == verdict


def test_ticking_nothing_is_refused(visit):
    visitor = visit().go("compare")
    for box in visitor.app.checkbox:
        box.uncheck()
    assert "at least one" in visitor.press("Run the comparison").text()


def test_other_objectives_leave_the_algorithms_that_can_take_them(visit):
    visitor = visit().go("compare").set("selectbox", "Budget", "Equal evaluations")
    visitor.set("selectbox", "First objective", "Changeover time").set("selectbox", "Second objective", "Nothing else")
    assert [box.label for box in visitor.app.checkbox if box.disabled] == ["ig-pls"]
    finish(visitor.set("number_input", "Evaluations", 2000).press("Run the comparison"))
    assert list(visitor.app.dataframe[0].value.columns) == ["mpso", "mosa", "impso-ta", "line-sa"]
    visitor.set("selectbox", "First objective", "Makespan").set("selectbox", "Second objective", "Total flow time")
    assert not visitor.app.dataframe
    assert [box.label for box in visitor.app.checkbox if box.value] == ["ig-pls", "mpso", "mosa", "impso-ta"]


def test_a_line_with_due_dates_is_compared_on_lateness(visit):
    visitor = visit(sample="Filling line").go("compare")
    assert [box.value for box in visitor.app.selectbox[:2]] == ["Total tardiness", "Changeover time"]
    assert [box.label for box in visitor.app.checkbox if box.value] == ["mpso", "mosa", "impso-ta", "line-sa"]


def thorough(visitor):
    visitor.go("compare").app.button_group(key="depth").set_value("Thorough")
    visitor.run()
    for name in ("ig-pls", "mpso", "mosa", "impso-ta", "random"):
        visitor.set("checkbox", name, name == "random")
    return visitor.set("selectbox", "Budget", "Equal evaluations").set("number_input", "Runs of each", 1)


def test_a_running_study_outlasts_opening_another_and_a_reload(visit):
    visitor = finish(thorough(visit()).press("Run the study"))
    (older,) = (data_folder() / "studies").iterdir()
    with busy_server():
        task = visitor.press("Run the study").app.session_state["following"]["study"]
        box = next(box for box in visitor.app.selectbox if "earlier study" in box.label)
        assert all(part in box.options[0] for part in (visitor.session.instance.name, "random", "1 run", "50,000"))
        box.set_value(older.name)
        visitor.run().widget("button", "Open").click()
        assert older.name in visitor.run().text()
        again = visit(**visitor.app.query_params).go("compare")
        assert older.name in again.text()
        assert not task.stop.is_set()
        again.press("Stop")
        assert task.stop.is_set()
        assert task.done.wait(120)


def test_added_instances_are_shown_and_outlast_the_page_and_a_reload(visit):
    visitor, path = thorough(visit()), sample_path("Teaching case")
    visitor.app.file_uploader[0].upload(path.name, path.read_bytes())
    visitor.run().go("solve")
    for each in (visitor, visit(**visitor.app.query_params)):
        assert f"And from files: {path.name}" in each.go("compare").text()


def test_uploaded_fronts_neither_replace_a_run_nor_spoil_its_scores(visit):
    visitor = visit().go("compare").set("selectbox", "Budget", "Equal evaluations")
    for name in ("ig-pls", "mosa", "impso-ta"):
        visitor.set("checkbox", name, False)
    finish(visitor.set("number_input", "Evaluations", 500).press("Run the comparison"))
    alone = visitor.app.dataframe[0].value["mpso"]["Hypervolume ↑"]
    other = {"front": [{"makespan": 1e6, "total_flow_time": 1e7}], "instance": to_document(generate("SSU", 2, 2))}
    files = {
        "mpso": "makespan,total_flow_time\n1000000,10000000",
        "dream.csv": "makespan,total_flow_time\n1000000,1",
        "other.json": json.dumps(other),
    }
    for name, text in files.items():
        visitor.app.file_uploader[0].upload(name, text.encode())
    table = visitor.run().app.dataframe[0].value
    assert list(table.columns) == ["mpso", "mpso (file)"]
    assert table["mpso"]["Hypervolume ↑"] == f"★ {alone}"
    assert ["no allowed schedule" in each.value for each in visitor.app.warning] == [True, False]
    assert "another instance" in visitor.app.warning[1].value
    assert visitor.go("solve").go("compare").app.dataframe[0].value.equals(table)
    assert visit(**visitor.app.query_params).go("compare").app.dataframe[0].value.equals(table)


def test_a_comparison_and_its_added_fronts_stay_with_their_instance_and_objectives(visit):
    visitor = visit().go("compare").set("selectbox", "Budget", "As in the paper")
    for name in ("mpso", "impso-ta"):
        visitor.set("checkbox", name, False)
    visitor.app.file_uploader[0].upload("two.csv", b"Verfahren,makespan,tft\nA,2000,90000\nA,3000,80000\nB,2500,85000")
    visitor.app.file_uploader[0].upload("bad.csv", b"makespan,tft\n1,soon")
    visitor.run().app.radio[0].set_value("Verfahren")
    assert "row 2" in visitor.run().press("Use this answer").app.error[0].value
    assert not any(popover.error for popover in visitor.app.get("popover"))
    table = finish(visitor.press("Remove bad").press("Run the comparison")).app.dataframe[0].value
    assert list(table.columns) == ["ig-pls", "mosa", "two.csv: A", "two.csv: B"]
    assert "The effort was unequal" in visitor.text()

    def shows_nothing_of_it():
        return not visitor.app.dataframe and "two.csv" not in visitor.text() and "come back" in visitor.text()

    visitor.set("selectbox", "Second objective", "Changeover time")
    assert shows_nothing_of_it()
    assert visitor.set("selectbox", "Second objective", "Total flow time").app.dataframe[0].value.equals(table)
    first = visitor.session.work
    visitor.session.work = replace(first, instance=generate("SSU", 2, 2))
    visitor.run()
    assert shows_nothing_of_it()
    visitor.session.work = first
    assert visitor.run().app.dataframe[0].value.equals(table)


@pytest.mark.parametrize(
    ("data", "answer", "jobs"),
    [
        (b"Job,Family,Cut,Paint\nA,Red,3,4\nB,,5,6\nC,Red,2,2", "above", 3),
        (b"2 3\n1 2 3\n4 5 6\n", "machines", 3),
    ],
)
def test_an_unclear_instance_is_asked_about_and_holds_the_study_back(visit, data, answer, jobs):
    visitor = visit()
    visitor.app.session_state["depth"] = "Thorough"
    visitor.go("compare").app.file_uploader[0].upload("week.txt", data)
    assert visitor.run().widget("button", "Run the study").disabled
    assert "--" not in visitor.text()
    visitor.app.radio[0].set_value(answer)
    assert f"week.txt (week, {jobs} jobs)" in visitor.run().press("Use this answer").text()
    assert not visitor.widget("button", "Run the study").disabled


def test_a_study_with_a_users_algorithm_is_shown_but_never_run(visit, tmp_path):
    code, mark = tmp_path / "mine.py", tmp_path / "ran"
    code.write_text(f"open({str(mark)!r}, 'w').close()\ndef search(problem): pass", encoding="utf-8")
    name, folder = f"{code}:search", StudyFolder(data_folder() / "studies" / "theirs")
    script = replace(Script.read(name), name=name)
    folder.start(Study({"shop": generate("SSU", 2, 2)}, (name,), 2, scripts={name: script}))
    folder.add(RunRecord(RunKey("shop", name, 1), ((90, 900),)))
    visitor = thorough(visit())
    next(box for box in visitor.app.selectbox if "earlier study" in box.label).set_value("theirs")
    assert "the dashboard never runs" in visitor.run().press("Open").text()
    assert "Finish the study" not in [button.label for button in visitor.app.button]
    with pytest.raises(InputError, match="holds no code"):
        run_study(folder.study(), folder)
    assert not mark.exists()


def test_only_studies_in_the_data_folder_are_opened(visit, tmp_path):
    elsewhere = StudyFolder(tmp_path / "elsewhere")
    elsewhere.start(Study({"secret": generate("SSU", 2, 2)}, ("random",), 1))
    visitor = thorough(visit())
    assert not visitor.widget("selectbox", "An earlier study").proto.accept_new_options
    visitor.app.session_state["drafts"].set("compare.opened", str(elsewhere.path))  # As an earlier release kept it.
    assert "Copy the study's folder there" in visitor.run().text()
