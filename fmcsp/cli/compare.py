"""The `compare` command."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import progress as bars

from fmcsp.cli import terminal, waiting
from fmcsp.cli.arguments import (
    DEFAULT_OBJECTIVES,
    Evaluations,
    Objectives,
    Seconds,
    SplitFamilies,
    read_instance,
    read_objectives,
    split_names,
)
from fmcsp.cli.parameter_flags import parameters_for
from fmcsp.errors import InputError
from fmcsp.io.source import as_text
from fmcsp.model.instance import Instance
from fmcsp.solver.budget import Budget
from fmcsp.solver.own.script import Script, names_a_file
from fmcsp.text import scores, wording

if TYPE_CHECKING:
    from fmcsp.study.analysis import Analysis
    from fmcsp.study.design import RunRecord

SOME_RUNS_FAILED = 1


def compare(
    context: typer.Context,
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Each file is one instance.")],
    algorithms: Annotated[
        str, typer.Option(metavar="A,B", help="From docs/reference/algorithms.md, or my_file.py:my_search.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder: a new one, or one to go on with.")],
    objectives: Objectives = DEFAULT_OBJECTIVES,
    split_families: SplitFamilies = False,
    runs: Annotated[int, typer.Option(help="How many seeds each algorithm gets on each instance.")] = 10,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    workers: Annotated[int | None, typer.Option(help="How many runs at once.", show_default="one a core")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Compare algorithms over repeated runs. Ctrl-C stops; the same command goes on from there."""
    # Imported here so that the other commands do not wait for numba, SciPy and Plotly.
    from fmcsp.study.analysis import analyse
    from fmcsp.study.design import Study
    from fmcsp.study.folder import StudyFolder
    from fmcsp.study.running import run_study

    names, scripts = _read_algorithms(algorithms)
    axes, instances = read_objectives(objectives), _labelled(files)
    if split_families:
        instances = {label: replace(instance, split_families=True) for label, instance in instances.items()}
    study = Study(instances, names, runs, Budget(seconds, evaluations), {}, axes.names, scripts)
    study = replace(study, parameters=parameters_for(context, list(map(study.record, names))))
    folder, total = StudyFolder(out), len(study.run_keys())
    folder.check(study)
    done = sum(not record.error for record in folder.records()) if folder.holds_study() else 0
    if done:
        terminal.tell(f"Going on with the study in {out}: {done} of {total} runs are done.")
    for instance in instances.values():
        if nothing_due := scores.nothing_due(instance, axes):
            terminal.tell(f"Note: {nothing_due}")
    if scheduler is None:  # a wrong address should not have to wait for the compiler
        for name, instance in product(names, instances.values()):
            waiting.prepare(study.record(name), instance, axes)

    unwritten: list[Path] = []
    with waiting.stop_on_ctrl_c() as stop, _progress_bar(done, total) as advance:
        records = run_study(
            study,
            folder,
            workers=workers,
            scheduler=scheduler,
            on_record=advance,
            on_unwritten=unwritten.append,
            stop=stop,
        )
    failed = [record for record in records if record.error]
    terminal.say(f"{len(records) - len(failed)} of {wording.count(total, 'run')}, {study.budget_in_words()}")
    _print_findings(analyse(study, records, folder.proofs()))
    seeds: dict[tuple[str, str, str], list[str]] = {}
    for record in failed:
        seeds.setdefault((record.key.algorithm, record.key.instance, record.error), []).append(str(record.key.seed))
    for (name, label, error), each in seeds.items():
        terminal.tell(f"Failed: {name} on {label}, seed{'s' * (len(each) > 1)} {', '.join(each)}: {error}")
    written = (path for path in (folder.table_path, folder.report_path, folder.paper_path) if path.exists())
    terminal.tell(f"Written: {', '.join(str(path) for path in written if path not in unwritten)}")
    for path in unwritten:
        terminal.tell(f"Not up to date: {path} cannot be written. If it is open, close it and give the same command.")
    if failed or len(records) < total:
        terminal.tell("The study is not complete. The same command does the runs that are missing.")
        raise typer.Exit(waiting.INTERRUPTED if stop.is_set() else SOME_RUNS_FAILED)


def _read_algorithms(text: str) -> tuple[tuple[str, ...], dict[str, Script]]:
    """All their names, and those that are the user's own. A file that does not load is refused before any run."""
    given = [each.strip() for each in split_names(text)]
    scripts = {each: Script.read(each) for each in given if names_a_file(each)}
    for script in scripts.values():
        with script.loaded():
            pass
    names = tuple(scripts[each].name if each in scripts else each for each in given)
    return names, {script.name: script for script in scripts.values()}


def _labelled(files: Sequence[str]) -> dict[str, Instance]:
    """By the file's stem or, where stems are equal, by its path from the folder that those files share."""
    instances = [read_instance([file]) for file in files]
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100 (a link keeps its own name)
    labelled = {}
    for file, path, instance in zip(files, paths, instances, strict=True):
        namesakes = [other.parent for other in paths if other.stem == path.stem]
        label = path.stem if len(namesakes) == 1 else _below_shared_folder(path, namesakes)
        label = as_text(label)
        if label in labelled:
            raise InputError(f"{file}: an instance called '{label}' is given twice. Give each file once.")
        labelled[label] = instance
    return labelled


def _below_shared_folder(path: Path, folders: list[Path]) -> str:
    shared = next((parent for parent in path.parents if all(each.is_relative_to(parent) for each in folders)), None)
    return (path.relative_to(shared) if shared else path).as_posix()


@contextmanager
def _progress_bar(done: int, total: int) -> Iterator[Callable[["RunRecord"], None]]:
    columns = bars.BarColumn(bar_width=20), bars.MofNCompleteColumn(), "runs", bars.TimeRemainingColumn()
    console = terminal.console(stderr=True)
    with bars.Progress(
        *columns, "(Ctrl-C stops)", console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda _: bar.advance(task)


def _print_findings(analysis: "Analysis") -> None:
    if not analysis.summary.empty:
        table = analysis.summary.to_string(
            index=False, na_rep="n/a", float_format=lambda value: wording.number(value, 4)
        )
        for line in ("", *table.split("\n"), ""):
            terminal.say(line)
    terminal.say(analysis.verdict)
