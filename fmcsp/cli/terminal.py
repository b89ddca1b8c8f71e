"""Results go to standard output, all else to standard error, and users' names stay plain text in both."""

import errno
import io
import os
import re
import sys
from collections import Counter
from typing import Any, TextIO

from rich.console import Console

from fmcsp.io.json import json_values
from fmcsp.io.tables.cells.delimited import join_names
from fmcsp.results.front import Point

CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def use_utf8() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(line: str = "") -> None:
    """One unwrapped line of a result."""
    print(printable(line))


def tell(line: str) -> None:
    """One unwrapped line that is no part of the result. A log that cannot take it does not end the work."""
    try:
        print(printable(line), file=sys.stderr, flush=True)
    except OSError:
        give_up(sys.stderr)


def is_closed_pipe(error: OSError) -> bool:
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def give_up(stream: TextIO) -> None:
    """Drops what could not be written. Python would try again as it exits, and print that failure too."""
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123 (a device, not a path)
        os.dup2(nowhere.fileno(), stream.fileno())


def say_json(document: Any) -> None:
    print(json_values.dumps(document))


def say_queues(point: Point) -> None:
    """Each machine's jobs, where the sequence alone does not settle them. A job that returns has its steps named."""
    rows = point.operations or ()
    returning = {job for (job, _), visits in Counter((row.job, row.machine) for row in rows).items() if visits > 1}
    for machine, jobs in (point.queues or {}).items():
        if returning.intersection(jobs):
            own = [row for row in rows if row.machine == machine][-len(jobs) :]
            jobs = tuple(row.job + f" (step {row.step})" * (row.job in returning) for row in own)
        say(f"  {machine}: {join_names(jobs) if jobs else '(no jobs)'}")
    if rows:
        say("  On this line the queues do not settle when each step starts. --json and `export` give the times.")


def printable(text: str) -> str:
    """Spells out control characters, which a terminal would obey."""
    return CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text)
