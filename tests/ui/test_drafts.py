import os
from datetime import date, datetime, time

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from fmcsp.errors import InputError
from fmcsp.io import draft_store
from fmcsp.io.draft_store import Draft
from fmcsp.io.source import Source
from fmcsp.ui.session import drafts


def page():
    import streamlit as st

    from fmcsp.ui.session import drafts, state

    session = state.session()
    if st.toggle("Shown", True):
        st.number_input("Seconds", value=5.0, **drafts.of_tab().kept("seconds"))
        st.text_input("Note", "none", **session.drafts.kept("edit.note", over=st.session_state.get("subject")))
        st.session_state.sources = drafts.of_tab().files("fronts", "Fronts")
    st.button("Discard", on_click=session.drafts.discard, args=("edit.",))


def opened(**query):
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params.update(query)
    assert not app.run().exception
    return app


def values(app):
    assert not app.exception
    return app.number_input[0].value, app.text_input[0].value, app.session_state.sources


@pytest.fixture
def typed():
    app = opened()
    app.number_input[0].set_value(9.0).run()
    app.text_input[0].set_value("rush").run()
    return app.file_uploader[0].upload("a.csv", b"1,2").run()


TYPED = (9.0, "rush", [Source("a.csv", b"1,2")])


def test_drafts_outlive_their_widgets_and_a_reload(typed):
    typed.toggle[0].set_value(False).run()
    assert values(typed.toggle[0].set_value(True).run()) == TYPED
    assert values(opened(**typed.query_params)) == TYPED


def test_another_tab_has_the_drafts_of_the_work_but_not_those_of_the_tab(typed):
    assert values(opened(work=typed.query_params["work"])) == (5.0, "rush", [])
    assert values(opened(tab=typed.query_params["tab"])) == (9.0, "none", TYPED[2])


def test_what_is_discarded_or_removed_stays_away(typed):
    typed.button[0].click().run().button[0].click().run()
    assert values(typed) == values(opened(**typed.query_params)) == (9.0, "none", [])


def test_a_draft_goes_with_what_it_was_typed_over(typed):
    typed.session_state.subject = "other"
    assert values(typed.run())[1] == "none"


def test_a_damaged_draft_is_named_and_the_others_open(typed):
    tab = typed.session_state.tab_id
    (draft_store.tab_folder(tab) / "broken.json").write_text("{")
    again = opened(**typed.query_params)
    assert values(again) == TYPED
    assert "broken" in again.warning[0].value


def test_every_kind_of_value_comes_back(tmp_path):
    value = [None, True, 1.5, "\ud800", (date(2027, 1, 4), time(6)), {1: datetime(2027, 1, 4, 6)}, Source("a", b"\0")]
    table = pd.DataFrame({"a": ["x", None], "b": [1.5, None], "c": pd.to_datetime(["2027-01-04", None])})
    draft_store.save(tmp_path, "value", Draft(value))
    draft_store.save(tmp_path, "table", Draft(table))
    found, _ = draft_store.load(tmp_path)
    assert found["value"].value == value
    pd.testing.assert_frame_equal(found["table"].value, table)


def test_the_edits_of_a_table_are_applied():
    table = pd.DataFrame({"job": ["a", "b"], "time": [1, 2], "due": pd.to_datetime(["2027-01-04", None])})
    edits = {"edited_rows": {1: {"due": "2027-01-05T06:00:00.000"}}, "deleted_rows": [0], "added_rows": [{"job": "c"}]}
    assert drafts._with_edits(table, edits).to_csv(index=False).splitlines()[1:] == ["b,2,2027-01-05 06:00:00", "c,,"]


def test_the_size_is_bounded(monkeypatch):
    monkeypatch.setattr(draft_store, "MAX_BYTES", 1000)
    monkeypatch.setattr(draft_store, "MAX_BYTES_OF_TABS", 1000)
    older, newer = (draft_store.tab_folder(digit * 12) for digit in "01")
    for folder in (older, newer, newer):
        draft_store.save(folder, "one", Draft("x" * 600))
    with pytest.raises(InputError, match="past the limit"):
        draft_store.save(newer, "two", Draft("x" * 600))
    os.utime(older, (0, newer.stat().st_mtime - 60))
    draft_store.forget_old_tabs()
    assert (older.exists(), newer.exists()) == (False, True)


def test_two_tabs_on_one_plan_keep_what_each_typed():
    one = opened()
    one.text_input[0].set_value("first").run()
    address = {"work": one.session_state.session.id}
    other, third = opened(**address), opened(**address)
    one.text_input[0].set_value("mine").run()
    other.text_input[0].set_value("theirs").run()
    third.button[0].click().run()
    assert "working in a copy" in other.warning[0].value
    assert opened(**address).text_input[0].value == "mine"
    assert opened(work=other.session_state.session.id).text_input[0].value == "theirs"
