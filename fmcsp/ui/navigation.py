"""The menu, and what every page does first."""

from typing import Any

import streamlit as st

from fmcsp.resources import APP_FOLDER
from fmcsp.solver.solving import is_compiling, is_prepared
from fmcsp.ui.common.text import show_error
from fmcsp.ui.session import state, warm_up
from fmcsp.ui.session.background import COMPILING

PAGES = {
    "instance": ("Instance", "inventory_2", "What are we planning?"),
    "solve": ("Solve", "scatter_plot", "What are my options?"),
    "schedule": ("Schedule", "view_timeline", "What goes to the floor?"),
    "compare": ("Compare", "balance", "Which algorithm is better?"),
    "learn": ("Learn", "school", "Why is there no single best schedule?"),
}
# A section of the menu would fold its pages away, so a rule stands between the planner's three and the others.
_RULE = """<style>
[data-testid="stTopNavLinkContainer"]:has(a[href$="/compare"]) {
  margin-left: 1.25rem; padding-left: 1.25rem; border-left: 1px solid #8A8F98 }
[data-testid="stSidebarNavLinkContainer"]:has(a[href$="/compare"]) {
  margin-top: 0.75rem; padding-top: 0.75rem; border-top: 1px solid #8A8F98 }
</style>"""
_MENU_SHOWN = "menu_shown"


def page(name: str) -> Any:
    title, icon, question = PAGES[name]
    path = APP_FOLDER / "pages" / f"{name}.py"
    return st.Page(path, title=title, icon=f":material/{icon}:", url_path=name, help=question)


def menu() -> Any:
    """Shows the menu and returns the page to run."""
    st.set_page_config(page_icon=str(APP_FOLDER / "pages" / "icon.svg"), layout="wide")
    st.session_state[_MENU_SHOWN] = True
    # Streamlit's default page has no address of its own, so a hidden one forwards.
    home = st.Page(_go_home, title="FMCSP Planner", default=True, visibility="hidden")
    return st.navigation([home, *map(page, PAGES)], position="top")


def _go_home() -> None:
    if not {"work", "sample"} & st.query_params.keys() and (work_id := state.plan_in_use()):
        st.query_params["work"] = work_id
        go_to("schedule")
    go_to("instance")


def go_to(name: str) -> None:
    st.switch_page(page(name), query_params=st.query_params.to_dict())


def open_page(name: str) -> None:
    # A link into a server that has just started runs the page without app.py.
    if _MENU_SHOWN not in st.session_state:
        menu()
        st.rerun()
    st.set_page_config(page_title=f"{PAGES[name][0]} · FMCSP Planner")
    st.html(_RULE)
    warming = warm_up.start()
    if warming.is_alive():
        with st.bottom:
            _follow_warm_up()
    elif warming.failure and not is_prepared("auto"):
        with st.bottom:
            show_error(warming.failure)


@st.fragment(run_every=1)
def _follow_warm_up() -> None:
    warming = warm_up.start()
    if warming.failure:
        show_error(warming.failure)
    elif warming.is_alive() and is_compiling():
        st.caption(f":material/hourglass_top: {COMPILING}")
