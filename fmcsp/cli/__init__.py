"""The command line. Each module holds a command or a group of them; this one lists them."""

import atexit
import errno
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import fmcsp
from fmcsp.cli import (
    compare,
    dashboard,
    explain,
    export,
    indicators,
    instances,
    promise,
    review,
    solve,
    terminal,
    update,
    what_if,
)
from fmcsp.cli.parameter_flags import CommandWithParameters
from fmcsp.errors import InputError

__all__ = ["main"]

REFUSED = 2
NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(dashboard.dashboard)
app.command(cls=CommandWithParameters)(solve.solve)
app.command()(update.update)
app.command()(instances.evaluate)
app.command()(instances.convert)
app.command()(instances.generate)
app.command()(indicators.indicators)
app.command(cls=CommandWithParameters)(compare.compare)
app.command()(export.export)
app.command()(explain.explain)
app.command()(review.review)
app.command()(what_if.what_if)
app.command()(what_if.remedies)
app.command()(promise.promise)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fmcsp {fmcsp.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Finds trade-offs between makespan and total flow time for a flow line with family changeovers."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs one command and exits."""
    terminal.use_utf8()
    # Loading numba makes a million objects that live to the end. Sweeping them, then and at exit, costs 0.4 s.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        _run(arguments)
    except InputError as error:
        for line in f"Error: {error}".split("\n"):
            terminal.tell(line)
        sys.exit(REFUSED)


def _run(arguments: Sequence[str] | None) -> None:
    try:
        try:
            app(arguments, prog_name="fmcsp")
        finally:
            print(end="", flush=True)  # Short output meets a full disk only now.
    except OSError as error:
        if terminal.is_closed_pipe(error):
            terminal.give_up(sys.stdout)
            sys.exit(1)  # Quietly, as Typer does: the reader, such as `head`, has seen enough.
        if error.errno not in NO_ROOM:
            raise
        terminal.give_up(sys.stdout)
        place = error.filename or "the output"
        raise InputError(f"{place} cannot be written ({error.strerror}). Free some space, and try again.") from None
