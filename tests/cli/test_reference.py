"""docs/reference/ says what the code does."""

from pathlib import Path

import typer

import fmcsp
from fmcsp.cli import app
from fmcsp.cli.parameter_flags import flag_for
from fmcsp.solver.registry import ALGORITHMS

REFERENCE = Path(__file__).parents[2] / "docs" / "reference"


def rows_under(page, heading):
    section = (REFERENCE / page).read_text(encoding="utf-8").split(f"# {heading}\n")[1].split("\n## ")[0]
    return [line for line in section.splitlines() if line.startswith("| `")]


def test_the_table_of_algorithms_is_the_registry():
    rows = rows_under("algorithms.md", "Algorithms")
    assert rows == [f"| `{each.name}` | {each.description} |" for each in ALGORITHMS.values()]


def test_the_table_of_parameters_is_the_registry():
    owners = {}
    for algorithm in ALGORITHMS.values():
        for parameter in algorithm.settings_class.parameters():
            owners.setdefault(parameter, []).append(algorithm.name)
    assert rows_under("algorithms.md", "Algorithm parameters") == [
        f"| `{flag_for(each.name)}` | {', '.join(names)} | {each.default} "
        f"| {', '.join(each.choices) or f'{each.lowest:g} to {each.highest:g}'} | {each.help} |"
        for each, names in owners.items()
    ]


def test_every_command_is_listed_with_all_its_flags():
    rows = {row.split("`")[1].split()[0]: row for row in rows_under("commands.md", "Commands")}
    commands = typer.main.get_command(app).commands
    assert list(rows) == list(commands)
    shared = "".join(rows_under("commands.md", "Flags for reading"))
    for name, command in commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
        assert [flag for flag in flags if flag not in rows[name] + shared] == []


def test_the_public_names_are_listed():
    rows = rows_under("python.md", "Python")
    assert sorted(row.split("`")[1].split("(")[0] for row in rows) == sorted(fmcsp.__all__)
