"""Makes one instance of the tables in a planner's files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.io.source import Source
from fmcsp.io.tables import attributes, delimited, hidden, keeping, resolving, rules
from fmcsp.io.tables.finding import tables_in
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.job_columns import Clues
from fmcsp.io.tables.jobs import read_jobs
from fmcsp.io.tables.settings import Plan, read_plan
from fmcsp.io.tables.sheet import Sheet, check_cells, key
from fmcsp.io.tables.shop import Shop
from fmcsp.io.tables.table import Table
from fmcsp.io.workbooks import opening
from fmcsp.model.calendar import Calendar
from fmcsp.model.changeovers import Changeovers
from fmcsp.model.instance import Instance, MissingChangeovers, check_size


def read(
    sources: Sequence[Source], answers: Mapping[str, str], calendar: Calendar | None, keep: Instance | None
) -> Instance:
    inquiry = Inquiry(answers)
    files = ", ".join(source.name for source in sources)
    sheets: list[Sheet] = []
    for source in sources:
        sheets += _sheets(source)
        check_cells(sum(len(row) for sheet in sheets for row in sheet.rows.values()), files)
    tables = [table for sheet in sheets for table in tables_in(sheet)]
    jobs_table = _jobs_table(tables, files, inquiry)
    others = [] if keep else [table for table in tables if table.kind not in ("jobs", "possible jobs")]
    _account_for(sheets, tables, [jobs_table, *others], keep is not None, inquiry)
    inquiry.notes += [note for table in (jobs_table, *others) for note in table.sheet.notes]
    jobs_table = hidden.settle(jobs_table, inquiry)
    name = Path(jobs_table.sheet.file).stem
    if keep:
        return _with_new_jobs(keep, name, jobs_table, calendar or keep.calendar, inquiry)

    plan = read_plan(table, inquiry) if (table := _only(others, "plan")) else Plan()
    inquiry.answers = {**plan.answers, **inquiry.answers}
    shop = Shop([table for table in others if table.kind == "machines"], inquiry)
    changeover_tables = [table for table in others if table.kind in ("rules", "matrix") and table.rows]
    named_families = rules.families_named(changeover_tables)
    described_by = attributes.attributes_of(rules.attributes_named(changeover_tables))
    stages = shop.stages(shop.machines)
    clues = Clues(shop.machines, *rules.machines_named(changeover_tables), named_families, stages, described_by)
    skips = inquiry.answers.get("blank_times") == "skip" or any(len(own) > 1 for own in stages.values())
    found = read_jobs(jobs_table, clues, inquiry, None if skips else 0.0)
    if described_by:
        found = attributes.with_families(found, described_by, jobs_table.sheet.place, inquiry)

    with located(files):
        line = shop.layout(found.machines)
    needed, set_up_for = shop.with_set_up_for(found.families, line)
    if given := rules.read_rules(changeover_tables, list(dict.fromkeys([*line.names, *found.machines])), inquiry):
        resolve = resolving.by_attribute if described_by else resolving.by_family
        changeovers, kept_rules = resolve(given, line, needed, inquiry)
    else:
        with located(files):
            check_size(0, len(needed), len(line.machines))
        changeovers, kept_rules = Changeovers.filled(list(needed), len(line.machines)), None
        inquiry.notes.append("No changeover table was found, so changeovers take no time.")
    calendar, pinned = calendar or plan.calendar, plan.pins([job.name for job in found.jobs], inquiry)
    states = shop.states(line, calendar)
    inquiry.refuse_problems()
    try:
        with located(files):
            return Instance(
                plan.name or name,
                line.machines,
                shop.on_each_copy(found.jobs, found.machines),
                changeovers,
                set_up_for=set_up_for,
                unit=plan.unit,
                calendar=calendar,
                notes=tuple(dict.fromkeys(inquiry.notes)),
                stages=line.stages,
                split_families=plan.split_families,
                overtaking=plan.overtaking,
                pinned=pinned,
                changeover_rules=kept_rules,
                **states,
            )
    except MissingChangeovers as error:
        if not described_by:
            _point_at_strangers(error, needed, [each for each in changeovers.families if key(each) in named_families])
        raise


def _sheets(source: Source) -> list[Sheet]:
    sheets = opening.read(source) if opening.recognises(source) else [delimited.read(source)]
    return [sheet for sheet in sheets if sheet.rows and key(sheet.name) != "help"]


def _jobs_table(tables: Sequence[Table], files: str, inquiry: Inquiry) -> Table:
    possible = [table for table in tables if table.kind in ("jobs", "possible jobs")]
    likely = [table for table in possible if table.kind == "jobs"] or possible
    if not likely:
        raise InputError(
            f"{files}: no jobs table was found. It needs a row of headings such as Job, Family, and one for each "
            "machine, with a row for each job below."
        )
    likely = [table for table in likely if table.rows] or likely[:1]
    if len(likely) == 1 and (len(possible) == 1 or "jobs_sheet" not in inquiry.answers):
        return likely[0]
    labels = [table.sheet.name or table.sheet.file for table in possible]
    choices = {
        label if labels.count(label) == 1 else f"{label} {number}": table
        for number, (label, table) in enumerate(zip(labels, possible, strict=True), 1)
    }
    meanings = {label: f"{table.sheet.place}, from row {table.top}" for label, table in choices.items()}
    text = f"{files}: more than one table could hold the jobs. Which is to be planned?"
    return choices[inquiry.ask(text, "jobs_sheet", meanings, likely[0].preview())]


def _account_for(
    sheets: Sequence[Sheet], tables: Sequence[Table], used: Sequence[Table], jobs_only: bool, inquiry: Inquiry
) -> None:
    """Lists what is not used. A whole file, or a sheet that says it holds changeovers, was surely meant to be."""
    has_changeovers = jobs_only or any(table.kind in ("rules", "matrix") for table in used)
    for sheet in sheets:
        own = [table for table in tables if table.sheet.place == sheet.place]
        if any(table in used for table in own):
            inquiry.notes += [
                f"{sheet.place}: the table from row {table.top} was left out." for table in own if table not in used
            ]
            continue
        promised = not sheet.name or any(word in key(sheet.name) for word in ("changeover", "setup", "set-up"))
        if promised and not has_changeovers and not any(table.kind == "jobs" for table in own):
            inquiry.problems.append(
                f"{sheet.place}: no changeovers were recognised here. Head them Machine, From, To, Time, or make a "
                "matrix with the families along the top and down the side."
            )
        inquiry.notes.append(f"Left out: {sheet.place}.")


def _only(tables: Sequence[Table], kind: str) -> Table | None:
    found = [table for table in tables if table.kind == kind]
    if len(found) > 1:
        raise InputError(f"{found[1].sheet.place}: {found[0].sheet.place} also describes the {kind}. Keep one.")
    return found[0] if found else None


def _with_new_jobs(keep: Instance, name: str, table: Table, calendar: Calendar | None, inquiry: Inquiry) -> Instance:
    spellings = {key(family): family for family in keep.changeovers.families}
    clues = Clues(
        keep.machines,
        (),
        True,
        spellings,
        {each.name: each.machines for each in keep.stages},
        keeping.attribute_names(keep),
    )
    inquiry.answers = {option: answer for option, answer in inquiry.answers.items() if option != "machines"}
    found = read_jobs(table, clues, inquiry, keeping.blank_time(keep))
    if clues.attributes:
        found = attributes.with_families(found, clues.attributes, table.sheet.place, inquiry)
    inquiry.refuse_problems()
    places = {spellings.get(key(family), family): place for family, place in found.families.items()}
    jobs = tuple(replace(job, family=spellings.get(key(job.family), job.family)) for job in found.jobs)
    jobs, pinned = keeping.with_their_rules(keep, jobs, inquiry.notes), keeping.pins(keep, jobs, inquiry.notes)
    with located(table.sheet.file):
        changeovers, kept_rules = keeping.changeovers(keep, places, inquiry)
    notes = tuple(dict.fromkeys(inquiry.notes))
    try:
        with located(table.sheet.file):
            return replace(
                keep,
                name=name,
                jobs=jobs,
                pinned=pinned,
                calendar=calendar,
                past=None,
                notes=notes,
                changeovers=changeovers,
                changeover_rules=kept_rules,
            )
    except MissingChangeovers as error:
        _point_at_strangers(error, places, keep.changeovers.families)
        raise


def _point_at_strangers(error: MissingChangeovers, places: Mapping[str, str], known: Sequence[str]) -> None:
    """A family without any changeover is more often misspelt than new, so the message begins with its cell."""
    strangers = [family for family in places if family not in known]
    lines = [
        f"{places[family]}: the family '{family}' has no changeovers.{did_you_mean(family, known)}"
        for family in strangers[:10]
    ]
    more = [f"Nor have {listed(strangers[10:])}."] * (len(strangers) > 10)
    error.args = ("\n".join([*lines, *more, str(error)]),)
