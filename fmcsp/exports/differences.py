"""How a steady revision differs from the one before it, and what an option moves against carrying on."""

import numpy as np
import pandas as pd

from fmcsp.exports.layout import Columns, Layout
from fmcsp.model.objectives import MOVED_MINUTES
from fmcsp.planning.replan.moves import moves_of
from fmcsp.planning.schedule.operations import Operations
from fmcsp.text import wording

CHANGED = "Changed"


def marks(layout: Layout, rows: Operations) -> Columns:
    """Against the lists that the floor holds, so work that has merely slipped is marked too."""
    instance = layout.instance
    if not (instance.past and instance.is_steady):
        return {}
    before = {(row.job, row.step): row for row in instance.past.operations}

    def mark(job: str, step: int, machine: str, start: float) -> str | None:
        if not (old := before.get((job, step))):
            return "Put next" if job in instance.pinned else "New"
        shifted = bool(abs(start - old.start) > MOVED_MINUTES)
        was = [wording.clock_time(instance, old.start)] * shifted + [f"on {old.machine}"] * (old.machine != machine)
        return f"Was {' '.join(was)}" if was else None

    places = layout.names["Job"][rows.job], rows.step + 1, layout.places["Machine"][rows.machine], layout.span(rows)[0]
    texts = np.array(list(map(mark, *places)), dtype=object)
    texts[layout.begun(rows)] = None
    return {CHANGED: texts}


def moves(layout: Layout) -> pd.DataFrame:
    """A row for each step that the option moves."""
    found = moves_of(layout.instance, layout.schedule.point)
    table = pd.DataFrame(
        {"Job": [move.job for move in found], "Step": [move.step for move in found]}
        | layout.moments(From=np.array([move.old_start for move in found]))
        | {"From machine": [move.old_machine for move in found]}
        | layout.moments(To=np.array([move.start for move in found]))
        | {"To machine": [move.machine for move in found]}
    )
    return layout.rounded(table)
