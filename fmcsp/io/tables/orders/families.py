"""Each job's family: from the orders, from its part, or from the setup groups of its operations."""

from collections.abc import Mapping, Sequence

from fmcsp.io.tables.cells.sheet import key
from fmcsp.io.tables.cells.table import Table
from fmcsp.io.tables.columns.headings import words
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.orders.job_rows import Listing
from fmcsp.io.tables.orders.joining import OrderTables
from fmcsp.io.tables.orders.meanings import Meanings
from fmcsp.io.tables.orders.steps import Steps
from fmcsp.model.changeovers.rules import BLANK


def has_groups(orders: OrderTables, meanings: Meanings) -> bool:
    """Whether the operations of one job differ in their group. Under the heading Family, that is a mistake."""
    table, column = meanings.family or (None, 0)
    if (
        table is not meanings.timed
        or meanings.machine is None
        or words(meanings.timed.headings[column].text) == ["family"]
    ):
        return False
    table, owner = meanings.timed, meanings.job if table is orders.table else orders.links[0].key
    pairs = {(key(table.text(row, owner)), key(group)) for row in table.rows if (group := table.text(row, column))}
    return len(pairs) > len(dict(pairs))


def groups_of(steps: Steps, timed: Listing, meanings: Meanings, inquiry: Inquiry) -> dict[str, dict[int, str]]:
    """Each job's setup group in each stage that it visits."""
    column, spellings = meanings.family[1] if meanings.family else 0, dict[str, str]()
    groups: dict[str, dict[int, str]] = {}
    for job, route in steps.items():
        for step, row in route:
            name = timed.table.name(row, column, inquiry.problems) or BLANK
            if groups.setdefault(job, {}).setdefault(step.stage, name := spellings.setdefault(key(name), name)) != name:
                place = timed.table.sheet.at(row, column)
                inquiry.problems.append(
                    f"{place}: '{job}' returns to this stage in another group. Give both one group."
                )
    return groups


def families_of(
    named: dict[str, str],
    groups: Mapping[str, Mapping[int, str]],
    jobs: Sequence[str],
    listings: Mapping[Table, Listing],
    meanings: Meanings,
    clues: Clues,
    inquiry: Inquiry,
) -> tuple[dict[str, str], dict[str, str]]:
    """Each job's family, and the cell that first names each family. `named` are those in the orders themselves."""
    orders = next(iter(listings))
    source, column = meanings.family or (orders, meanings.job or 0)
    cells = listings[source].places(column)
    if groups:
        stages = range(1 + max(map(max, groups.values())))
        named = {job: " / ".join(own.get(stage, "-") for stage in stages) for job, own in groups.items()}
        inquiry.notes.append(f"Each machine changes over by its own '{source.headings[column].text}'.")
    elif source is not orders:
        named = listings[source].texts(column, inquiry)
        for job in jobs:
            if job not in named and (job in cells or source is not meanings.timed):
                place = cells.get(job, source.sheet.place)
                inquiry.problems.append(f"{place}: job '{job}' has no family. Give it one.")
    elif not meanings.family and clues.needs_family:
        reason = "The changeovers are from job to job" if clues.between_jobs else "There is no family column"
        inquiry.notes.append(f"{reason}, so each job is its own family.")
    families = {job: named.get(job, job) for job in jobs}
    places: dict[str, str] = {}
    for job, family in families.items():
        places.setdefault(family, cells.get(job, source.sheet.place))
    return families, places
