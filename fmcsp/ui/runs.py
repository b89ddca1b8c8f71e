"""Runs that go on while the user changes page. They belong to the server, and a page finds one by its id."""

import logging
import secrets
import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from fmcsp.errors import InputError
from fmcsp.instance import Instance
from fmcsp.result import Progress, Result
from fmcsp.solving import prepare, solve

MOST_KEPT = 16


@dataclass(frozen=True)
class Request:
    instance: Instance
    algorithm: str = "auto"
    seconds: float | None = None
    evaluations: int | None = None
    seed: int = 1
    threads: int | None = None
    parameters: tuple[tuple[str, Any], ...] = ()


@dataclass
class Run:
    request: Request
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    waiting_for: str = "Compiling the solver for this computer: about half a minute, once."
    progress: Progress | None = None
    result: Result | None = None
    error: str = ""


_runs: OrderedDict[str, Run] = OrderedDict()
_lock = threading.Lock()
_cores = threading.Lock()
"""Every run uses all cores, so runs take turns; otherwise a second of budget would mean nothing."""


def start(request: Request) -> Run:
    """A finished run of the same request, or else a new one."""
    with _lock:
        for run in _runs.values():
            if run.result and not run.result.stopped and run.request == request:
                _runs.move_to_end(run.id)
                return run
        run = Run(request)
        _runs[run.id] = run
        for old in [each for each in _runs.values() if each.done.is_set()][:-MOST_KEPT]:
            del _runs[old.id]
    threading.Thread(target=_carry_out, args=(run,), name=f"fmcsp-run-{run.id}", daemon=True).start()
    return run


def find(run_id: str | None) -> Run | None:
    return _runs.get(run_id or "")


def _carry_out(run: Run) -> None:
    request = run.request
    try:
        prepare(request.algorithm)
        run.waiting_for = "Waiting for another run to end."
        with _cores:
            run.waiting_for = "Starting."
            run.result = solve(
                request.instance,
                request.algorithm,
                seconds=request.seconds,
                evaluations=request.evaluations,
                seed=request.seed,
                threads=request.threads,
                parameters=dict(request.parameters),
                on_progress=lambda progress: setattr(run, "progress", progress),
                stop=run.stop,
            )
    except InputError as error:
        run.error = str(error)
    except Exception as error:
        logging.getLogger(__name__).exception("A run failed")
        run.error = f"The run failed ({type(error).__name__}: {error}). The server's log has the details."
    finally:
        run.done.set()
