"""The `dashboard` command."""

import errno
import os
import socket
from typing import Annotated

import typer

from fmcsp.errors import InputError
from fmcsp.resources import APP_FOLDER

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)


def dashboard(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Where to listen.", show_default="the first free from 8501")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
) -> None:
    """Serve the dashboard, to this computer only. Ctrl-C stops it."""
    arguments = streamlit_arguments(choose_port(port), open_browser=not no_browser)
    # Imported here so that the other commands do not wait for Streamlit.
    from streamlit.web import cli as streamlit_command

    from fmcsp.ui.session import warm_up

    warm_up.start()
    streamlit_command.main(arguments, prog_name="streamlit")


def streamlit_arguments(port: int, *, open_browser: bool) -> list[str]:
    """The other settings are in .streamlit/config.toml, which Streamlit finds beside the script from any folder."""
    return [
        "run",
        str(APP_FOLDER / "app.py"),
        f"--server.address={LOOPBACK}",
        f"--server.port={port}",
        f"--server.headless={not open_browser}",
    ]


def choose_port(wanted: int | None) -> int:
    if wanted is not None:
        if obstacle := _obstacle(wanted):
            raise InputError(f"port {wanted} {obstacle}. Choose another, or leave out --port to take a free one.")
        return wanted
    for port in USUAL_PORTS:
        if not _obstacle(port):
            return port
    raise InputError(f"no port from {USUAL_PORTS[0]} to {USUAL_PORTS[-1]} is free. Choose one with --port.")


def _obstacle(port: int) -> str:
    """Why the server could not listen on `port`; empty if it could."""
    with socket.socket() as trial:
        # A port that was just closed counts as free. On Windows this option would let a port in use pass too.
        if os.name != "nt":
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            trial.bind((LOOPBACK, port))
        except OSError as error:
            return "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
    return ""
