import socket

import pytest

from fmcsp.cli import dashboard
from fmcsp.resources import APP_FOLDER


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


def test_a_given_port_in_use_is_refused(command, busy_port):
    done = command("dashboard", "--port", busy_port, "--no-browser")
    assert done.status == 2
    assert f"port {busy_port} is in use" in done.err


def test_without_a_port_the_next_free_one_is_taken(busy_port, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as server:
        free_port = server.getsockname()[1]
    monkeypatch.setattr(dashboard, "USUAL_PORTS", [busy_port, free_port])
    assert dashboard.choose_port(None) == free_port


@pytest.mark.parametrize("open_browser", [True, False])
def test_the_server_is_held_to_loopback(open_browser):
    arguments = dashboard.streamlit_arguments(8600, open_browser=open_browser)
    assert {"--server.address=127.0.0.1", "--server.port=8600"} <= set(arguments)
    assert ("--server.headless=False" in arguments) == open_browser


def test_the_settings_lie_beside_the_script_where_streamlit_finds_them():
    assert (APP_FOLDER / "app.py").is_file()
    assert (APP_FOLDER / ".streamlit" / "config.toml").is_file()
