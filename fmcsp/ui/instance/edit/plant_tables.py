"""An instance's crews and tools, and the rules of its stages, as tables and back."""

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial

import pandas as pd

from fmcsp.io import plant_text
from fmcsp.io.plant_text import HELD_UNTIL, RESOURCE_HEADINGS
from fmcsp.model.instance import Instance
from fmcsp.ui.instance.edit.machine_table import YES
from fmcsp.ui.instance.edit.text_cells import Problems, check_name, parse_time, text_rows, time_text

STAGE_HEADINGS = ("Machine or stage", "Held until", "Cannot pause", "Maximum wait")


def stages_table(instance: Instance) -> pd.DataFrame:
    rows = [
        (
            each.name,
            HELD_UNTIL[each.held_until] if each.held_until else "",
            YES * each.no_pause,
            "" if each.max_wait is None else time_text(each.max_wait),
        )
        for each in instance.stage_records
    ]
    return pd.DataFrame(rows, dtype=object)


def with_stages(instance: Instance, table: pd.DataFrame) -> Instance:
    problems, stages = Problems(), []
    for row, (stage, cells) in enumerate(zip(instance.stage_records, text_rows(table), strict=True), 1):
        _, held, no_pause, wait = cells
        with problems.at(row, STAGE_HEADINGS[3], stage.name):
            until, limit = plant_text.parse_held_until(held), parse_time(wait, instance.unit) if wait else None
            stages.append(replace(stage, held_until=until, no_pause=bool(no_pause), max_wait=limit))
    problems.raise_any()
    return instance if tuple(stages) == instance.stage_records else replace(instance, stages=tuple(stages))


def resources_table(instance: Instance) -> pd.DataFrame:
    """With a blank row at the end, to type in."""
    rows = [plant_text.resource_cells(each, instance.stage_records) for each in instance.resources]
    return pd.DataFrame([*rows, ("",) * len(RESOURCE_HEADINGS)], dtype=object)


def with_resources(instance: Instance, table: pd.DataFrame, shown: Instance) -> Instance:
    """A row that is as it was `shown` keeps what other edits have made of it."""
    problems, resources, rows_of = Problems(), [], dict[str, int]()
    untouched = {plant_text.resource_cells(each, shown.stage_records) for each in shown.resources}
    current = {each.name: each for each in instance.resources}
    families = list(dict.fromkeys([*instance.families, *instance.changeovers.families]))

    def at(row: int, name: str, place: int) -> AbstractContextManager[None]:
        return problems.at(row, RESOURCE_HEADINGS[place], name)

    for row, cells in enumerate(text_rows(table), 1):
        if not any(cells):
            continue
        with at(row, "", 0):
            check_name(cells[0], row, rows_of)
        if tuple(cells) not in untouched:
            faults = partial(at, row, cells[0])
            resources.append(plant_text.parse_resource(cells, instance.stage_records, families, faults))
        elif cells[0] in current:
            resources.append(current[cells[0]])
    problems.raise_any()
    return replace(instance, resources=tuple(resources))
