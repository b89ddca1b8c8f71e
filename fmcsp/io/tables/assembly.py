"""Makes one instance of the tables in a planner's files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fmcsp.errors import InputError, did_you_mean, listed, located
from fmcsp.io.source import Source
from fmcsp.io.tables.carry_over import keeping, kept_tables, new_changeovers, recall
from fmcsp.io.tables.cells import delimited, hidden_rows
from fmcsp.io.tables.cells.finding import tables_in
from fmcsp.io.tables.cells.sheet import Sheet, check_cells, key
from fmcsp.io.tables.cells.table import JOB_KINDS, Table
from fmcsp.io.tables.changeovers import attributes, groups, resolving, rules
from fmcsp.io.tables.columns.job_columns import Clues
from fmcsp.io.tables.inquiry import Inquiry
from fmcsp.io.tables.machines.resources import read_resources
from fmcsp.io.tables.machines.settings import PlanSettings, read_plan
from fmcsp.io.tables.machines.shop import MachineTables
from fmcsp.io.tables.orders.jobs import read_jobs
from fmcsp.io.tables.orders.joining import OrderTables, find_orders, lists_machines
from fmcsp.io.workbooks import opening
from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance, MissingChangeovers, check_size
from fmcsp.model.job import Job
from fmcsp.model.machine import machine_arguments
from fmcsp.model.routes import OVERTAKING_NOTE, switches_overtaking_on
from fmcsp.model.time.calendar import Calendar


def read(sources: Sequence[Source], inquiry: Inquiry, calendar: Calendar | None, keep: Instance | None) -> Instance:
    files = ", ".join(source.name for source in sources)
    sheets: list[Sheet] = []
    for source in sources:
        sheets += _sheets(source)
        check_cells(sum(len(row) for sheet in sheets for row in sheet.rows.values()), files)
    return inquiry.asking_once(lambda trial: _read(sheets, files, trial, calendar, keep))


def _read(
    sheets: Sequence[Sheet], files: str, inquiry: Inquiry, calendar: Calendar | None, keep: Instance | None
) -> Instance:
    told = [option for option in inquiry.answers if option.startswith(("column:", "sheet_unit:"))]
    recall.recall_answers(sheets, keep is not None, inquiry)
    tables = [table for sheet in sheets for table in tables_in(sheet, inquiry.answers)]
    kept = recall.kept_tables(keep.kept_reading if keep else None, inquiry.answers)
    if told and not inquiry.in_person:
        _check_subjects(told, [*tables, *kept], files)
    if keep:
        tables, kept = kept_tables.fitted(tables, kept, keep, inquiry)
    inquiry.tables = [table for table in tables if table.kind in JOB_KINDS or table.has_told_roles] + kept
    inquiry.tables += [
        table for table in tables if table.kind == "machines" and table.rows and not table.has_told_roles
    ]
    changeover_tables = _of_changeovers(tables)
    named_families = rules.families_named(changeover_tables)
    described_by = attributes.attributes_of(rules.attributes_named(changeover_tables))

    def take_orders(clues: Clues, others: Sequence[Table]) -> OrderTables:
        orders = find_orders(tables, kept, clues, files, inquiry)
        used = [*orders.tables, *orders.machine_lists, *others]
        _account_for(sheets, tables, used, keep is not None, inquiry)
        inquiry.notes += [note for table in used for note in table.sheet.notes]
        inquiry.notes += [f"{table.sheet.place} is kept from before." for table in kept if table in used]
        inquiry.tables = list(dict.fromkeys([*orders.tables, *inquiry.tables]))
        return replace(orders, table=hidden_rows.settle(orders.table, inquiry))

    others, earlier = [table for table in tables if table.kind not in JOB_KINDS], keep.calendar if keep else None
    plan = read_plan(table, inquiry, earlier) if (table := _only(others, "plan")) else PlanSettings(calendar=earlier)
    if inquiry.bookings:
        # A Settings sheet that comes along with the export must not move what has begun.
        later = plan.calendar and earlier and replace(plan.calendar, start=earlier.start, time_zone=earlier.time_zone)
        plan = replace(plan, calendar=later)
    inquiry.answers = {**plan.answers, **inquiry.answers}
    shop = MachineTables([table for table in others if table.kind == "machines"], inquiry)
    if keep:
        apart = plan.is_saved or bool(inquiry.bookings and keeping.has_steps_apart(keep))
        clues = keeping.clues(keep, named_families, described_by if changeover_tables else None)
        clues = replace(clues, between_jobs=rules.are_between_jobs(changeover_tables), steps_stay_apart=apart)
        orders = take_orders(clues, others)
        plan = replace(plan, calendar=calendar or plan.calendar)
        return _with_new_jobs(keep, orders, clues, others, shop, plan, inquiry)

    stages, between_jobs = shop.stages(shop.machines), rules.are_between_jobs(changeover_tables)
    clues = Clues(shop.machines, *rules.machines_named(changeover_tables), named_families, stages, described_by)
    clues = replace(clues, order_is_open=shop.order_is_open, between_jobs=between_jobs, steps_stay_apart=plan.is_saved)
    orders = take_orders(clues, others)
    found = read_jobs(orders, clues, inquiry)
    if described_by:
        found = attributes.with_families(found, described_by, orders.table.sheet.place, inquiry)

    with located(files):
        line = shop.layout(found.machines, {} if found.stages is stages else found.stages)
    needed, set_up_for = shop.with_set_up_for(found.families, line)
    given = rules.read_rules(changeover_tables, list(dict.fromkeys([*line.names, *found.machines])), inquiry)
    if given and found.groups and not described_by:
        changeovers, kept_rules = groups.by_group(given, line, needed, found.groups, inquiry), None
    elif given:
        resolve = resolving.by_attribute if described_by else resolving.by_family
        changeovers, kept_rules = resolve(given, line, needed, inquiry)
    else:
        with located(files):
            check_size(0, len(needed), len(line.machines))
        changeovers, kept_rules = Changeovers.filled(list(needed), len(line.machines)), None
        inquiry.notes.append("No changeover table was found, so changeovers take no time.")
    calendar, pinned = calendar or plan.calendar, plan.pins([job.name for job in found.jobs], inquiry)
    machines, reading = shop.records(line, calendar, set_up_for), recall.reading_of(orders, None, inquiry)
    crews = [table for table in others if table.kind == "resources"]
    resources = read_resources(crews, line.stage_records, [*needed, *changeovers.families], inquiry)
    with_rules, overtaking = shop.with_stage_rules(line), _overtaking(plan, None, found.jobs, inquiry)
    inquiry.refuse_problems()
    try:
        with located(files):
            return Instance(
                plan.name or Path(orders.table.sheet.file).stem,
                jobs=shop.on_each_copy(found.jobs, found.machines),
                changeovers=changeovers,
                unit=plan.unit,
                calendar=calendar,
                notes=tuple(dict.fromkeys(inquiry.notes)),
                stages=with_rules,
                resources=resources,
                split_families=plan.split_families,
                overtaking=overtaking,
                pinned=pinned,
                changeover_rules=kept_rules,
                kept_reading=reading,
                **machine_arguments(machines),
            )
    except MissingChangeovers as error:
        if not described_by:
            _point_at_strangers(error, needed, [each for each in changeovers.families if key(each) in named_families])
        raise


def _overtaking(plan: PlanSettings, keep: Instance | None, jobs: Sequence[Job], inquiry: Inquiry) -> bool:
    if "overtaking" in plan.stated:
        return plan.overtaking
    so_far = bool(keep and keep.overtaking)
    if not so_far and switches_overtaking_on(jobs, keep.all_jobs if keep else ()):
        inquiry.notes.append(OVERTAKING_NOTE)
        return True
    return so_far


def _of_changeovers(tables: Sequence[Table]) -> list[Table]:
    return [table for table in tables if table.kind in ("rules", "matrix") and table.rows]


def _sheets(source: Source) -> list[Sheet]:
    sheets = opening.read(source) if opening.recognises(source) else [delimited.read(source)]
    return [sheet for sheet in sheets if sheet.rows and key(sheet.name) != "help"]


def _check_subjects(options: Sequence[str], tables: Sequence[Table], files: str) -> None:
    """An answer about a column or sheet that is not there is a slip, and would otherwise do nothing."""
    columns = [
        (table.label, table.name_of(column), each.text) for table in tables for column, each in table.headings.items()
    ]
    known = {
        "column": [f"{label}{name}" for sheet, *names in columns for name in names for label in ("", f"{sheet}!")],
        "sheet_unit": [table.label for table in tables],
    }
    for kind, _, subject in (option.partition(":") for option in options):
        if tables and kind in known and key(subject) not in map(key, known[kind]):
            what = "column" if kind == "column" else "sheet"
            raise InputError(f"{files}: there is no {what} '{subject}'.{did_you_mean(subject, known[kind])}")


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
        is_other = any(table.kind == "jobs" or table.columns("item") or lists_machines(table) for table in own)
        if promised and not has_changeovers and not is_other:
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


def _with_new_jobs(
    keep: Instance,
    orders: OrderTables,
    clues: Clues,
    others: Sequence[Table],
    shop: MachineTables,
    plan: PlanSettings,
    inquiry: Inquiry,
) -> Instance:
    line, changeover_tables = shop.kept_line(keep), _of_changeovers(others)
    table, spellings = orders.table, {key(family): family for family in keep.changeovers.families}
    inquiry.answers = {option: answer for option, answer in inquiry.answers.items() if option != "machines"}
    found = read_jobs(orders, clues, inquiry)
    if clues.attributes:
        found = attributes.with_families(found, clues.attributes, table.sheet.place, inquiry)
    inquiry.refuse_problems()
    places = {spellings.get(key(family), family): place for family, place in found.families.items()}
    jobs = tuple(replace(job, family=spellings.get(key(job.family), job.family)) for job in found.jobs)
    jobs = keeping.with_their_rules(keep, jobs, found.stated, [] if inquiry.bookings else inquiry.notes)
    pinned = (
        ()
        if inquiry.bookings
        else plan.pins([job.name for job in jobs], inquiry) or keeping.pins(keep, jobs, inquiry.notes)
    )
    running, set_up_for = keeping.set_up_for(keep, shop, line, [*spellings.values(), *places], inquiry)
    needed = places | running | places
    if inquiry.bookings:
        needed |= {job.family: keep.name for job in keep.all_jobs if job.family not in needed}
    if about_shop := [each.label for each in others if each.kind in ("machines", "resources", "plan") and each.rows]:
        inquiry.notes.append(f"What {listed(about_shop)} gives replaces what '{keep.name}' had.")
    if changeover_tables:
        changeovers, kept_rules = new_changeovers.read(keep, changeover_tables, needed, inquiry)
        known = [*keep.changeovers.families, *(each for each in changeovers.families if key(each) in clues.families)]
    else:
        kept = "line and its changeovers" if about_shop else "machines, changeovers and shifts"
        inquiry.notes.append(f"The {kept} are those of '{keep.name}'.")
        with located(table.sheet.file):
            changeovers, kept_rules = keeping.changeovers(keep, needed, inquiry)
        known = list(keep.changeovers.families)
    reading = recall.reading_of(orders, keep.kept_reading, inquiry)
    stated = {"name": Path(table.sheet.file).stem, **plan.stated, "stages": shop.with_stage_rules(line)}
    stated["overtaking"] = _overtaking(plan, keep, jobs, inquiry)
    if crews := [each for each in others if each.kind == "resources" and each.rows]:
        stated["resources"] = read_resources(crews, line.stage_records, [*needed, *changeovers.families], inquiry)
    elif keep.resources:
        inquiry.notes.append(f"Crews and tools are kept from before: {listed(each.name for each in keep.resources)}.")
    records = shop.records(line, plan.calendar, set_up_for)
    stated |= machine_arguments(keeping.machines(keep, records, shop, line, plan.calendar, inquiry))
    inquiry.refuse_problems()
    notes = tuple(dict.fromkeys(inquiry.notes))
    try:
        with located(table.sheet.file):
            return replace(
                keep,
                kept_reading=reading,
                jobs=jobs,
                pinned=pinned,
                calendar=plan.calendar,
                past=None,
                notes=notes,
                changeovers=changeovers,
                changeover_rules=kept_rules,
                **stated,
            )
    except MissingChangeovers as error:
        _point_at_strangers(error, needed, known)
        raise


def _point_at_strangers(error: MissingChangeovers, places: Mapping[str, str], known: Sequence[str]) -> None:
    """A family without any changeover is more often misspelt than new, so the message begins with its cell."""
    strangers = [family for family in places if family not in known]
    lines = [
        f"{places[family]}: the family '{family}' has no changeovers.{did_you_mean(family, known)}"
        for family in strangers[:10]
    ]
    more = [f"Nor have {listed(strangers[10:])}."] * (len(strangers) > 10)
    error.hints = (*lines, *more)
    error.args = ("\n".join([*error.hints, str(error)]),)
