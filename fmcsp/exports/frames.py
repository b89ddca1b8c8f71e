"""A front and a schedule as DataFrames for programs: the columns' names do not depend on the instance's unit."""

from typing import TYPE_CHECKING

import numpy as np

from fmcsp.exports.layout import Layout
from fmcsp.model.instance import Instance
from fmcsp.model.objectives import objectives_of
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.results.front import Point
from fmcsp.results.result import Result

if TYPE_CHECKING:
    import pandas as pd


def front_frame(result: Result) -> "pd.DataFrame":
    """A row for each point, numbered as in `result.front`, with all five objectives and its `sequence`.

    Args:
        result: What `solve` returned.

    Example:
        >>> result = fmcsp.solve(fmcsp.generate("SSU", 3, 3), evaluations=1000)
        >>> list(fmcsp.front_frame(result))
        ['makespan', 'total_flow_time', 'total_tardiness', 'late_jobs', 'changeover_time', 'sequence']
    """
    import pandas as pd  # `import fmcsp` does not wait for it.

    return pd.DataFrame(
        {
            name: [getattr(point, name) for point in result.front]
            for name in (*objectives_of(result.instance), "sequence")
        }
    )


def schedule_frame(instance: Instance, point: Point) -> "pd.DataFrame":
    """A row for each visit of a job to a machine, in the order of the sequence.

    The columns are `job`, `family`, `stage` and `machine`; `changeover` and `work`, the times that they take without
    pauses; `changeover_start`, `start` and `end`, in working time; and the job's `lateness`, on the clock. With a
    calendar, `start_date` and `end_date` follow. A line with crews, tools, tanks or routes also has `step`, from 1,
    and `freed`, the working time at which the job leaves the machine.

    Args:
        instance: The problem.
        point: One of a front of that instance, or what `evaluate` returned.

    Example:
        >>> shop = fmcsp.build([{"job": "Rye", "family": "Bread", "Mix": 20, "Bake": 10}], ["Mix", "Bake"])
        >>> fmcsp.schedule_frame(shop, fmcsp.evaluate(shop, ["Rye"]))[["job", "machine", "start", "end"]]
           job machine  start   end
        0  Rye     Mix    0.0  20.0
        1  Rye    Bake   20.0  30.0
    """
    import pandas as pd

    schedule = schedule_of(instance, point)
    layout, rows = Layout(schedule), schedule.operations.by_job()
    start, end = layout.span(rows)
    return pd.DataFrame(
        {
            "job": layout.names["Job"][rows.job],
            "family": layout.names["Family"][rows.job],
            "stage": np.array(instance.stage_names, dtype=object)[rows.stage],
            "machine": layout.places["Machine"][rows.machine],
            "changeover": rows.changeover,
            "work": rows.work,
            "changeover_start": np.where(rows.changeover > 0, rows.setup_start, np.nan),
            "start": rows.start,
            "end": rows.end,
            "lateness": schedule.lateness[rows.job],
            **(layout.moments(start_date=start, end_date=end) if instance.calendar else {}),
            **({"step": rows.step + 1, "freed": rows.freed} if instance.plant_rules else {}),
        }
    )
