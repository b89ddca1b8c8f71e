"""Which browser tabs are open. One that is in the background, or on another page, keeps its connection."""

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx


def current() -> str | None:
    """The tab whose page this thread is drawing, if any."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else None


def is_open(tab: str) -> bool:
    """Without a server, nothing can close a tab."""
    return not runtime.exists() or runtime.get_instance().is_active_session(tab)
